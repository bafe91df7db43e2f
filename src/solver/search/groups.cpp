#include "solver/search/groups.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "problem/model/limits.hpp"
#include "solver/search/improver.hpp"
#include "solver/search/rounding.hpp"

namespace evenspan {
namespace {

struct GroupTuning {
  int least_size = 10;      ///< The fewest machines in a group.
  int per_kind = 4;         ///< A group has up to so many machines for each kind.
  Work per_pair = 100;      ///< A group's first quota, for each of its pairs.
  double growth = 0.3;      ///< A pass over all groups raises that quota by this part.
  double precision = 0.02;  ///< The last temperature of a group's guide, as in find_guide().
  double precision_without_units = 1e-3;
  int attempts = 2;  ///< Of the improver, on one group.
  Work setup = 20;   ///< For each pair of a group, and each task and machine of a round.
};
constexpr GroupTuning kGroups;

/// The group's own instance, whose machines and tasks are in the given order.
Instance instance_of(const Problem& problem, std::span<const int> machines, std::span<const int> tasks,
                     double units) {
  const Instance& whole = problem.instance;
  InstanceData data{static_cast<int>(tasks.size()), static_cast<int>(machines.size())};
  for (const int i : tasks) {
    for (const int k : machines) {
      data.a.push_back(whole.a(i, k));
      data.b.push_back(whole.b(i, k));
    }
  }
  for (const int k : machines) {
    if (!whole.min_units().empty()) data.min_units.push_back(whole.min_units()[k]);
    if (!whole.max_units().empty()) data.max_units.push_back(whole.max_units()[k]);
  }
  const std::int64_t count =
      std::max<std::int64_t>(std::llround(units), fewest_units(data.min_units, data.machines));
  return InstanceAccess::trusted(std::move(data), std::min(count, kMaxUnits), whole.has_bars());
}

}  // namespace

int GroupSearch::group_size(int machines, int kinds) {
  const int size = std::max(kGroups.least_size, std::min(kGroups.per_kind * kinds, machines / 2));
  return size >= kinds && 2 * size <= machines ? size : 0;
}

GroupSearch::GroupSearch(const Problem& problem, std::uint64_t seed)
    : problem_(problem),
      random_(seed),
      size_(group_size(problem.machines, problem.machine_kinds().size())),
      quota_(kGroups.per_pair * size_ * size_ * std::max(1.0, 1.0 * problem.tasks / problem.machines)) {}

Work GroupSearch::shortest_attempt() const {
  return quota_ + 10 * kGroups.setup * (problem_.tasks + problem_.machines);
}

// Each group takes the latest machine that is left, and then others at random from the earlier half.
void GroupSearch::plan(const Solution& best, double /*floor*/, int attempts, Budget& budget) {
  if (best.makespan < current_.makespan) current_ = best;
  attempts_ = attempts;
  tasks_.assign(problem_.machines, {});
  for (int i = 0; i < problem_.tasks; ++i) tasks_[current_.assignment[i]].push_back(i);
  const Loads loads = loads_of(problem_.instance, current_.assignment);
  std::vector<int> order(problem_.machines);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](int k) { return loads[k].time(current_.units[k]); });
  const int count = problem_.machines / size_;
  const int late = count * (size_ / 2);
  for (int j = problem_.machines - 1; j > late; --j)
    std::swap(order[j], order[late + random_.below(j + 1 - late)]);
  groups_.clear();
  for (int group = 0; group < count; ++group) {
    std::vector<int> machines(order.begin() + group * (size_ / 2), order.begin() + (group + 1) * (size_ / 2));
    for (int j = late + group; j < problem_.machines; j += count) machines.push_back(order[j]);
    groups_.push_back({std::move(machines), random_.next()});
  }
  budget.spend(kGroups.setup * (problem_.tasks + problem_.machines));
}

void GroupSearch::improve(const Group& group, Budget& budget) {
  std::vector<int> tasks;
  std::vector<int> assignment;
  double units = 0;
  for (int j = 0; j < std::ssize(group.machines); ++j) {
    const std::vector<int>& own = tasks_[group.machines[j]];
    tasks.insert(tasks.end(), own.begin(), own.end());
    assignment.resize(tasks.size(), j);
    units += current_.units[group.machines[j]];
  }
  budget.spend(kGroups.setup * static_cast<double>((tasks.size() + 1) * group.machines.size()));
  if (tasks.empty()) return;
  const Problem own(instance_of(problem_, group.machines, tasks, units), problem_.divisible);
  Solution best = with_best_split(own, std::move(assignment));
  Budget step = budget.for_one_step();
  const Guide root =
      find_guide(own, own.uses_units() ? kGroups.precision : kGroups.precision_without_units, step);
  if (best.makespan > 0 && !step.exhausted())
    keep_better(
        best, with_best_split(own, round_guide(own, with_allowed_units(own, root, step), group.seed, step)));
  if (best.makespan > 0 && !step.exhausted() && passes_ >= 1) {
    Improver improver(own, root, group.seed);
    improver.plan(best, 0, kGroups.attempts, step);
    for (int index = 0; index < kGroups.attempts; ++index) {
      Budget part(budget.deadline(), quota_ / kGroups.attempts);
      improver.attempt(index, part);
      step.spend(part.spent());
    }
    Statistics unused;
    improver.collect(best, unused);
  }
  budget.spend(step.spent());
  // No other group has these tasks.
  for (std::size_t j = 0; j < tasks.size(); ++j)
    current_.assignment[tasks[j]] = group.machines[best.assignment[j]];
}

double GroupSearch::attempt(int index, Budget& budget) {
  for (std::size_t group = index; group < groups_.size() && !budget.exhausted(); group += attempts_) {
    improve(groups_[group], budget);
    groups_[group].visited = true;
  }
  return kInfinity;
}

void GroupSearch::collect(Solution& best, Statistics& statistics) {
  const auto visited = static_cast<double>(std::ranges::count(groups_, true, &Group::visited));
  quota_ *= 1 + kGroups.growth * visited / static_cast<double>(groups_.size());
  passes_ += visited / static_cast<double>(groups_.size());
  statistics["group_attempts"] += visited;
  current_ = with_best_split(problem_, std::move(current_.assignment));
  if (current_.makespan <= best.makespan) best = current_;
}

}  // namespace evenspan
