#include "exact/branching.hpp"

#include <cassert>
#include <cmath>

namespace evenspan {
namespace {

/// A score estimates what the bound gains, in mean task prices.
struct BranchingTuning {
  double task_weight = 2;           ///< Times a task's price and x (1 - x), for its fraction x on a machine.
  double least_price = 0.01;        ///< So that tasks without a price can be chosen,
  double whole_task = 1e-3;         ///< and those that are not split at all.
  double units_weight = 3;          ///< Times the unit price and the spread of a machine's units.
  double least_units_score = 0.05;  ///< Below it, cutting the units gains too little.
  double end_margin = 0.05;      ///< Of a real range of units: a cut nearer to an end would hardly narrow it.
  double likely_fraction = 0.3;  ///< From here on, the child with the task on the machine goes first.
};
constexpr BranchingTuning kTuning;

/// The machines that can trade all their open tasks and their units with `machine`, itself included.
std::vector<int> orbit(const Domain& domain, const std::vector<int>& twins, int machine) {
  const MachineDomain& own = domain.machines[machine];
  std::vector<int> members;
  for (int k = 0; k < std::ssize(twins); ++k) {
    const MachineDomain& other = domain.machines[k];
    if (twins[k] == twins[machine] && other.fixed.a == own.fixed.a && other.fixed.b == own.fixed.b &&
        other.low == own.low && other.high == own.high && other.tasks == own.tasks) {
      members.push_back(k);
    }
  }
  return members;
}

struct Candidate {
  double score = -1;
  int machine = -1;
  int task = -1;
  double value = 0;  ///< The task's fraction, or the units at which to cut.
};

Candidate best_task(const Domain& domain, const LagrangianDual& dual, const FractionalSchedule& fractional) {
  Candidate best;
  for (int k = 0; k < std::ssize(domain.machines); ++k) {
    for (const int task : domain.machines[k].tasks) {
      const double fraction = fractional.fraction(task, k);
      const double doubt = std::max(0.0, fraction * (1 - fraction)) + kTuning.whole_task * fraction;
      const double score =
          kTuning.task_weight * doubt * (std::max(0.0, dual.prices().tasks[task]) + kTuning.least_price);
      if (score > best.score || best.task < 0) best = {score, k, task, fraction};
    }
  }
  return best;
}

Candidate best_cut(const Problem& problem, const Domain& domain, const LagrangianDual& dual) {
  Candidate best;
  const std::vector<double> means = mean_units(dual);
  for (int k = 0; k < problem.machines; ++k) {
    const MachineDomain& machine = domain.machines[k];
    double spread = 0;
    for (const auto& [column, weight] : dual.bundles()[k].columns())
      spread += weight * std::abs(column.units - means[k]);
    const double score = kTuning.units_weight * dual.prices().unit * spread;
    const double margin = problem.divisible ? kTuning.end_margin * (machine.high - machine.low) : 0;
    const bool inside = means[k] > machine.low + margin && means[k] < machine.high - margin;
    if (inside && score > kTuning.least_units_score && score > best.score) best = {score, k, -1, means[k]};
  }
  return best;
}

}  // namespace

FractionalSchedule::FractionalSchedule(const Problem& problem, const LagrangianDual& dual)
    : tasks_(problem.tasks), fractions_(static_cast<std::size_t>(problem.tasks) * problem.machines) {
  for (std::size_t k = 0; k < dual.bundles().size(); ++k) {
    for (const auto& [column, weight] : dual.bundles()[k].columns())
      column.add_to(&fractions_[k * tasks_], weight);
  }
}

std::vector<int> FractionalSchedule::round(const Domain& domain) const {
  std::vector<int> assignment = domain.owner;
  for (int k = 0; k < std::ssize(domain.machines); ++k) {
    for (const int task : domain.machines[k].tasks) {
      if (assignment[task] == Domain::kOpen || fraction(task, k) > fraction(task, assignment[task]))
        assignment[task] = k;
    }
  }
  return assignment;
}

std::vector<double> mean_units(const LagrangianDual& dual) {
  std::vector<double> means;
  for (const Bundle& bundle : dual.bundles()) {
    double& mean = means.emplace_back(0);
    for (const auto& [column, weight] : bundle.columns()) mean += weight * column.units;
  }
  return means;
}

std::array<Domain, 2> branch(const Problem& problem, const Domain& domain, const LagrangianDual& dual,
                             const FractionalSchedule& fractional, const std::vector<int>& twins) {
  const Candidate task = best_task(domain, dual, fractional);
  const Candidate cut = problem.uses_units() ? best_cut(problem, domain, dual) : Candidate{};
  // Orbital branching: the machines of an orbit can swap their whole work. So if any of them takes the task,
  // or more units than the cut, some schedule as good has the chosen one do so. Otherwise none of them does.
  Domain one = domain;
  Domain none = domain;
  bool one_first = true;
  if (cut.score > task.score) {
    const double top = problem.divisible ? cut.value : std::floor(cut.value);
    one.machines[cut.machine].low = problem.divisible ? top : top + 1;
    for (const int k : orbit(domain, twins, cut.machine)) none.machines[k].high = top;
    one_first = cut.value - top >= 0.5;
  } else {
    assert(task.task >= 0 && domain.owner[task.task] == Domain::kOpen);
    one.assign(problem, task.task, task.machine);
    for (const int k : orbit(domain, twins, task.machine)) none.forbid(task.task, k);
    one_first = task.value >= kTuning.likely_fraction;
  }
  if (one_first) return {std::move(one), std::move(none)};
  return {std::move(none), std::move(one)};
}

}  // namespace evenspan
