#include "exact/tree.hpp"

#include <algorithm>

#include "exact/branching.hpp"

namespace evenspan {
namespace {

std::size_t footprint(const Domain& domain, const WarmStart& start) {
  std::size_t bytes = 12 * domain.owner.size() + 4 * domain.arcs() + 128 * domain.machines.size();
  for (const auto& columns : start.columns) {
    for (const WeightedColumn& entry : columns) bytes += 80 + 4 * entry.column.tasks.size();
  }
  return bytes;
}

template <class Nodes>
std::size_t total_bytes(const Nodes& nodes) {
  std::size_t bytes = 0;
  for (const auto& node : nodes) bytes += node.bytes;
  return bytes;
}

}  // namespace

Tree::Tree(const Problem& problem, double target, WarmStart start, std::size_t memory)
    : problem_(problem), twins_(identical_machines(problem)), target_(target), memory_(memory) {
  open_.push_back({Domain::whole(problem), std::make_shared<const WarmStart>(std::move(start))});
}

int Tree::plan(double target, int most) {
  target_ = std::min(target_, target);
  dives_.assign(std::min<std::size_t>(most, open_.size()), Dive{{}, {}, target_});
  if (dives_.empty()) return 0;
  free_for_dive_ = (memory_ - total_bytes(open_)) / dives_.size();
  // Dealt round in order, so that each dive starts on a recent node and has older ones to fall back on.
  for (std::size_t j = 0; j < open_.size(); ++j) {
    dives_[(open_.size() - 1 - j) % dives_.size()].stack.push_back(std::move(open_[j]));
  }
  open_.clear();
  return static_cast<int>(dives_.size());
}

void Tree::offer(std::vector<int> assignment, Dive& dive) const {
  keep_better(dive.best, with_best_split(problem_, std::move(assignment)));
  dive.target = std::min(dive.target, just_below(dive.best.makespan));
}

void Tree::expand(Node node, Dive& dive, Budget& budget) const {
  budget.spend(3000 + 30.0 * static_cast<double>(node.domain.arcs()) + 40.0 * problem_.tasks +
               2 * problem_.pairs());
  if (!node.domain.propagate(problem_, dive.target)) return;
  if (node.domain.arcs() == 0) return offer(node.domain.owner, dive);
  Dual dual(problem_, &node.domain, Packs::whole, *node.start);
  // A node is finished whatever the quota, so that results do not hang on where a slice ends.
  Budget own(budget.deadline(), kInfinity);
  const Verdict verdict = dual.refute(dive.target, 20, 5, own);
  Domain reduced = node.domain;
  const bool alive = verdict != Verdict::refuted && dual.reduce(dive.target, reduced, own);
  budget.spend(own.spent());
  if (!alive) return;
  const Blend blend(problem_, dual);
  offer(blend.round(reduced), dive);
  if (reduced.arcs() == 0) return;
  const auto start = std::make_shared<const WarmStart>(dual.warm_start());
  const std::size_t bytes = footprint(reduced, *start);
  if (static_cast<double>(reduced.arcs()) < 0.7 * static_cast<double>(node.domain.arcs())) {
    dive.stack.push_back({std::move(reduced), start, node.size, bytes});
    return;
  }
  auto [first, second] = branch(problem_, reduced, dual, blend, twins_);
  dive.stack.push_back({std::move(second), start, node.size / 2, bytes});
  dive.stack.push_back({std::move(first), start, node.size / 2, bytes});
}

double Tree::dive(int index, Budget& budget) {
  Dive& dive = dives_[index];
  const std::size_t allowed = total_bytes(dive.stack) + free_for_dive_;
  while (!dive.stack.empty() && !budget.exhausted() && total_bytes(dive.stack) <= allowed) {
    Node node = std::move(dive.stack.back());
    dive.stack.pop_back();
    expand(std::move(node), dive, budget);
  }
  return dive.best.makespan;
}

void Tree::collect(Solution& best) {
  for (Dive& dive : dives_) {
    target_ = std::min(target_, dive.target);
    keep_better(best, std::move(dive.best));
    std::move(dive.stack.begin(), dive.stack.end(), std::back_inserter(open_));
  }
  dives_.clear();
  // Deepest last, so that the next round goes on with them and the open nodes stay few.
  std::stable_sort(open_.begin(), open_.end(), [](const Node& x, const Node& y) { return x.size > y.size; });
  if (total_bytes(open_) > memory_) {
    overflowed_ = true;
    open_ = {};
  }
}

double Tree::progress() const {
  double left = overflowed_ ? 1 : 0;
  for (const Node& node : open_) left += node.size;
  return 1 - left;
}

}  // namespace evenspan
