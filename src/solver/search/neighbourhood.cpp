#include "solver/search/neighbourhood.hpp"

#include <algorithm>

#include "solver/search/candidates.hpp"
#include "solver/search/repack.hpp"

namespace evenspan {
namespace {

struct NeighbourhoodTuning {
  double reach = 6;          ///< In temperatures: the moves that link two machines.
  int most_choices = 8;      ///< Of such links for each task.
  double least_link = 0.01;  ///< Lets any machine join now and then.
  double least_luck = 0.1;   ///< Lower makes the groups vary more.
  Work per_link = 4;         ///< Growing a group costs this for each machine and movable task.
  Work per_task = 10;        ///< Evaluating its result costs this for each task.
};
constexpr NeighbourhoodTuning kNeighbourhood;

std::vector<double> finishing_times(const Problem& problem, const std::vector<int>& assignment,
                                    const std::vector<double>& units) {
  const Loads loads = loads_of(problem.instance, assignment);
  std::vector<double> times(problem.machines);
  for (int k = 0; k < problem.machines; ++k) times[k] = loads[k].time(units[k]);
  return times;
}

double overrun(const std::vector<double>& times, double target) {
  double total = 0;
  for (const double time : times) total += std::max(0.0, time - target);
  return total;
}

/// Grows a group from a late machine, along tasks that can move cheaply.
std::vector<int> grow_group(const Candidates& candidates, const std::vector<int>& assignment,
                            const std::vector<double>& times, double target, int size, Random& random) {
  const auto m = static_cast<int>(times.size());
  std::vector<double> appeal(m);
  for (int k = 0; k < m; ++k) appeal[k] = (times[k] - target) * random.uniform();
  std::vector<int> group(1,
                         static_cast<int>(std::max_element(appeal.begin(), appeal.end()) - appeal.begin()));
  std::vector<double> link(m, kNeighbourhood.least_link);
  while (std::ssize(group) < size) {
    const int last = group.back();
    link[last] = -kInfinity;
    for (const int task : candidates.movable()) {
      for (const Choice& choice : candidates.choices(task)) {
        const double closeness = std::max(0.0, 1.0 - choice.excess);
        if (assignment[task] == last) link[choice.machine] += closeness * closeness;
        if (choice.machine == last) link[assignment[task]] += closeness * closeness;
      }
    }
    for (int k = 0; k < m; ++k) appeal[k] = link[k] * (kNeighbourhood.least_luck + random.uniform());
    group.push_back(static_cast<int>(std::max_element(appeal.begin(), appeal.end()) - appeal.begin()));
  }
  return group;
}

}  // namespace

Solution search_neighbourhoods(const Problem& problem, const Guide& guide, Solution start, Aim aim,
                               const Neighbourhood& shape, Random& random, Budget& budget) {
  const Candidates candidates(problem, guide, kNeighbourhood.reach * guide.temperature,
                              kNeighbourhood.most_choices, random.next(), budget, start.assignment);
  Solution best = start;
  Solution current = std::move(start);
  std::vector<double> times = finishing_times(problem, current.assignment, current.units);
  double target = aim.target(problem);
  while (!budget.exhausted() && just_below(aim.record) >= aim.floor) {
    const int size = std::min(shape.machines, problem.machines);
    const Repacking job{grow_group(candidates, current.assignment, times, target, size, random), target,
                        shape.quota};
    budget.spend(kNeighbourhood.per_link * size * static_cast<double>(candidates.movable().size()) +
                 kNeighbourhood.per_task * problem.tasks);
    std::vector<int> next = repack(problem, guide, current.assignment, current.units, job, random, budget);
    if (next.empty()) continue;
    std::vector<double> next_times = finishing_times(problem, next, current.units);
    if (overrun(next_times, target) > overrun(times, target) * (1 + 1e-12)) continue;
    current.assignment = std::move(next);
    times = std::move(next_times);
    Solution split = with_best_split(problem, current.assignment);
    if (split.makespan > best.makespan) continue;
    best = std::move(split);
    if (best.makespan > target && !(problem.uses_units() && best.makespan < aim.record)) continue;
    current = best;
    times = finishing_times(problem, current.assignment, current.units);
    aim.record = std::min(aim.record, best.makespan);
    target = aim.target(problem);
  }
  return best;
}

}  // namespace evenspan
