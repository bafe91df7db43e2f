#include "search/improver.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "search/core.hpp"
#include "search/regroup.hpp"
#include "search/repack.hpp"
#include "search/rounding.hpp"

namespace evenspan {

Improver::Improver(const Problem& problem, const Relaxation& root, std::uint64_t seed)
    : problem_(problem), root_(root), random_(seed), guide_(root) {}

Relaxation Improver::guide_for(std::vector<double> units, Budget& budget) const {
  for (double& own : units) own = std::max(own, 1e-6 * problem_.units / problem_.machines);
  const double task_cost = best_.makespan / problem_.tasks;
  const double temperature = (best_.makespan - root_.value) / (2 * problem_.machines);
  Relaxation guide = guide_;
  // Many tasks to a machine leave a gap far above the cost of a single move.
  const double hottest = std::min(0.1, 5.0 * problem_.machines / problem_.tasks);
  reprice(problem_, units, std::max(1e-3, std::min(temperature / task_cost, hottest)) * task_cost, guide,
          budget);
  return guide;
}

void Improver::plan(const Solution& best, double floor, int attempts, Budget& budget) {
  best_ = best;
  floor_ = floor;
  const bool other_units = problem_.uses_units() && !problem_.divisible && best.units != guide_.units;
  if (best.makespan - root_.value < 0.8 * (guided_makespan_ - root_.value) || other_units) {
    guide_ = guide_for(best.units, budget);
    guided_makespan_ = best.makespan;
  }
  attempts_.clear();
  for (int index = 0; index < attempts; ++index) {
    double total = 0;
    for (int t = 0; t < kTactics; ++t) total += 1 + merit_[t];
    for (int t = 0; t < kTactics; ++t) turn_[t] += (1 + merit_[t]) / total;
    auto tactic = std::max_element(turn_.begin(), turn_.end()) - turn_.begin();
    turn_[tactic] -= 1;
    // Tactics that start afresh on all tasks cannot pay where the relaxation's rounding is all but exact.
    const bool afresh =
        static_cast<Tactic>(tactic) == Tactic::restart || static_cast<Tactic>(tactic) == Tactic::repack;
    if (afresh && problem_.tasks > 2 * kFreeTasksPerMachine * problem_.machines)
      tactic = static_cast<int>(Tactic::reheat);
    attempts_.push_back({static_cast<Tactic>(tactic), random_.next(), {}});
  }
}

Aim Improver::aim(Random& random) const {
  const double likely_floor = std::max(floor_, std::min(root_.value, best_.makespan));
  return {floor_, likely_floor, best_.makespan, random.log_uniform(0.03, 0.4)};
}

Solution Improver::cool(const Relaxation& guide, const Solution& start, double heat, Work quota,
                        Random& random, Budget& budget) const {
  const double task_cost = best_.makespan / problem_.tasks;
  const double hot = std::min(heat * guide_.temperature, 0.3 * task_cost);
  const double cold = std::min(hot, guide_.temperature) * 0.3 * random.log_uniform(0.5, 2);
  const double soft = std::min(1.0, 2 * hot / task_cost * random.log_uniform(0.5, 2));
  const Cooling cooling{hot, cold, soft, std::max(soft, 0.7 * random.log_uniform(0.7, 1.4))};
  const Aim own = aim(random);
  return anneal(problem_, guide, start, own, cooling, random.next(), quota, budget);
}

Solution Improver::restart(Random& random, Budget& budget) const {
  const Relaxation& guide = problem_.uses_units() && random.below(2) == 0 ? root_ : guide_;
  Solution start = with_best_split(problem_, round_relaxation(problem_, guide, random.next(), budget));
  const double heat = 3 * random.log_uniform(0.5, 2);
  keep_better(start, cool(guide, start, heat, budget.left(), random, budget));
  return start;
}

Solution Improver::reheat(Random& random, Budget& budget) const {
  const double heat = 0.7 * random.log_uniform(0.3, 2);
  return cool(guide_, best_, heat, budget.left(), random, budget);
}

// Only the time past the target counts here, so machines with slack take any task. That suits schedules
// whose slack the relaxation cannot use, as when tasks are few and of like size.
Solution Improver::quench(Random& random, Budget& budget) const {
  const double task_cost = best_.makespan / problem_.tasks;
  const double grain = !problem_.uses_units() && problem_.quantum() > 0
                           ? problem_.quantum() / problem_.machines
                           : 0.1 * guide_.temperature;
  const double hot = 0.7 * grain * random.log_uniform(0.5, 2);
  const double stiffness = 1 - random.log_uniform(0.02, 0.5);
  const Cooling cooling{hot, 0.3 * hot, stiffness, stiffness, 0.2 * task_cost};
  const Aim own = aim(random);
  return anneal(problem_, guide_, best_, own, cooling, random.next(), budget.left(), budget);
}

std::vector<double> Improver::other_units(Random& random) const {
  std::vector<double> units = !suggested_.empty() && random.below(3) != 0 ? suggested_
                              : random.below(3) == 0                      ? root_.units
                                                                          : best_.units;
  return problem_.divisible ? units : round_units(problem_, std::move(units), 1, random);
}

Solution Improver::repack_all(Random& random, Budget& budget) const {
  const std::vector<double> units = problem_.uses_units() ? other_units(random) : best_.units;
  const Relaxation guide = units == best_.units ? guide_ : guide_for(units, budget);
  Repacking job{std::vector<int>(problem_.machines),
                aim(random).target(problem_),
                random.log_uniform(0.7, 1.4),
                {random.log_uniform(0.5, 10), 0.7 * budget.left()}};
  std::iota(job.machines.begin(), job.machines.end(), 0);
  std::vector<int> assignment = repack(problem_, guide, best_.assignment, guide.units, job, random, budget);
  if (assignment.empty()) return reheat(random, budget);
  Solution packed = with_best_split(problem_, std::move(assignment));
  return regroup_from(std::move(packed), guide, random, budget);
}

Solution Improver::regroup_from(Solution start, const Relaxation& guide, Random& random,
                                Budget& budget) const {
  const int size = static_cast<int>(random.log_uniform(3, 14));
  const Regrouping shape{size, std::min(budget.left() / 4, 3e5 * size)};
  Aim own = aim(random);
  own.record = std::min(own.record, start.makespan);
  return regroup(problem_, guide, std::move(start), own, shape, random, budget);
}

double Improver::attempt(int index, Budget& budget) {
  Attempt& attempt = attempts_[index];
  if (budget.deadline().passed()) return kInfinity;
  Random random(attempt.seed);
  switch (attempt.tactic) {
    case Tactic::restart:
      attempt.result = restart(random, budget);
      break;
    case Tactic::reheat:
      attempt.result = reheat(random, budget);
      break;
    case Tactic::quench:
      attempt.result = quench(random, budget);
      break;
    case Tactic::repack:
      attempt.result = repack_all(random, budget);
      break;
    case Tactic::regroup:
      attempt.result = regroup_from(best_, guide_, random, budget);
      break;
  }
  return attempt.result.makespan;
}

void Improver::collect(Solution& best) {
  std::array<double, kTactics> gains{};
  for (Attempt& attempt : attempts_) {
    double& gain = gains[static_cast<int>(attempt.tactic)];
    gain = std::max(gain, just_below(best_.makespan) - attempt.result.makespan);
    if (attempt.result.makespan <= best.makespan) best = std::move(attempt.result);
  }
  const double most = *std::max_element(gains.begin(), gains.end());
  for (int t = 0; t < kTactics; ++t) merit_[t] = 0.8 * merit_[t] + (most > 0 ? 2 * gains[t] / most : 0);
}

}  // namespace evenspan
