#pragma once

#include <memory>

#include "gyre/cluster/cluster.hpp"
#include "launcher.hpp"

namespace gyre::cluster {

/// Starts MPI, which runs until the cluster is destroyed. Throws EnvironmentError if it cannot join the launch's tasks.
std::unique_ptr<Cluster> start_mpi(const Launch& launch);

}  // namespace gyre::cluster
