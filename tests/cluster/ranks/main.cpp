// One rank of the tests that need a real launcher. It exits with 0 only if all that it checks is right.
#include <cstdio>
#include <fstream>
#include <iterator>
#include <stdexcept>
#include <string>
#include <vector>

#include "../worker.hpp"
#include "gyre/cluster/cluster.hpp"

namespace gyre::cluster::testing {
namespace {

void expect(bool condition, const std::string& what) {
  if (!condition) throw std::runtime_error("wrong result of " + what);
}

void check_collectives(Cluster& cluster) {
  const std::uint64_t rank = cluster.rank();
  const std::uint64_t size = cluster.size();
  const auto text_of = [](std::uint64_t number) {
    return std::string(number % 3 * 100'000, static_cast<char>(number));
  };
  for (int root = 0; root < cluster.size(); ++root) {
    std::string bytes = text_of(rank);
    cluster.broadcast(bytes, root);
    expect(bytes == text_of(root), "broadcast");
  }

  const std::vector<std::string> all = cluster.gather(text_of(rank));
  expect(all.size() == (rank == 0 ? size : 0), "gather");
  for (std::size_t source = 0; source < all.size(); ++source) expect(all[source] == text_of(source), "gather");

  using Words = std::vector<std::uint64_t>;
  const auto combined = [&](Combine how) {
    Words values{rank + 1, rank == 0 ? UINT64_MAX : 0};
    cluster.combine(values, how);
    return values;
  };
  expect(combined(Combine::Sum) == Words{size * (size + 1) / 2, UINT64_MAX}, "sum");
  expect(combined(Combine::Min) == Words{1, size == 1 ? UINT64_MAX : 0}, "minimum");
  expect(combined(Combine::Max) == Words{size, UINT64_MAX}, "maximum");
}

void check_exchanges(Cluster& cluster) {
  constexpr auto kDiffusing = Exchange::Phase::Diffusing;
  const std::vector<Workload> workloads = {
      {.options = {.record_words = 2}, .seeds = 50'000, .chunk = 500},
      {.phases = 50, .seeds = 1, .seeded_ranks = 1},
      {.options = {.buffer_bytes = 1}, .kind = kDiffusing, .seeds = 20, .hops = 3},
      {.options = {.record_words = 100'000}, .phases = 2, .seeds = 4, .chunk = 1},
      {.options = {3, 64 << 10, 0, Exchange::Route::Grid}, .kind = kDiffusing, .seeds = 500, .hops = 3, .chunk = 50},
      {.seeds = 20'000, .chunk = 500, .hot_spot = true},
      {.phases = 2, .endless = true},
  };
  // An exchange that stays open beside the others must not take their messages.
  Worker bystander(cluster.transport(), {});
  bystander.step();
  for (const Workload& workload : workloads) {
    for (Worker worker(cluster.transport(), workload); !worker.finished();) worker.step();
  }
  while (!bystander.finished()) bystander.step();
}

bool mpi_is_loaded() {
  std::ifstream maps("/proc/self/maps");
  return std::string(std::istreambuf_iterator<char>(maps), {}).find("/libmpi") != std::string::npos;
}

int run(const std::string& job) {
  const std::unique_ptr<Cluster> cluster = join();
  try {
    if (job == "abort" && cluster->rank() == cluster->size() - 1) cluster->abort(7);
    check_collectives(*cluster);
    if (job == "exchange") check_exchanges(*cluster);
    expect(launched_rank() == cluster->rank(), "launched_rank");
  } catch (const std::exception& error) {
    std::printf("%s\n", error.what());
    cluster->abort(1);
  }
  if (cluster->rank() == 0) {
    std::printf("%d ranks, %d here, %s\n", cluster->size(), cluster->ranks_on_node(),
                mpi_is_loaded() ? "MPI" : "no MPI");
  }
  return 0;
}

}  // namespace
}  // namespace gyre::cluster::testing

int main(int count, char** arguments) {
  try {
    return gyre::cluster::testing::run(count > 1 ? arguments[1] : "");
  } catch (const std::exception& error) {
    std::printf("%s\n", error.what());
    return 4;
  }
}
