#include <fmt/core.h>

#include <algorithm>
#include <string_view>

#include "gyre/report/report.hpp"
#include "wording.hpp"

namespace gyre::report {
namespace {

// One long name should not push every line to the right.
constexpr std::size_t kWidestColumn = 32;
constexpr std::size_t kLineWidth = 100;

std::string actor_of(const Move& move) {
  return printable(move.pid < 0 ? move.process : fmt::format("{}[{}]", move.process, move.pid));
}

// The folder is the same on nearly every line, and would leave no room for the statement.
std::string place_of(const Move& move, std::size_t folder_length) {
  if (move.line == 0) return "";
  return printable(fmt::format("{}:{}", std::string_view(move.file).substr(folder_length), move.line));
}

std::string_view shared_folder(const std::vector<Move>& moves) {
  std::optional<std::string_view> shared;
  for (const Move& move : moves) {
    if (move.line == 0) continue;
    const std::string_view file = move.file;
    shared = file.substr(0, std::ranges::mismatch(file, shared.value_or(file)).in1 - file.begin());
  }
  return shared ? shared->substr(0, shared->rfind('/') + 1) : "";
}

std::string change_lines(const std::vector<Change>& changes, const std::string& indent) {
  std::string out;
  std::size_t column = 0;
  for (const Change& change : changes) {
    const std::string item = printable(change.name + " = " + change.value);
    if (column > 0 && column + width_of(item) + 2 > kLineWidth) {
      out += ",\n";
      column = 0;
    }
    const std::string lead = column == 0 ? indent : ", ";
    out += lead + item;
    column += lead.size() + width_of(item);
  }
  return out.empty() ? out : out + '\n';
}

std::string effect_lines(const Move& move, const std::vector<Move>& moves, const std::string& indent) {
  std::string out;
  if (!move.channel.empty()) {
    out = fmt::format("{}{} {}{}{} {}", indent, move.sends ? "sends" : "receives", printable(move.message),
                      move.message.empty() ? "" : " ", move.sends ? "to" : "from", printable(move.channel));
    if (move.sent_by && *move.sent_by < moves.size())
      out += fmt::format(", sent in step {}", moves[*move.sent_by].step);
    out += '\n';
  }
  out += change_lines(move.changes, indent);
  for (std::string_view rest = move.output; !rest.empty();) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    out += fmt::format("{}prints: {}\n", indent, printable(line));
    rest.remove_prefix(std::min(rest.size(), line.size() + 1));
  }
  return out;
}

}  // namespace

std::string render(const Counterexample& counterexample) {
  const std::vector<Move>& moves = counterexample.moves;
  const std::string_view folder = shared_folder(moves);
  std::size_t actor_width = 0;
  std::size_t place_width = 0;
  for (const Move& move : moves) {
    actor_width = std::min(kWidestColumn, std::max(actor_width, width_of(actor_of(move))));
    place_width = std::min(kWidestColumn, std::max(place_width, width_of(place_of(move, folder.size()))));
  }
  const std::size_t step_width = std::max<std::size_t>(3, moves.empty() ? 0 : std::to_string(moves.back().step).size());
  const std::string indent(step_width + actor_width + place_width + 8, ' ');

  std::string out;
  if (!folder.empty()) out += fmt::format("Files are in {}\n", printable(folder));
  if (!counterexample.initial.empty()) out += "Initial state:\n" + change_lines(counterexample.initial, "  ");
  bool cycle_ahead = counterexample.cycle_start.has_value();
  std::uint64_t step = 0;
  for (const Move& move : moves) {
    if (cycle_ahead && move.step > counterexample.cycle_start) {
      out += "---- The cycle starts here: the steps below repeat for ever. ----\n";
      cycle_ahead = false;
    }
    out += fmt::format("{:>{}}  {}  {}  {}\n", move.step == step ? "" : std::to_string(move.step), step_width,
                       padded(actor_of(move), actor_width), padded(place_of(move, folder.size()), place_width),
                       printable(move.text));
    out += effect_lines(move, moves, indent);
    step = move.step;
  }
  if (cycle_ahead) out += "---- The run stops here, and its last state repeats for ever. ----\n";
  if (!out.empty() && !counterexample.conclusion.empty()) out += '\n';
  for (const std::string& line : counterexample.conclusion) out += printable(line) + '\n';
  return out;
}

}  // namespace gyre::report
