#include "solver/search/repack.hpp"

#include <algorithm>
#include <cmath>

#include "problem/model/limits.hpp"

namespace evenspan {
namespace {

struct RepackTuning {
  double misfit_time = 8;    ///< In capacities: what cannot fit must not look cheap either.
  double fit_margin = 1e-9;  ///< For the rounding of scaled times.
  Work setup = 2000;         ///< The fixed work of making a group's instance.
  Work per_task = 2;         ///< Its work for each task.
  Work per_pair = 12;        ///< Its work for each of the group's pairs.
};
constexpr RepackTuning kRepack;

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
  reprice(group, local.temperature, local, budget);
  if (local.value > 1 + kRepack.fit_margin) return {};

  const std::vector<int> packed = beam_search(group, local, steps, job.quota, random.next(), budget);
  if (packed.empty()) return {};
  std::vector<int> result = assignment;
  for (std::size_t j = 0; j < tasks.size(); ++j) {
    if (!problem.instance.barred(tasks[j], job.machines[packed[j]]))
      result[tasks[j]] = job.machines[packed[j]];
  }
  return result;
}

}  // namespace evenspan
