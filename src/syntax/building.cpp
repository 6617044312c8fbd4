#include "gyre/syntax/building.hpp"

namespace gyre::syntax {

model::Expr join(model::Op op, std::vector<model::Expr> terms) {
  if (terms.empty()) return model::constant(op == model::Op::And ? 1 : 0);
  while (terms.size() > 1) {
    for (std::size_t i = 0; i < terms.size(); i += 2) {
      terms[i / 2] = i + 1 < terms.size() ? model::make(op, {terms[i], terms[i + 1]}) : terms[i];
    }
    terms.resize((terms.size() + 1) / 2);
  }
  return terms[0];
}

model::Expr is_at(int pid, int type, int location) {
  return model::make(model::Op::At, {model::constant(pid), model::constant(location)}, type);
}

int add_channel(model::Model& model, std::string name, const model::Place& place, model::ChannelType type) {
  model.variables.push_back({.name = std::move(name),
                             .place = place,
                             .type = {.is_channel = true},
                             .creates_channel = static_cast<int>(model.channel_types.size())});
  model.channel_types.push_back(std::move(type));
  return static_cast<int>(model.variables.size()) - 1;
}

int add_statement(model::Model& model, model::Statement statement) {
  model.statements.push_back(std::move(statement));
  return static_cast<int>(model.statements.size()) - 1;
}

}  // namespace gyre::syntax
