#pragma once

#include <vector>

#include "gyre/model/model.hpp"

namespace gyre::model {

/// What one depth-first search tells about a directed graph.
struct GraphShape {
  std::vector<int> component;   ///< Strongly connected, numbered so that no edge leads to a higher number.
  std::vector<bool> loop_head;  ///< Every cycle passes one.
};

GraphShape analyse_graph(const std::vector<std::vector<int>>& successors);

/// The graph of a process type's locations.
std::vector<std::vector<int>> successors_of(const ProcessType& type);

}  // namespace gyre::model
