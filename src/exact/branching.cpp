#include "exact/branching.hpp"

#include <cmath>

namespace evenspan {
namespace {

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
  double value = 0;  ///< The task's share, or the units at which to cut.
};

Candidate best_task(const Domain& domain, const Dual& dual, const Blend& blend) {
  Candidate best;
  for (int k = 0; k < std::ssize(domain.machines); ++k) {
    for (const int task : domain.machines[k].tasks) {
      const double share = blend.share(task, k);
      const double doubt = std::max(0.0, share * (1 - share)) + 1e-3 * share;
      const double score = 2 * doubt * (std::max(0.0, dual.prices().tasks[task]) + 0.01);
      if (score > best.score || best.task < 0) best = {score, k, task, share};
    }
  }
  return best;
}

Candidate best_cut(const Problem& problem, const Domain& domain, const Dual& dual) {
  Candidate best;
  const std::vector<double> means = mean_units(dual);
  for (int k = 0; k < problem.machines; ++k) {
    const MachineDomain& machine = domain.machines[k];
    double spread = 0;
    for (const auto& [column, weight] : dual.bundles()[k].columns())
      spread += weight * std::abs(column.units - means[k]);
    const double score = 3 * dual.prices().unit * spread;
    const double margin = problem.divisible ? 0.05 * (machine.high - machine.low) : 0;
    const bool inside = means[k] > machine.low + margin && means[k] < machine.high - margin;
    if (inside && score > 0.05 && score > best.score) best = {score, k, -1, means[k]};
  }
  return best;
}

}  // namespace

Blend::Blend(const Problem& problem, const Dual& dual)
    : tasks_(problem.tasks), shares_(static_cast<std::size_t>(problem.tasks) * problem.machines) {
  for (std::size_t k = 0; k < dual.bundles().size(); ++k) {
    for (const auto& [column, weight] : dual.bundles()[k].columns())
      column.add_to(&shares_[k * tasks_], weight);
  }
}

std::vector<int> Blend::round(const Domain& domain) const {
  std::vector<int> assignment = domain.owner;
  for (int k = 0; k < std::ssize(domain.machines); ++k) {
    for (const int task : domain.machines[k].tasks) {
      if (assignment[task] == Domain::kOpen || share(task, k) > share(task, assignment[task]))
        assignment[task] = k;
    }
  }
  return assignment;
}

std::vector<double> mean_units(const Dual& dual) {
  std::vector<double> means;
  for (const Bundle& bundle : dual.bundles()) {
    double& mean = means.emplace_back(0);
    for (const auto& [column, weight] : bundle.columns()) mean += weight * column.units;
  }
  return means;
}

std::array<Domain, 2> branch(const Problem& problem, const Domain& domain, const Dual& dual,
                             const Blend& blend, const std::vector<int>& twins) {
  const Candidate task = best_task(domain, dual, blend);
  const Candidate cut = problem.uses_units() ? best_cut(problem, domain, dual) : Candidate{};
  // Either one machine of an orbit does a thing, and then any one may; or none of them does.
  Domain one = domain;
  Domain none = domain;
  bool one_first = true;
  if (cut.score > task.score) {
    const double top = problem.divisible ? cut.value : std::floor(cut.value);
    one.machines[cut.machine].low = problem.divisible ? top : top + 1;
    for (const int k : orbit(domain, twins, cut.machine)) none.machines[k].high = top;
    one_first = cut.value - top >= 0.5;
  } else {
    one.assign(problem, task.task, task.machine);
    for (const int k : orbit(domain, twins, task.machine)) none.forbid(task.task, k);
    one_first = task.value >= 0.3;
  }
  if (one_first) return {std::move(one), std::move(none)};
  return {std::move(none), std::move(one)};
}

}  // namespace evenspan
