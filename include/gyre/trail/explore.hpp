#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "gyre/model/model.hpp"
#include "gyre/report/result.hpp"

/// Ways to look at a model short of checking it.
namespace gyre::trail {

struct SimulationEnd {
  std::uint64_t steps = 0;
  bool violated = false;
  std::vector<std::string> lines;  ///< Why it ended.
};

/// One random run, which tells `on_move` of each statement. Equal seeds give equal runs.
SimulationEnd simulate(const model::Model& model, std::uint64_t seed, std::uint64_t most_steps,
                       const std::function<void(const report::Move&)>& on_move);

/// Graphviz of the control flow of some process types.
std::string draw_processes(const model::Model& model, const std::vector<int>& types);

/// Graphviz of the unreduced state space. Throws InputError if it has more than `most_states`.
std::string draw_states(const model::Model& model, std::size_t most_states);

}  // namespace gyre::trail
