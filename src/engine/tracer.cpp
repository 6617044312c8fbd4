#include "gyre/engine/tracer.hpp"

#include <algorithm>

#include "interpreter.hpp"
#include "recorder.hpp"

namespace gyre::engine {

Tracer::Tracer(const lower::Program& program)
    : words_(program.layout.words), recorder_(std::make_unique<Recorder>(program)), engine_(program) {
  engine_.recorder_ = recorder_.get();
  engine_.interpreter_->recorder = recorder_.get();
}

Tracer::~Tracer() = default;

std::vector<Outcome> Tracer::collect(const Expansion& expansion) const {
  std::vector<Outcome> found = recorder_->outcomes();
  const Word* successor = expansion.successors;
  for (Outcome& outcome : found) {
    if (outcome.kind == Outcome::Kind::Fault) continue;
    outcome.state.assign(successor, successor + words_);
    successor += words_;
  }
  return found;
}

void Tracer::for_each_start(const std::function<bool(const Outcome&)>& visit) {
  engine_.rewind();
  for (;;) {
    recorder_->reset({});
    const Expansion expansion = engine_.next_initial_states();
    if (expansion.sources == 0 || !std::ranges::all_of(collect(expansion), visit)) return;
  }
}

std::vector<Outcome> Tracer::starts_anywhere(std::uint64_t seed) {
  engine_.skip_anywhere(seed);
  recorder_->reset({});
  return collect(engine_.next_initial_states());
}

std::vector<Outcome> Tracer::outcomes(const State& state, std::span<const lower::Move> guide) {
  recorder_->reset(guide);
  engine_.clear_marks();
  return collect(engine_.expand(state.data(), 1, 1));
}

std::vector<lower::Move> Tracer::moves(const Outcome& outcome) const {
  std::vector<lower::Move> path;
  const std::vector<Recorder::Node>& nodes = recorder_->nodes();
  for (int id = outcome.path; id != lower::kNone; id = nodes[id].parent) path.push_back(nodes[id].traced.move);
  std::ranges::reverse(path);
  return path;
}

std::vector<TracedMove> Tracer::details(const Outcome& outcome) const {
  std::vector<TracedMove> path;
  const std::vector<Recorder::Node>& nodes = recorder_->nodes();
  for (int id = outcome.path; id != lower::kNone; id = nodes[id].parent) path.push_back(nodes[id].traced);
  std::ranges::reverse(path);
  return path;
}

}  // namespace gyre::engine
