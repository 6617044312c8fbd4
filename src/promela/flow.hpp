#pragma once

#include <map>
#include <string_view>
#include <vector>

#include "token.hpp"

namespace gyre::promela {

/// What the prefix of a label says about a place.
enum Marks : unsigned { kNoMarks = 0, kEnd = 1, kAccept = 2, kProgress = 4 };

/// A statement in the structure of its process. Spin's state counts depend on which of these a process can rest at,
/// so they correspond one to one to the numbered states of its verifier.
struct Node {
  enum class Kind {
    Step,    ///< Does `edge`.
    Jump,    ///< `goto` or `break`, to `next`. A step only where it cannot be skipped.
    Join,    ///< Where options meet, or a loop is left. It is skipped like a jump.
    Choice,  ///< Any of `heads`.
    Block,   ///< heads[0]: an `atomic`, an inline or plain braces.
    DStep,   ///< heads[0]
    Unless,  ///< Stands for heads[0], the start of its main part.
  };

  Kind kind = Kind::Step;
  const Token* token = nullptr;
  model::Edge edge;
  bool is_else = false;
  bool leaves_loop = false;
  int next = kNone;
  std::vector<int> heads;
  int last = kNone;  ///< Of a block or d_step.
  int number = 0;

  bool in_atomic = false;
  bool holds = false;  ///< The atomic sequence goes on after it.
  int d_step = kNone;  ///< The node that it is inside.
  int escape = kNone;  ///< The innermost one, in Flow::escapes.

  std::vector<const Token*> labels;
  unsigned marks = kNoMarks;
  int lifted_to = kNone;  ///< The block that starts with it and shares its labels.
  bool observed = false;  ///< A remote reference names it.
};

struct Escape {
  int head = kNone;
  int outer = kNone;
};

/// The body of one process type.
struct Flow {
  std::vector<Node> nodes;
  std::vector<Escape> escapes;
  int start = kNone;
  std::map<std::string_view, int> labels;  ///< The first node with each label.
  bool deterministic = false;
};

inline std::vector<std::string_view> label_names(const Flow& flow) {
  std::vector<std::string_view> names;
  names.reserve(flow.labels.size());
  for (const auto& entry : flow.labels) names.push_back(entry.first);
  return names;
}

}  // namespace gyre::promela
