#include "value.hpp"

#include <algorithm>

namespace gyre::cimp {
namespace {

constexpr int kMaxLayers = 500;

Sort common_sort(const Value& a, const Value& b) { return a.sort == kAnySort ? b.sort : a.sort; }

Scalar select(const std::vector<Scalar>& elements, const Scalar& index, int first, int last) {
  if (last - first == 1) return elements[first];
  const int middle = (first + last) / 2;
  return choose(
      less(index, middle), [&] { return select(elements, index, first, middle); },
      [&] { return select(elements, index, middle, last); });
}

}  // namespace

std::vector<model::ValueType> Type::parts() const {
  if (!is_list()) return {scalar};
  std::vector<model::ValueType> types(capacity, scalar);
  types.push_back({0, capacity});
  return types;
}

Value make_list(Sort sort, const Scalar& length, Value::Elements elements, int layers) {
  if (layers > kMaxLayers || length.max > 2 * kMaxListLength) throw TooLarge{};
  return {sort, length, std::make_shared<const Value::Elements>(std::move(elements)), layers};
}

Value make_list(Sort sort, const Scalar& length, std::vector<Scalar> elements) {
  return make_list(sort, length, [elements = std::move(elements)](const Scalar& index) {
    return elements.empty() ? Scalar(0) : select(elements, index, 0, static_cast<int>(elements.size()));
  });
}

Value trimmed(const Value& list, int front, int back) {
  const auto element = [=](const Scalar& index) { return list.at(index + front); };
  return make_list(list.sort, clamped(list.length() - (front + back), 0, list.length().max), element, list.layers + 1);
}

Value concatenation(const Value& a, const Value& b) {
  const auto element = [=](const Scalar& index) {
    const Scalar in_first = b.length().is(0) ? 1 : less(index, a.length());
    return choose(
        in_first, [&] { return a.at(index); }, [&] { return b.at(index - a.length()); });
  };
  return make_list(common_sort(a, b), a.length() + b.length(), element, std::max(a.layers, b.layers) + 1);
}

Value choose(const Scalar& condition, const Value& then, const Value& otherwise) {
  const Scalar scalar = choose(
      condition, [&] { return then.scalar; }, [&] { return otherwise.scalar; });
  if (!then.is_list()) return {common_sort(then, otherwise), scalar};
  const auto element = [=](const Scalar& index) {
    return choose(
        condition, [&] { return then.at(index); }, [&] { return otherwise.at(index); });
  };
  return make_list(common_sort(then, otherwise), scalar, element, std::max(then.layers, otherwise.layers) + 1);
}

Scalar is_prefix(const Value& a, const Value& b) {
  std::vector<Scalar> tests{at_most(a.length(), b.length())};
  int size = 0;
  for (int i = 0; i < std::min(a.length().max, b.length().max); ++i) {
    tests.push_back(either(at_most(a.length(), i), equal(a.at(i), b.at(i))));
    if ((size += tests.back().size) > kMaxExpandedSize) throw TooLarge{};
  }
  return all(std::move(tests));
}

Scalar equal(const Value& a, const Value& b) {
  const Scalar same = equal(a.scalar, b.scalar);
  return a.is_list() ? both(same, is_prefix(a, b)) : same;
}

std::vector<Scalar> to_parts(const Value& value, const Type& type) {
  std::vector<Scalar> parts;
  int size = 0;
  for (int i = 0; i < type.capacity; ++i) {
    parts.push_back(choose(
        less(i, value.length()), [&] { return value.at(i); }, [&] { return type.scalar.min; }));
    if ((size += parts.back().size) > kMaxExpandedSize) throw TooLarge{};
  }
  parts.push_back(value.scalar);
  return parts;
}

Value from_parts(std::vector<Scalar> parts, const Type& type) {
  const Scalar last = parts.back();
  parts.pop_back();
  return type.is_list() ? make_list(type.scalar.enumeration, last, std::move(parts))
                        : Value{type.scalar.enumeration, last};
}

}  // namespace gyre::cimp
