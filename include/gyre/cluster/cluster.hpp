#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace gyre::cluster {

class Transport;

enum class Combine { Sum, Min, Max };

/// The ranks of a run. Every rank must call the collective operations in the same order; they block.
class Cluster {
 public:
  virtual ~Cluster() = default;

  virtual int rank() const = 0;
  virtual int size() const = 0;
  /// How many ranks, this one included, share this node's memory.
  virtual int ranks_on_node() const = 0;

  virtual void broadcast(std::string& bytes, int root) = 0;
  /// Every rank's bytes on rank 0, in order; nothing elsewhere.
  virtual std::vector<std::string> gather(const std::string& bytes) = 0;
  virtual void combine(std::span<std::uint64_t> values, Combine how) = 0;
  /// Ends all ranks at once, after a failure that the others cannot be told of.
  [[noreturn]] virtual void abort(int exit_code) = 0;

  /// The messages that an Exchange runs on.
  virtual Transport& transport() = 0;
};

/// Joins the ranks that a launcher started. A process that is alone never starts MPI.
std::unique_ptr<Cluster> join();

/// A cluster of this process only, whatever started it.
std::unique_ptr<Cluster> alone();

}  // namespace gyre::cluster
