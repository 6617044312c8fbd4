#include "gyre/cluster/cluster.hpp"

#include <cstdio>
#include <cstdlib>
#include <stdexcept>

#include "gyre/cluster/transport.hpp"
#include "launcher.hpp"
#include "mpi_cluster.hpp"

namespace gyre::cluster {
namespace {

class SoloChannel final : public Channel {
 public:
  void send(int /*to*/, Buffer /*buffer*/, std::size_t /*bytes*/) override {
    throw std::logic_error("a lone rank has nobody to send to");
  }
  Buffer receive() override { return nullptr; }
  void pause(std::uint64_t /*times*/) override {}
  std::chrono::microseconds now() override {
    return std::chrono::duration_cast<std::chrono::microseconds>(std::chrono::steady_clock::now().time_since_epoch());
  }
};

class Solo final : public Cluster, public Transport {
 public:
  int rank() const override { return 0; }
  int size() const override { return 1; }
  int ranks_on_node() const override { return 1; }

  void broadcast(std::string& /*bytes*/, int /*root*/) override {}
  std::vector<std::string> gather(const std::string& bytes) override { return {bytes}; }
  void combine(std::span<std::uint64_t> /*values*/, Combine /*how*/) override {}
  void abort(int exit_code) override {
    std::fflush(nullptr);
    std::_Exit(exit_code);
  }

  Transport& transport() override { return *this; }
  std::unique_ptr<Channel> open(BufferPool& /*pool*/) override { return std::make_unique<SoloChannel>(); }
};

Launch this_launch() {
  return detect_launch([](const char* name) -> const char* { return std::getenv(name); });
}

}  // namespace

std::unique_ptr<Cluster> join() {
  const Launch launch = this_launch();
  return launch.tasks == 1 ? alone() : start_mpi(launch);
}

int launched_rank() { return this_launch().task; }

std::unique_ptr<Cluster> alone() { return std::make_unique<Solo>(); }

}  // namespace gyre::cluster
