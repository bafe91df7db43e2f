#include "bound/continuous.hpp"

#include <algorithm>
#include <cmath>

#include "bound/lagrangian.hpp"
#include "support/parallel.hpp"

namespace evenspan {
namespace {

/// Newton's method on the surplus as a function of the target. Returns the highest target ruled out.
double highest_refuted(const Problem& problem, LagrangianDual& dual, double target, Budget& budget) {
  double proved = 0;
  double shade = 16 * problem.rounding();
  for (int step = 0; step < 40 && (step == 0 || !budget.deadline().passed()); ++step) {
    const Evaluation at = step == 0 && problem.uses_units() ? dual.at_best() : dual.evaluate(target, budget);
    const double move = at.slope > 0 ? at.surplus / at.slope : (at.surplus > 0 ? target : -target);
    if (at.surplus > 0) {
      proved = std::max(proved, target);
      if (move < (problem.uses_units() ? 2e-4 : 1e-9) * target) break;
    } else if (proved > 0) {
      break;
    } else {
      shade = std::min(0.5, shade * 8);
    }
    const double caution = problem.uses_units() ? 0.05 * std::abs(move) + 1e-5 * target : 0;
    target = std::clamp(target + move - caution, target / 16, target * 16) * (1 - shade);
  }
  return proved;
}

}  // namespace

Relaxation root_relaxation(const Problem& problem, Budget& budget) {
  // Without units the relaxation is the bound itself, so it is solved to the last useful digit.
  const double precision = problem.uses_units() ? 0.02 : problem.pairs() > 1e6 ? 1e-3 : 1e-7;
  return relax(problem, precision, budget);
}

Prices prices_of(const Problem& problem, const Relaxation& relaxation) {
  return {relaxation.least_costs, problem.uses_units() ? relaxation.unit_price : 0};
}

Proof continuous_proof(const Problem& problem, const Relaxation& relaxation, Budget& budget) {
  if (!(relaxation.value > 0) || budget.deadline().passed()) return {};
  LagrangianDual dual(problem, nullptr, Packs::fractional, {prices_of(problem, relaxation), 0, {}});
  // The relaxation held the units still, so its prices may let a machine gain by changing them.
  // A target just short of its value ends the rounds as soon as little of that gain is left.
  const double target = relaxation.value * (problem.uses_units() ? 1 - 3e-4 : 1);
  if (problem.uses_units()) dual.refute(target, 6, 100, budget);
  const double proved = highest_refuted(problem, dual, target, budget);
  return proved > 0 ? Proof{proved, dual.prices()} : Proof{};
}

Proof longest_task_proof(const Problem& problem) {
  std::vector<double> shortest(problem.tasks, kInfinity);
  parallel_for(problem.tasks, 2.0 * problem.machines, [&](std::size_t task) {
    const auto i = static_cast<int>(task);
    for (int k = 0; k < problem.machines; ++k) {
      shortest[i] = std::min(shortest[i], load_of(problem.instance, i, k).time(problem.max_units()));
    }
  });
  const auto longest = std::max_element(shortest.begin(), shortest.end());
  if (*longest == 0) return {};
  Proof proof{just_below(*longest), {std::vector<double>(problem.tasks), 0}};
  proof.prices.tasks[longest - shortest.begin()] = 1;
  return proof;
}

}  // namespace evenspan
