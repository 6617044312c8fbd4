#pragma once

#include <memory>
#include <vector>

#include "gyre/model/model.hpp"
#include "scalar.hpp"

namespace gyre::cimp {

using model::kNone;

/// What kind of scalar: an index in Model::enumerations, or one of these.
using Sort = int;
inline constexpr Sort kInteger = kNone;
inline constexpr Sort kBoolean = 0;
inline constexpr Sort kChannelName = 1;
inline constexpr Sort kAnySort = -2;  ///< Of the elements of [].

inline constexpr int kMaxListLength = 1000;

struct Type {
  model::ValueType scalar;  ///< Of a list, its elements. The enumeration is the Sort.
  int capacity = kNone;     ///< kNone unless it is a list.

  bool is_list() const { return capacity != kNone; }
  /// The scalars that hold a value: for a list its elements, and then its length.
  std::vector<model::ValueType> parts() const;
};

/// A scalar or a list, as expressions over the state.
struct Value {
  /// The result matters only for an index below the length.
  using Elements = std::function<Scalar(const Scalar& index)>;

  Sort sort = kInteger;
  Scalar scalar;  ///< Of a list, its length.
  std::shared_ptr<const Elements> elements;
  int layers = 0;  ///< How deep `elements` calls.

  bool is_list() const { return elements != nullptr; }
  const Scalar& length() const { return scalar; }
  Scalar at(const Scalar& index) const { return (*elements)(index); }
};

inline Value truth(Scalar holds) { return {kBoolean, std::move(holds)}; }

Value make_list(Sort sort, const Scalar& length, Value::Elements elements, int layers = 0);
Value make_list(Sort sort, const Scalar& length, std::vector<Scalar> elements);
/// The list without its first `front` and last `back` elements, which it must have.
Value trimmed(const Value& list, int front, int back);
Value concatenation(const Value& a, const Value& b);
Value choose(const Scalar& condition, const Value& then, const Value& otherwise);

Scalar is_prefix(const Value& a, const Value& b);
Scalar equal(const Value& a, const Value& b);

/// A value as Type::parts. Elements past a list's length are the least of their type, so equal lists are equal states.
std::vector<Scalar> to_parts(const Value& value, const Type& type);
Value from_parts(std::vector<Scalar> parts, const Type& type);

}  // namespace gyre::cimp
