#include "search/repack.hpp"

#include <algorithm>
#include <cmath>

#include "model/limits.hpp"

namespace evenspan {
namespace {

double mean_slack_cost(const Relaxation& guide, const std::vector<double>& steps) {
  double total = 0;
  for (std::size_t k = 0; k < steps.size(); ++k) {
    const double coarseness = std::min(guide.prices[k] * steps[k] / guide.temperature, 50.0);
    const double share = coarseness > 0.01 ? coarseness / (portable_exp(coarseness) - 1) : 1;
    total += std::min(guide.prices[k], share * guide.temperature);
  }
  return total;
}

/// Solves `guide` near the temperature at which its shared tasks and the machines' slack use up exactly the
/// distance from its value to `target`.
void match_temperature(const Problem& problem, double target, const std::vector<double>& steps,
                       Relaxation& guide, Budget& budget) {
  double temperature = guide.temperature;
  for (int pass = 0; pass < 8; ++pass) {
    reprice(problem, temperature, guide, budget);
    const double used = std::max(0.0, guide.excess) + mean_slack_cost(guide, steps);
    const double ratio = std::clamp((target - guide.value) / std::max(used, 1e-300), 0.1, 10.0);
    if ((ratio > 0.85 && ratio < 1.2) || guide.value >= target || budget.deadline().passed()) return;
    temperature = std::min(temperature * portable_exp(0.6 * portable_log(ratio)), target / problem.tasks);
    if (temperature == guide.temperature) return;
  }
}

}  // namespace

std::vector<int> repack(const Problem& problem, const Relaxation& guide, const std::vector<int>& assignment,
                        const std::vector<double>& units, const Repacking& job, Random& random,
                        Budget& budget) {
  const auto m = static_cast<int>(job.machines.size());
  std::vector<bool> in_group(problem.machines);
  std::vector<double> capacities(m, job.target);
  std::vector<double> steps(m);
  Relaxation local;
  double scale = 0;
  for (int j = 0; j < m; ++j) {
    const int k = job.machines[j];
    in_group[k] = true;
    const double step = !problem.uses_units() ? problem.quantum()
                        : problem.divisible   ? 0
                                              : problem.quantum() / units[k];
    if (step > 0 && job.target >= step) capacities[j] = std::floor(job.target / step * (1 + 1e-13)) * step;
    steps[j] = step / capacities[j];
    scale += local.prices.emplace_back(guide.prices[k] * capacities[j]);
  }
  for (double& price : local.prices) price /= scale;
  local.units.assign(m, 1);
  local.temperature = guide.temperature / scale;

  std::vector<int> tasks;
  InstanceData data{.machines = m};
  for (int i = 0; i < problem.tasks; ++i) {
    if (!in_group[assignment[i]]) continue;
    tasks.push_back(i);
    for (int j = 0; j < m; ++j) {
      const int k = job.machines[j];
      const double time =
          Load{problem.instance.a(i, k), problem.instance.b(i, k)}.time(units[k]) / capacities[j];
      data.a.push_back(time <= 1 + 1e-9 ? time : 8);  // What cannot fit must not look cheap either.
    }
  }
  data.tasks = static_cast<int>(tasks.size());
  budget.spend(2000 + 2.0 * problem.tasks + 12.0 * static_cast<double>(data.a.size()));
  if (tasks.empty()) return {};
  const Problem group(InstanceAccess::trusted(std::move(data), m), false);
  match_temperature(group, 1, steps, local, budget);
  if (local.value > 1 + 1e-9) return {};
  reprice(group, local.temperature * job.warmth, local, budget);

  const std::vector<int> packed = beam_search(group, local, steps, job.shape, random.next(), budget);
  if (packed.empty()) return {};
  std::vector<int> result = assignment;
  for (std::size_t j = 0; j < tasks.size(); ++j) result[tasks[j]] = job.machines[packed[j]];
  return result;
}

}  // namespace evenspan
