#include "solver/packing/list_search.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace evenspan {
namespace {

struct ListTuning {
  /// How far a target lies from the bound, as a part of the gap. Some are drawn from the other end, since the
  /// bound may be out of reach.
  Spread distance{0.002, 0.7};
  double modest_targets = 0.3;
  Work patience = 3e4;           ///< For each machine, at a first target.
  double patience_growth = 1.5;  ///< With each target that is given up.
  Work least_per_task = 200;     ///< Of an attempt.
};
constexpr ListTuning kList;

}  // namespace

Work ListSearch::shortest_attempt() const {
  return kList.least_per_task * (instance_.tasks() + instance_.machines());
}

/// The latest makespan up to `time` that can occur and beats the record. Off a lattice, it leaves room for
/// rounding.
double ListSearch::at_most(double time, double record) const {
  if (quantum_ == 0) return std::min(time, record * (1 - kOptimalGap));
  return std::min(std::floor(time / quantum_ + kOptimalGap) * quantum_, record - quantum_);
}

double ListSearch::draw_target(double record, Random& random) const {
  const double part = random.log_uniform(kList.distance);
  return at_most(std::lerp(floor_, record, random.uniform() < kList.modest_targets ? 1 - part : part),
                 record);
}

void ListSearch::plan(const Solution& best, double floor, int attempts, Budget& /*budget*/) {
  best_ = &best;
  floor_ = std::max(floor_, floor);
  if (quantum_ > 0) floor_ = std::ceil(floor_ / quantum_) * quantum_;
  while (std::ssize(attempts_) < attempts)
    attempts_.push_back({Random(random_.next()), kList.patience * instance_.machines()});
}

double ListSearch::attempt(int index, Budget& budget) {
  Attempt& own = attempts_[index];
  while (!budget.exhausted() && instance_.machines() > 1) {
    const Solution& best = own.result.makespan < best_->makespan ? own.result : *best_;
    const double highest = at_most(kInfinity, best.makespan);
    if (highest < floor_) break;
    const bool tired = own.packer && own.packer->spent() >= own.patience;
    if (tired) own.patience *= kList.patience_growth;
    if (!own.packer || tired || own.packer->target() > highest || own.packer->target() < floor_) {
      double target = std::max(floor_, draw_target(best.makespan, own.random));
      // After a miss, the next target is at least halfway from there to the record.
      if (tired)
        target = std::max(target, at_most(std::midpoint(own.packer->target(), best.makespan), best.makespan));
      own.packer.reset();
      own.packer = std::make_unique<Packer>(list_, best.assignment, target, own.random.next(), budget);
      ++own.targets;
    }
    // A packing that comes halfway to the target is worth its evaluation.
    const double acceptable = std::max(
        own.packer->target(), at_most(std::midpoint(own.packer->target(), best.makespan), best.makespan));
    Budget step(budget.deadline(), std::min(budget.left(), own.patience - own.packer->spent()));
    std::vector<int> assignment = own.packer->run(acceptable, step);
    budget.spend(step.spent());
    if (!assignment.empty())
      keep_better(own.result, with_best_split(instance_, divisible_, std::move(assignment)));
  }
  return own.result.makespan;
}

void ListSearch::collect(Solution& best, Statistics& statistics) {
  for (Attempt& own : attempts_) {
    statistics["packing_attempts"] += std::exchange(own.targets, 0);
    statistics["packing_gains"] += own.result.makespan < best.makespan ? 1 : 0;
    keep_better(best, std::exchange(own.result, {}));
  }
}

}  // namespace evenspan
