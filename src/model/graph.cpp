#include "gyre/model/graph.hpp"

#include <algorithm>

namespace gyre::model {

// Tarjan's algorithm with its own stack, since a generated process may have a very long chain of locations.
GraphShape analyse_graph(const std::vector<std::vector<int>>& successors) {
  constexpr int kUnset = -1;
  const int size = int(successors.size());
  GraphShape shape{std::vector<int>(size, kUnset), std::vector<bool>(size)};
  std::vector<int> order(size, kUnset);
  std::vector<int> lowest(size);
  std::vector<std::size_t> next_edge(size);
  std::vector<bool> on_path(size);
  std::vector<int> path;
  std::vector<int> open;
  int visited = 0;
  int components = 0;
  const auto enter = [&](int node) {
    order[node] = lowest[node] = visited++;
    on_path[node] = true;
    path.push_back(node);
    open.push_back(node);
  };
  for (int root = 0; root < size; ++root) {
    if (order[root] == kUnset) enter(root);
    while (!path.empty()) {
      const int node = path.back();
      if (next_edge[node] < successors[node].size()) {
        const int next = successors[node][next_edge[node]++];
        if (on_path[next]) shape.loop_head[next] = true;
        if (order[next] == kUnset) {
          enter(next);
        } else if (shape.component[next] == kUnset) {
          lowest[node] = std::min(lowest[node], order[next]);
        }
        continue;
      }
      path.pop_back();
      on_path[node] = false;
      if (!path.empty()) lowest[path.back()] = std::min(lowest[path.back()], lowest[node]);
      if (lowest[node] != order[node]) continue;
      for (; shape.component[node] == kUnset; open.pop_back()) shape.component[open.back()] = components;
      ++components;
    }
  }
  return shape;
}

std::vector<std::vector<int>> successors_of(const ProcessType& type) {
  std::vector<std::vector<int>> successors(type.locations.size());
  for (std::size_t from = 0; from < successors.size(); ++from) {
    for (const Edge& edge : type.locations[from].edges) successors[from].push_back(edge.target);
  }
  return successors;
}

}  // namespace gyre::model
