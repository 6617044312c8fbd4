#include "recorder.hpp"

namespace gyre::engine {

using lower::kNone;

void Recorder::reset(std::span<const lower::Move> guide) {
  guide_ = guide;
  nodes_.clear();
  outcomes_.clear();
  deferred_.clear();
  endless_movers_.clear();
  base_ = current_ = kNone;
}

void Recorder::close(const Word* target) {
  if (current_ != base_) nodes_[current_].traced.after.assign(target, target + program_.layout.words);
}

void Recorder::move(int id, const Word* target) {
  if (nodes_.size() * (sizeof(Node) + program_.layout.words * sizeof(Word)) > kMaxStepBytes) throw StepAbandoned();
  close(target);
  Node node{.parent = current_, .traced = {program_.moves[id]}};
  if (current_ != kNone) {
    node.length = nodes_[current_].length + 1;
    node.on_guide = nodes_[current_].on_guide;
  }
  if (node.length <= guide_.size() && guide_[node.length - 1] != node.traced.move) node.on_guide = false;
  current_ = int(nodes_.size());
  nodes_.push_back(std::move(node));
}

void Recorder::note(int id, std::vector<std::int32_t> values) {
  nodes_[current_].traced.notes.push_back({id, std::move(values)});
}

void Recorder::emit(const Word* target) {
  close(target);
  outcomes_.push_back({.path = current_});
}

void Recorder::defer(const Word* target) {
  close(target);
  deferred_.push_back(current_);
}

void Recorder::fault(int id, bool in_step, const Word* target) {
  if (in_step) close(target);
  outcomes_.push_back({.kind = Outcome::Kind::Fault, .fault = id, .path = in_step ? current_ : base_});
}

bool Recorder::resume() {
  base_ = deferred_.back();
  deferred_.pop_back();
  return nodes_[base_].on_guide;
}

void Recorder::repeat(Outcome::Kind kind) { outcomes_.push_back({.kind = kind, .path = base_}); }

bool Recorder::note_endless_movers() {
  std::set<int> movers;
  for (int id = base_; id != kNone; id = nodes_[id].parent) movers.insert(nodes_[id].traced.move.instance);
  return endless_movers_.insert(std::move(movers)).second;
}

void Recorder::end_claim() {
  after_claim_.clear();
  std::erase_if(outcomes_, [&](const Outcome& outcome) {
    if (outcome.kind != Outcome::Kind::Fault) after_claim_.push_back(outcome.path);
    return outcome.kind != Outcome::Kind::Fault;
  });
}

}  // namespace gyre::engine
