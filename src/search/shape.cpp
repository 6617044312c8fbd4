#include "shape.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <random>

#include "gyre/engine/engine.hpp"

namespace gyre::search {
namespace {

using lower::Word;

constexpr std::size_t kMostSteps = 1500;
constexpr std::size_t kStepsInWalk = 300;
constexpr std::size_t kMostWordsSampled = 1 << 20;
constexpr std::size_t kStepBytes = 1 << 20;
constexpr int kRounds = 30;
constexpr double kWeightOfABit = 1 << 20;

struct Sample {
  std::size_t steps = 0;
  std::vector<std::vector<Word>> new_values;     ///< By word, what each change gave it.
  std::map<std::vector<int>, int> changed_sets;  ///< How many steps changed just those words.
};

void walk(const lower::Program& program, Sample& sample) try {
  const std::size_t words = program.layout.words;
  engine::Engine engine(program);
  engine.step_bytes = kStepBytes;
  std::mt19937_64 random(1);
  std::vector<Word> state;
  // Costly steps are paid for from the same allowance as wide states.
  for (std::size_t spent = 0; sample.steps < kMostSteps && spent < kMostWordsSampled; ++sample.steps) {
    const bool starts = state.empty() || sample.steps % kStepsInWalk == 0;
    if (starts) engine.rewind();
    const engine::Expansion expansion = starts ? engine.next_initial_states() : engine.expand(state.data(), 1, 1);
    spent += (expansion.count + 1) * words + program.functions.size() / 16;
    if (expansion.count == 0) {
      state.clear();
      continue;
    }
    const Word* next = expansion.successors + random() % expansion.count * words;
    std::vector<int> changed;
    for (std::size_t word = 0; !starts && word < words; ++word) {
      if (next[word] == state[word]) continue;
      changed.push_back(int(word));
      sample.new_values[word].push_back(next[word]);
    }
    if (changed.size() > 1) ++sample.changed_sets[changed];
    state.assign(next, next + words);
  }
} catch (const engine::StepAbandoned&) {
  return;
}

/// Moves each word, again and again, to the middle of those that it changes with.
std::vector<int> order_by_company(const Sample& sample) {
  const std::size_t words = sample.new_values.size();
  std::vector<int> order(words);
  std::iota(order.begin(), order.end(), 0);
  std::vector<double> position(order.begin(), order.end());
  for (int round = 0; round < kRounds && !sample.changed_sets.empty(); ++round) {
    std::vector<double> pull(position);
    std::vector<double> strength(words, 1);
    for (const auto& [set, steps] : sample.changed_sets) {
      double centre = 0;
      for (const int word : set) centre += position[word] / double(set.size());
      for (const int word : set) {
        pull[word] += steps * centre;
        strength[word] += steps;
      }
    }
    std::ranges::stable_sort(order, {}, [&](int word) { return pull[word] / strength[word]; });
    for (std::size_t place = 0; place < words; ++place) position[order[place]] = double(place);
  }
  return order;
}

}  // namespace

std::vector<store::Leaf> arrange_tree(const lower::Program& program) {
  if (program.layout.words < 3) return {};
  Sample sample{.new_values = std::vector<std::vector<Word>>(program.layout.words)};
  walk(program, sample);
  std::vector<store::Leaf> leaves;
  for (const int word : order_by_company(sample)) {
    std::vector<Word>& values = sample.new_values[word];
    std::ranges::sort(values);
    const auto distinct = double(std::unique(values.begin(), values.end()) - values.begin());
    leaves.push_back({word, 1 + std::uint64_t(kWeightOfABit * std::log2(1 + distinct))});
  }
  return leaves;
}

}  // namespace gyre::search
