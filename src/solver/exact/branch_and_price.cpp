#include "solver/exact/branch_and_price.hpp"

#include <algorithm>
#include <cassert>

#include "solver/exact/branching.hpp"

namespace evenspan {
namespace {

struct NodeTuning {
  int rounds = 50;          ///< Of pricing at a node; more prune more, and branching is often quicker.
  double foresight = 12;    ///< See LagrangianDual::refute().
  Work node = 3000;         ///< The fixed work of setting up a node.
  Work per_open_pair = 30;  ///< Its work for each pair that is still open.
  Work per_task = 40;       ///< Its work for each task.
  Work per_pair = 2;        ///< Its work for each pair.
};
constexpr NodeTuning kNode;

template <class Nodes>
std::size_t total_bytes(const Nodes& nodes) {
  std::size_t bytes = 0;
  for (const auto& node : nodes) bytes += node.bytes;
  return bytes;
}

}  // namespace

BranchAndPrice::OpenNode::OpenNode(Node node)
    : domain(std::move(node.domain)),
      start(std::move(node.start)),
      size(node.size),
      record(node.record),
      bytes(domain.bytes()) {
  for (const OrbitColumns& orbit : start->orbits) {
    for (const WeightedColumn& entry : orbit.columns) bytes += 80 + 4 * entry.column.tasks.size();
  }
}

BranchAndPrice::BranchAndPrice(const Problem& problem, double target, WarmStart start, std::size_t memory)
    : problem_(problem), target_(target), memory_(memory) {
  open_.emplace_back(Node{Domain::whole(problem), std::make_shared<const WarmStart>(std::move(start))});
  open_.front().bytes = 0;  // The first node always has its turn.
}

void BranchAndPrice::record(std::size_t most_numbers) {
  most_numbers_ = most_numbers;
  record_ = std::make_unique<Record>();
  open_.front().record = record_.get();
}

std::optional<TreeProof> BranchAndPrice::take_proof() {
  if (!record_) return std::nullopt;
  assert(closed());
  return TreeProof{target_, record_->take_steps()};
}

int BranchAndPrice::plan(double target, int most) {
  assert(walks_.empty());  // Or their nodes would be lost, and the tree would seem closed.
  target_ = std::min(target_, target);
  walks_.assign(std::min<std::size_t>(most, open_.size()), Walk{{}, {}, target_});
  if (walks_.empty()) return 0;
  free_for_walk_ = (memory_ - total_bytes(open_)) / walks_.size();
  // Dealt round in order, so that each walk starts on a recent node and has older ones to fall back on.
  for (std::size_t j = 0; j < open_.size(); ++j) {
    walks_[(open_.size() - 1 - j) % walks_.size()].stack.push_back(std::move(open_[j]));
  }
  open_.clear();
  return static_cast<int>(walks_.size());
}

void BranchAndPrice::offer(std::vector<int> assignment, Walk& walk) const {
  keep_better(walk.best, with_best_split(problem_, std::move(assignment)));
  walk.target = std::min(walk.target, just_below(walk.best.makespan));
}

/// Propagates, and says whether that leaves no choice. A schedule that is left lowers the target past itself.
bool BranchAndPrice::settle(Domain& domain, Record* record, Walk& walk) const {
  const bool alive = domain.propagate(problem_, walk.target);
  if (alive && domain.arcs() > 0) return false;
  if (alive) offer(domain.owner, walk);
  if (record != nullptr) walk.numbers += record->close_as_empty();
  return true;
}

void BranchAndPrice::expand(Node node, Walk& walk, Budget& budget) const {
  budget.spend(kNode.node + kNode.per_open_pair * static_cast<double>(node.domain.arcs()) +
               kNode.per_task * problem_.tasks + kNode.per_pair * problem_.pairs());
  ++walk.counts.nodes;
  Record* const record = numbers_ + walk.numbers <= most_numbers_ ? node.record : nullptr;
  if (settle(node.domain, record, walk)) return;
  if (enumerating_) {
    const Branch branch = longest_task_branch(problem_, node.domain);
    return divide({std::move(node.domain), node.start, node.size, record}, branch, walk);
  }
  LagrangianDual dual(problem_, &node.domain, *node.start);
  Budget own = budget.for_one_step();
  const Verdict verdict = dual.refute(walk.target, kNode.rounds, kNode.foresight, own);
  walk.counts.pricing_rounds += dual.rounds();
  Domain reduced = node.domain;
  const bool alive = verdict != Verdict::refuted && dual.fix_by_reduced_cost(walk.target, reduced, own);
  budget.spend(own.spent());
  if (record != nullptr) {
    walk.numbers += alive ? record->fix(dual.prices(), node.domain, reduced, problem_.divisible)
                          : record->close_by(dual.prices(), node.domain);
  }
  if (!alive || settle(reduced, record, walk)) return;
  const auto start = std::make_shared<const WarmStart>(dual.warm_start());
  const FractionalSchedule fractional(problem_, *start);
  offer(fractional.round(reduced), walk);
  const Branch branch = choose_branch(problem_, reduced, *start, fractional);
  divide({std::move(reduced), start, node.size, record}, branch, walk);
}

void BranchAndPrice::divide(Node node, const Branch& branch, Walk& walk) const {
  assert(!branch.machines.empty() && branch.tasks.empty() == (branch.rule != Branch::Rule::task));
  if (node.record != nullptr) walk.numbers += node.record->branch(branch);
  const auto push = [&](Domain domain, int side) {
    Record* const record = node.record != nullptr ? node.record->children[side].get() : nullptr;
    walk.stack.emplace_back(Node{std::move(domain), node.start, node.size / 2, record});
  };
  push(branch.none(node.domain), 1);
  push(branch.one(problem_, std::move(node.domain)), 0);
  if (!branch.one_is_likelier) std::swap(walk.stack.back(), walk.stack[walk.stack.size() - 2]);
}

double BranchAndPrice::walk(int index, Budget& budget) {
  Walk& walk = walks_[index];
  const std::size_t allowed = total_bytes(walk.stack) + free_for_walk_;
  while (!walk.stack.empty() && !budget.exhausted() && total_bytes(walk.stack) <= allowed) {
    const OpenNode& next = walk.stack.back();
    Node node{next.domain.restored(), next.start, next.size, next.record};
    walk.stack.pop_back();
    expand(std::move(node), walk, budget);
  }
  return walk.best.makespan;
}

void BranchAndPrice::collect(Solution& best, TreeCounts& counts) {
  for (Walk& walk : walks_) {
    target_ = std::min(target_, walk.target);
    counts = {counts.nodes + walk.counts.nodes, counts.pricing_rounds + walk.counts.pricing_rounds};
    numbers_ += walk.numbers;
    keep_better(best, std::move(walk.best));
    std::move(walk.stack.begin(), walk.stack.end(), std::back_inserter(open_));
  }
  walks_.clear();
  if (numbers_ > most_numbers_) record_.reset();  // No node looks at its record from here on.
  // Deepest last, so that the next round goes on with them and the open nodes stay few.
  std::stable_sort(open_.begin(), open_.end(),
                   [](const OpenNode& x, const OpenNode& y) { return x.size > y.size; });
  if (total_bytes(open_) > memory_) {
    overflowed_ = true;
    open_.clear();
  }
}

double BranchAndPrice::progress() const {
  double left = overflowed_ ? 1 : 0;
  for (const OpenNode& node : open_) left += node.size;
  return 1 - left;
}

}  // namespace evenspan
