#include "solver/search/repack.hpp"

#include <algorithm>
#include <cmath>

#include "problem/model/limits.hpp"

namespace evenspan {
namespace {

struct RepackTuning {
  int most_passes = 8;         ///< Of matching the temperature; each solves the relaxation again.
  Spread matched{0.85, 1.2};   ///< A temperature within these factors of the right one will do.
  Spread correction{0.1, 10};  ///< The most that one pass believes.
  double damping = 0.6;        ///< The exponent of a correction; at 1 it overshoots.
  /// Of a lattice, in temperatures: finer is as none, and coarser leaves no slack.
  Spread coarseness{0.01, 50};
  double misfit_time = 8;    ///< In capacities: what cannot fit must not look cheap either.
  double fit_margin = 1e-9;  ///< For the rounding of scaled times.
  Work setup = 2000;         ///< The fixed work of making a group's instance.
  Work per_task = 2;         ///< Its work for each task.
  Work per_pair = 12;        ///< Its work for each of the group's pairs.
};
constexpr RepackTuning kRepack;

/// Slack s on a lattice of step h has the weight exp(-λ s / t), so its mean cost is t x / (e^x - 1) with x =
/// λ h / t.
double mean_slack_cost(const Guide& guide, const std::vector<double>& steps) {
  double total = 0;
  for (std::size_t k = 0; k < steps.size(); ++k) {
    const double coarseness =
        std::min(guide.rates[k] * steps[k] / guide.temperature, kRepack.coarseness.high);
    const double part = coarseness > kRepack.coarseness.low ? coarseness / (portable_exp(coarseness) - 1) : 1;
    total += std::min(guide.rates[k], part * guide.temperature);
  }
  return total;
}

/// Solves `guide` near the temperature at which its split tasks and the machines' slack use up exactly the
/// distance from its value to `target`.
void match_temperature(const Problem& problem, double target, const std::vector<double>& steps, Guide& guide,
                       Budget& budget) {
  double temperature = guide.temperature;
  for (int pass = 0; pass < kRepack.most_passes; ++pass) {
    reprice(problem, temperature, guide, budget);
    const double used = std::max(0.0, guide.excess) + mean_slack_cost(guide, steps);
    const double ratio = std::clamp((target - guide.value) / std::max(used, 1e-300), kRepack.correction.low,
                                    kRepack.correction.high);
    if ((ratio > kRepack.matched.low && ratio < kRepack.matched.high) || guide.value >= target ||
        budget.deadline().passed())
      return;
    temperature =
        std::min(temperature * portable_exp(kRepack.damping * portable_log(ratio)), target / problem.tasks);
    if (temperature == guide.temperature) return;
  }
}

}  // namespace

std::vector<int> repack(const Problem& problem, const Guide& guide, const std::vector<int>& assignment,
                        const std::vector<double>& units, const Repacking& job, Random& random,
                        Budget& budget) {
  const auto m = static_cast<int>(job.machines.size());
  std::vector<bool> in_group(problem.machines);
  std::vector<double> capacities(m, job.target);
  std::vector<double> steps(m);
  Guide local;
  double scale = 0;
  for (int j = 0; j < m; ++j) {
    const int k = job.machines[j];
    in_group[k] = true;
    const double step = !problem.uses_units() ? problem.quantum()
                        : problem.divisible   ? 0
                                              : problem.quantum() / units[k];
    if (step > 0 && job.target >= step) capacities[j] = std::floor(job.target / step * (1 + 1e-13)) * step;
    steps[j] = step / capacities[j];
    scale += local.rates.emplace_back(guide.rates[k] * capacities[j]);
  }
  for (double& rate : local.rates) rate /= scale;
  local.units.assign(m, 1);
  local.temperature = guide.temperature / scale;

  std::vector<int> tasks;
  InstanceData data{.machines = m};
  for (int i = 0; i < problem.tasks; ++i) {
    if (!in_group[assignment[i]]) continue;
    tasks.push_back(i);
    for (int j = 0; j < m; ++j) {
      const int k = job.machines[j];
      const double time = load_of(problem.instance, i, k).time(units[k]) / capacities[j];
      data.a.push_back(time <= 1 + kRepack.fit_margin ? time : kRepack.misfit_time);
    }
  }
  data.tasks = static_cast<int>(tasks.size());
  budget.spend(kRepack.setup + kRepack.per_task * problem.tasks +
               kRepack.per_pair * static_cast<double>(data.a.size()));
  if (tasks.empty()) return {};
  const Problem group(InstanceAccess::trusted(std::move(data), m), false);
  match_temperature(group, 1, steps, local, budget);
  if (local.value > 1 + kRepack.fit_margin) return {};
  reprice(group, local.temperature * job.warmth, local, budget);

  const std::vector<int> packed = beam_search(group, local, steps, job.shape, random.next(), budget);
  if (packed.empty()) return {};
  std::vector<int> result = assignment;
  for (std::size_t j = 0; j < tasks.size(); ++j) {
    if (!problem.instance.barred(tasks[j], job.machines[packed[j]]))
      result[tasks[j]] = job.machines[packed[j]];
  }
  return result;
}

}  // namespace evenspan
