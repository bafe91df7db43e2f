#include "solver/construct/greedy.hpp"

#include <algorithm>
#include <cmath>

#include "base/system/timed_sort.hpp"
#include "problem/model/kinds.hpp"
#include "problem/model/loads.hpp"
#include "solver/construct/equal_split.hpp"
#include "solver/construct/least_loaded.hpp"

namespace evenspan {
namespace {

struct GreedyTuning {
  /// Times the root of the tasks left for each machine: higher favours fast pairs over balance.
  double waste_weight = 2;
  int tasks_between_polls = 1024;  ///< Of the deadline.
};
constexpr GreedyTuning kGreedy;

}  // namespace

std::vector<int> greedy_assignment(const Instance& instance, const Deadline& deadline) {
  const int n = instance.tasks();
  const int m = instance.machines();
  const EqualSplit split(instance);
  const MachineKinds kinds(instance);
  std::vector<double> inverses(m);
  for (int k = 0; k < m; ++k) inverses[k] = split.weight(k) / static_cast<double>(instance.units());
  const auto time = [&](int i, int k) { return load_of(instance, i, k).time_by_inverse(inverses[k]); };
  std::vector<std::pair<double, int>> order(n);
  std::vector<int> assignment(n);
  for (int i = 0; i < n; ++i) assignment[i] = some_machine(instance, i);
  const auto late = [&](int i) { return (i + 1) % kGreedy.tasks_between_polls == 0 && deadline.passed(); };
  for (int i = 0; i < n; ++i) {
    if (late(i)) return assignment;
    double shortest = kInfinity;
    for (const int k : kinds.first) shortest = std::min(shortest, time(i, k));
    order[i] = {-shortest, i};
  }
  sort_until(std::span(order), deadline);
  LeastLoaded loads(kinds.of);
  for (int place = 0; place < n && !late(place); ++place) {
    const int i = order[place].second;
    // Imbalance costs little while many tasks remain to even it out.
    const double weight = 1 + kGreedy.waste_weight * std::sqrt((n - 1.0 - place) / m);
    LeastLoaded::Entry best{kInfinity, 0};
    for (int kind = 0; kind < kinds.size(); ++kind) {
      const auto [load, machine] = loads.least(kind);
      best = std::min(best, {load + weight * time(i, machine), machine});
    }
    loads.add(kinds.of[best.machine], time(i, best.machine));
    assignment[i] = best.machine;
  }
  return assignment;
}

}  // namespace evenspan
