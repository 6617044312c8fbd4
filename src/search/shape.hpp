#pragma once

#include "gyre/lower/program.hpp"
#include "gyre/store/store.hpp"

namespace gyre::search {

/// Chooses the tree that compresses a program's states, from a few seeded random runs. Compression is best when
/// words that change together are neighbours, and the two halves of a state vary about equally.
std::vector<store::Leaf> arrange_tree(const lower::Program& program);

}  // namespace gyre::search
