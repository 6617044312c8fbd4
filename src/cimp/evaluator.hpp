#pragma once

#include <utility>

#include "program.hpp"

namespace gyre::cimp {

/// A condition without which an expression has no value.
struct Check {
  Scalar holds;
  std::string message;
};

/// The members of a set are member(low) to member(high).
struct Set {
  Sort sort = kInteger;
  Scalar low;
  Scalar high;
  std::function<Value(const Scalar&)> member;  ///< Null if they are low to high themselves.

  Value at(const Scalar& index) const { return member ? member(index) : Value{sort, index}; }
};

/// Types an expression and translates it. The result cannot fail; what could is collected as checks, in the order of
/// evaluation. Throws Mistake or TooLarge.
class Evaluator {
 public:
  /// `process` has its variables in scope. A property `observes`: it can also look at the rest of the system.
  Evaluator(Program& program, int process, bool observes) : program_(program), process_(process), observes_(observes) {}

  Value value(const Tree& tree);
  /// It must have the sort and shape of `like`.
  Value value_like(const Tree& tree, const Value& like);
  Scalar scalar(const Tree& tree, Sort sort) { return value_like(tree, {sort}).scalar; }
  Set set(const Tree& tree);
  /// Declares the names of an enumeration that is written out.
  Type type(const Tree& tree);
  bool is_list_type(const Tree& tree);
  /// A value that does not depend on the state.
  Value constant(const Tree& tree);
  std::int32_t constant(const Tree& tree, const std::string& what, std::int32_t min, std::int32_t max);

  /// A condition that raises the run-time errors of the checks so far, and forgets them.
  Expr checked(const Scalar& condition);
  Expr condition(const Tree& tree) { return checked(scalar(tree, kBoolean)); }
  std::vector<Check> take_checks() { return std::exchange(checks_, {}); }
  void check(const Scalar& holds, const std::string& message);
  /// The index of an "index" Tree, checked against the list.
  Scalar index_into(const Value& list, const Tree& tree);

  void expect_like(const Value& value, const Value& like, const Token& at);
  void bind(const Token& name, const Value& value);
  const Symbol& find(const Token& name, const std::string& noun = "name");
  template <typename Meaning>
  const Meaning& find_a(const Token& name, const std::string& noun) {
    const Meaning* meaning = std::get_if<Meaning>(&find(name, noun).meaning);
    if (meaning == nullptr) program_.reject(name, "'" + std::string(name.text) + "' is not a " + noun);
    return *meaning;
  }

 private:
  Value dispatch(const Tree& tree);
  Value leaf(const Token& token);
  Value list(const Tree& tree);
  Value literal(const Tree& tree);
  Value logic(const Tree& tree);
  Value conditional(const Tree& tree);
  Value quantifier(const Tree& tree);
  Value membership(const Tree& tree);
  Value comparison(const Tree& tree);
  Value arithmetic(const Tree& tree);
  /// Evaluates something that is reached only if `condition` holds.
  Value only_if(const Scalar& condition, const std::function<Value()>& evaluate);
  const Symbol* lookup(std::string_view name) const;
  const Type* named_type(const Tree& tree) const;
  std::string quoted(const Tree& tree) const;

  // In calls.cpp:
  Value call(const Tree& tree);
  Value apply(const Declaration& definition, const Tree& call);
  Value list_function(const Tree& call);
  Value control_predicate(const Tree& call);
  Value history(const Tree& call);
  Value remote(const Tree& tree);
  void expect_arguments(const Tree& call, std::size_t least, std::size_t most);
  void expect_property(const Token& at, const std::string& what);
  const Token& name_in(const Tree& tree);

  Program& program_;
  int process_;
  bool observes_;
  std::map<std::string_view, Value> bound_;
  std::vector<Check> checks_;
  int depth_ = 0;
  int calls_ = 0;
};

}  // namespace gyre::cimp
