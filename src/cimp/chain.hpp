#pragma once

#include <vector>

#include "program.hpp"

namespace gyre::cimp {

/// Builds one step of a process from as many edges as it needs. The process keeps control from one to the next, and
/// a path that cannot be finished is no step at all.
class Chain {
 public:
  /// `temporaries` are the process's hidden variables, which its steps share.
  Chain(Program& program, int process, int statement, std::vector<int>& temporaries);

  void act(model::Action action);
  void assign(const Expr& target, const Scalar& value);
  void assume(const Expr& condition);
  /// Goes on with each value from `low` to `high`.
  Scalar pick(const Scalar& low, const Scalar& high);
  Scalar temporary(std::int64_t min, std::int64_t max, Expr& target);
  /// The value as it is now, whatever the rest of the step assigns.
  Scalar kept(const Scalar& value);

  /// Control passes to the receiver.
  void send(const Expr& channel, const std::vector<Scalar>& parts);
  std::vector<Scalar> receive(const Expr& channel, const std::vector<model::ValueType>& parts);

  /// Returns the edges with which the step starts.
  std::vector<model::Edge> finish(int target);

 private:
  std::vector<model::Location>& locations() { return program_.model.process_types[process_].locations; }
  void close(int target, bool keeps_control);
  void next_edge();
  /// Makes sure that the open edge has done nothing yet, apart from testing a guard.
  model::Edge& untouched_edge();

  Program& program_;
  int process_;
  int statement_;
  std::vector<int>& temporaries_;
  std::size_t temporaries_used_ = 0;
  std::vector<model::Edge> first_;
  std::vector<model::Edge> open_;  ///< They leave `from_`, and have no target yet.
  int from_ = kNone;
};

}  // namespace gyre::cimp
