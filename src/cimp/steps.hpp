#pragma once

#include "program.hpp"

namespace gyre::cimp {

/// The edges with which a local operation, a request or a response starts. Its step ends at `next`.
std::vector<model::Edge> translate_step(Program& program, int process, const Command& command, int statement, int next,
                                        std::vector<int>& temporaries);

/// Builds the locations of a process, whose variables are declared.
void translate_process(Program& program, int process, const ProcessSyntax& syntax);

}  // namespace gyre::cimp
