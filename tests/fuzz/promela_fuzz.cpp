#include <cstdint>
#include <cstdlib>

#include "gyre/promela/promela.hpp"
#include "gyre/support/errors.hpp"
#include "gyre/support/text.hpp"

namespace {

using namespace gyre::model;

void require(bool condition) {
  if (!condition) std::abort();
}

void check_expression(const Model& model, const Expression& expr) {
  for (const Expr& arg : expr.args) require(arg != nullptr);
  if (expr.op == Op::Variable) require(expr.args.size() == model.variables.at(expr.value).dimensions.size());
  if (expr.op == Op::At) require(expr.args.at(1)->value < std::ssize(model.process_types.at(expr.value).locations));
}

/// What the later passes take on trust.
void check_model(const Model& model) {
  for (const ProcessType& type : model.process_types) {
    require(type.start < std::ssize(type.locations));
    for (const Location& location : type.locations) {
      require(!location.edges.empty());
      for (int index = 0; index < std::ssize(location.edges); ++index) {
        const Edge& edge = location.edges[index];
        require(edge.target >= 0 && edge.target < std::ssize(type.locations));
        require(edge.keeps_control || type.locations[edge.target].when_blocked == Location::WhenBlocked::Yield);
        for (const EdgeRange& range : edge.yields_to) require(range.first < range.last && range.last <= index);
      }
    }
  }
  for_each_expression(
      model, [&](const Expr& whole) { visit(whole, [&](const Expression& expr) { check_expression(model, expr); }); });
}

}  // namespace

/// Any bytes give a well-formed model or an InputError. The text after a form feed stands for the preprocessor's
/// output.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    const std::string text = gyre::decode_text({reinterpret_cast<const char*>(data), size}, "input");
    const std::size_t split = text.find('\f');
    const std::string output = split == std::string::npos ? text : text.substr(split + 1);
    check_model(gyre::promela::parse({"promela", {{"input", text.substr(0, split)}}, output}));
  } catch (const gyre::InputError&) {
    return 0;
  }
  return 0;
}
