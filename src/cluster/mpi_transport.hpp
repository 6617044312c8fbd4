#pragma once

#include <memory>
#include <vector>

#include "gyre/cluster/transport.hpp"
#include "mpi_library.hpp"

namespace gyre::cluster {

/// Channels as tags of MPI_COMM_WORLD. Tag 0 is left to others. MPI must be running, and destruction must follow
/// MPI_Finalize, since the transport keeps the buffers that MPI may still use.
class MpiTransport final : public Transport {
 public:
  explicit MpiTransport(const MpiLibrary& mpi);

  int rank() const override { return rank_; }
  int size() const override { return size_; }
  std::size_t best_message_bytes() const override;
  std::unique_ptr<Channel> open(BufferPool& pool) override;

  /// Whether this node has more ranks than processors.
  bool crowded() const { return crowded_; }
  int ranks_on_node() const { return ranks_on_node_; }
  void set_ranks_on_node(int ranks);

 private:
  class MpiChannel;

  const MpiLibrary& mpi_;
  int rank_ = 0;
  int size_ = 0;
  int largest_tag_ = 0;
  int last_tag_ = 0;
  int ranks_on_node_ = 1;
  bool crowded_ = true;
  std::vector<Buffer> abandoned_;  // of requests that outlived their channel
};

}  // namespace gyre::cluster
