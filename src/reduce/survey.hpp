#pragma once

#include <functional>
#include <vector>

#include "gyre/reduce/reduce.hpp"

/// Plain facts about a model that several reductions need.
namespace gyre::reduce {

using model::kNone;

struct Population {
  std::vector<bool> runs;      ///< By process type: it is started at all.
  std::vector<bool> singular;  ///< It has one process, from the start, and never another.
};

Population survey_population(const model::Model& model);

/// The observer's expressions, those of its claim and of the event monitor, and the condition on initial states.
std::vector<model::Expr> observed_expressions(const model::Model& model, const Observer& observer);

/// Calls `visitor` on the expressions of a type's edges, its `provided` and the initial values of its locals.
void for_each_expression_of(const model::Model& model, int type,
                            const std::function<void(const model::Expr&)>& visitor);

/// Whether evaluating this very node, its arguments aside, can be a run-time error.
bool node_may_fail(const model::Model& model, const model::Expression& node);
bool may_fail(const model::Model& model, const model::Expr& expr);

/// Whether storing the value can be a run-time error.
bool may_overflow(const model::Model& model, const model::Expr& value, const model::ValueType& type);

bool names_variable(const model::Expression& node);

/// The value that a dead variable is given.
model::Expr blank_value(const model::ValueType& type);

}  // namespace gyre::reduce
