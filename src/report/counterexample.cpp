#include <map>

#include "gyre/report/result.hpp"

namespace gyre::report {

void Counterexample::keep_last(std::size_t count) {
  if (moves.size() <= count) return;
  const std::size_t dropped = moves.size() - count;
  std::map<std::string, std::size_t> places;
  for (std::size_t place = 0; place < initial.size(); ++place) places[initial[place].name] = place;
  for (std::size_t i = 0; i < dropped; ++i) {
    for (Change& change : moves[i].changes) {
      const auto [place, added] = places.try_emplace(change.name, initial.size());
      (added ? initial.emplace_back() : initial[place->second]) = std::move(change);
    }
  }
  moves.erase(moves.begin(), moves.begin() + std::ptrdiff_t(dropped));
  omitted += dropped;
  for (Move& move : moves)
    move.sent_by = move.sent_by >= dropped ? std::optional(*move.sent_by - dropped) : std::nullopt;
}

}  // namespace gyre::report
