#pragma once

#include "checkpoint_folder.hpp"
#include "cycles.hpp"

/// Moves a search's states and progress to shards and back, for any number of ranks. All of this is collective.
namespace gyre::search {

/// Writes the checkpoints of one search.
class Saver {
 public:
  Saver(Space& space, const CheckpointFolder& folder) : space_(space), folder_(folder) {}

  /// Makes all ranks' shards durable, and describes them in rank 0's `search`.
  void save(const Exploration& exploration, const CycleSearch* cycles, Manifest::Search& search);

 private:
  Space& space_;
  const CheckpointFolder& folder_;
  std::unique_ptr<store::ShardWriter> shard_;
  std::uint64_t generation_ = 0;
};

/// Refills the store, and resumes the exploration and, if one was under way, the cycle search.
void restore(Space& space, const CheckpointFolder& folder, Exploration& exploration,
             std::optional<CycleSearch>& cycles);

}  // namespace gyre::search
