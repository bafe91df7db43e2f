#include "bound/continuous.hpp"

#include <cmath>

#include "bound/dual.hpp"
#include "model/parallel.hpp"
#include "model/tune.hpp"

namespace evenspan {
namespace {

/// Newton's method on the surplus as a function of the target. Returns the highest target ruled out.
double highest_refuted(const Problem& problem, Dual& dual, double target, Budget& budget) {
  double proved = 0;
  double shade = 16 * problem.rounding();
  for (int step = 0; step < 40 && !budget.deadline().passed(); ++step) {
    const Evaluation at = dual.evaluate(target, budget);
    const double move = at.slope > 0 ? at.surplus / at.slope : (at.surplus > 0 ? target : -target);
    if (at.surplus > 0) {
      proved = std::max(proved, target);
      if (move < (problem.uses_units() ? 1e-4 : 1e-9) * target) break;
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
  Dual dual(problem, nullptr, Packs::fractional, {prices_of(problem, relaxation), 0, {}});
  // With many tasks to a machine, the relaxation's prices leave next to nothing to gain.
  if (problem.uses_units() && problem.tasks < 200 * problem.machines) {
    dual.refute(relaxation.value, TUNE("CROUNDS", 8), 100, budget);
  }
  const double target = highest_refuted(problem, dual, relaxation.value, budget);
  return target > 0 ? Proof{target, dual.prices()} : Proof{};
}

Proof longest_task_proof(const Problem& problem) {
  std::vector<double> shortest(problem.tasks, kInfinity);
  parallel_for(problem.tasks, 2.0 * problem.machines, [&](std::size_t task) {
    const auto i = static_cast<int>(task);
    for (int k = 0; k < problem.machines; ++k) {
      shortest[i] = std::min(shortest[i], problem.instance.a(i, k) + problem.instance.b(i, k) / problem.max_units());
    }
  });
  const auto longest = std::max_element(shortest.begin(), shortest.end());
  if (*longest == 0) return {};
  Proof proof{just_below(*longest), {std::vector<double>(problem.tasks), 0}};
  proof.prices.tasks[longest - shortest.begin()] = 1;
  return proof;
}

}  // namespace evenspan
