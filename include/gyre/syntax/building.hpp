#pragma once

#include <string>
#include <vector>

#include "gyre/model/model.hpp"

namespace gyre::syntax {

/// Joins terms with And or Or in a tree of logarithmic depth.
model::Expr join(model::Op op, std::vector<model::Expr> terms);

/// The process `pid`, which has the type `type`, is at `location`.
model::Expr is_at(int pid, int type, int location);

/// Adds a global variable that names a new channel, and returns it.
int add_channel(model::Model& model, std::string name, const model::Place& place, model::ChannelType type);

/// Adds a statement, and returns it.
int add_statement(model::Model& model, model::Statement statement);

}  // namespace gyre::syntax
