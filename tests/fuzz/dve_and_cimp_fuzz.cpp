#include <cstdint>

#include "gyre/cimp/cimp.hpp"
#include "gyre/dve/dve.hpp"
#include "gyre/lower/lower.hpp"
#include "gyre/support/errors.hpp"
#include "gyre/support/text.hpp"
#include "gyre/syntax/sections.hpp"

namespace {

using namespace gyre;

void read_as(const std::string& language, const std::string& text) {
  const std::size_t split = text.find('\f');
  model::Source source{.language = language};
  add_section(source, syntax::Role::Model, {"input", text.substr(0, split)});
  if (split != std::string::npos) add_section(source, syntax::Role::Formula, {"--formula", text.substr(split + 1)});
  if (text.starts_with("#line")) add_section(source, syntax::Role::Expansion, source.files[0]);
  try {
    model::Model model = language == "dve" ? dve::parse(source) : cimp::parse(source);
    lower::Options options;
    for (int i = 0; i < std::ssize(model.invariants); ++i) options.invariants.push_back(i);
    if (!model.claims.empty()) {
      const model::Claim claim = model.claims.back();
      options.claim = claim.automaton != model::kNone ? claim.automaton : lower::add_automaton(model, claim);
    }
    lower::lower(model, lower::first_plan(model), options);
  } catch (const InputError&) {
    return;
  }
}

}  // namespace

/// Any bytes give an InputError or a model that can be lowered. The text after a form feed is a formula.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string text = to_utf8({reinterpret_cast<const char*>(data), size});
  for (const char* language : {"dve", "cimp", "imp"}) read_as(language, text);
  return 0;
}
