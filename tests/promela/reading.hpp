#pragma once

#include <string>

#include "gyre/promela/promela.hpp"
#include "gyre/support/errors.hpp"

namespace gyre::promela {

inline model::Model parse_text(const std::string& text) { return parse({"promela", {{"m.pml", text}}, text}); }

/// The message of the InputError that `action` throws.
template <class Action>
std::string refusal(Action action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

inline bool has(const std::string& text, const std::string& part) { return text.find(part) != std::string::npos; }

inline std::string repeat(const std::string& text, int times) {
  std::string all;
  for (int i = 0; i < times; ++i) all += text;
  return all;
}

}  // namespace gyre::promela
