#include "findings.hpp"

#include <cstring>
#include <limits>

namespace gyre::search {

void Findings::add(int fault, Destination destination) {
  found_.emplace(fault, std::move(destination));
  if (concerns_gyre(space_.program.faults[fault])) return space_.raise(flag::kReplan);
  // A breadth-first search ends its level, so that it counts the same states on any number of ranks.
  const bool stops_at_once = !space_.settings.keep_going && space_.settings.order == Order::DepthFirst;
  space_.raise(flag::kViolation | (stops_at_once ? flag::kYield : 0));
}

void Findings::share() {
  constexpr std::uint64_t kNobody = std::numeric_limits<std::uint64_t>::max();
  const std::uint64_t ranks = space_.cluster.size();
  std::vector<std::uint64_t> nearest(violations_.size() + 1, kNobody);
  for (const auto& [fault, destination] : found_) nearest[fault] = destination.depth * ranks + space_.cluster.rank();
  space_.cluster.combine(nearest, cluster::Combine::Min);
  for (int fault = 0; fault < std::ssize(violations_); ++fault) {
    if (nearest[fault] != kNobody) broadcast(space_, found_[fault], int(nearest[fault] % ranks));
  }
}

void broadcast(Space& space, Destination& destination, int from) {
  std::vector<Word> words = destination.state;
  words.insert(words.end(), {destination.depth, destination.link});
  std::string bytes(reinterpret_cast<const char*>(words.data()), words.size() * sizeof(Word));
  space.cluster.broadcast(bytes, from);
  words.resize(bytes.size() / sizeof(Word));
  std::memcpy(words.data(), bytes.data(), bytes.size());
  destination = {{words.begin(), words.end() - 2}, words[words.size() - 2], words.back()};
}

}  // namespace gyre::search
