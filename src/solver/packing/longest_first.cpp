#include "solver/packing/longest_first.hpp"

#include <algorithm>
#include <numeric>

#include "base/system/timed_sort.hpp"
#include "problem/model/thresholds.hpp"
#include "solver/construct/least_loaded.hpp"

namespace evenspan {
namespace {

struct LongestFirstTuning {
  /// Below this gap, MULTIFIT is not tried.
  double least_gap = 0.01;
  int targets = 7;                   ///< Of the bisection.
  std::size_t between_polls = 4096;  ///< Tasks, for each look at the clock.
};
constexpr LongestFirstTuning kLongestFirst;

/// Each task's negated duration and its index, so the longest is first.
using ByDuration = std::vector<std::pair<double, int>>;

bool is_late(std::size_t placed, const Deadline& deadline) {
  return (placed + 1) % kLongestFirst.between_polls == 0 && deadline.passed();
}

double latest_end(const DurationList& list, const std::vector<int>& assignment) {
  std::vector<double> ends(list.speeds.size());
  for (std::size_t i = 0; i < assignment.size(); ++i)
    ends[assignment[i]] += list.durations[i] / list.speeds[assignment[i]];
  return std::ranges::max(ends);
}

/// Fills one machine after another with the longest tasks that still fit. It is empty if any are left over.
std::vector<int> first_fit(const DurationList& list, const ByDuration& order,
                           const std::vector<int>& machines, double target, const Deadline& deadline) {
  std::vector<int> assignment(order.size());
  std::vector<std::size_t> next(order.size() + 1);  // It leads past the tasks that are placed.
  std::iota(next.begin(), next.end(), 0);
  const auto unplaced_from = [&](std::size_t j) {
    while (next[j] != j) j = next[j] = next[next[j]];
    return j;
  };
  std::size_t placed = 0;
  for (const int machine : machines) {
    double room = target * list.speeds[machine];
    const auto too_long = [&](const std::pair<double, int>& task) { return -task.first > room; };
    for (std::size_t j = unplaced_from(0); j < order.size(); j = unplaced_from(j)) {
      if (too_long(order[j])) {
        j = std::partition_point(order.begin() + static_cast<std::ptrdiff_t>(j), order.end(), too_long) -
            order.begin();
        continue;
      }
      if (is_late(placed++, deadline)) return {};
      room += order[j].first;
      assignment[order[j].second] = machine;
      next[j] = j + 1;
    }
  }
  if (placed < order.size()) assignment.clear();
  return assignment;
}

}  // namespace

std::vector<int> longest_first(const DurationList& list, double floor, const Deadline& deadline) {
  const auto count = static_cast<int>(list.speeds.size());
  std::vector<int> assignment(list.durations.size());
  ByDuration order(assignment.size());
  for (int i = 0; i < std::ssize(order); ++i) {
    order[i] = {-list.durations[i], i};
    assignment[i] = i % count;
  }
  sort_until(std::span(order), deadline);
  std::vector<double> excess(count);
  for (int k = 0; k < count; ++k) excess[k] = -floor * list.speeds[k];
  LeastLoaded heap(std::vector<int>(count), excess);
  for (std::size_t j = 0; j < order.size() && !is_late(j, deadline); ++j) {
    assignment[order[j].second] = heap.least(0).machine;
    heap.add(0, -order[j].first);
  }
  if (count < kThresholds.multifit_machines || deadline.passed()) return assignment;
  double low = floor;
  double high = latest_end(list, assignment);
  if (high <= low * (1 + kLongestFirst.least_gap)) return assignment;

  std::vector<int> machines(count);
  std::iota(machines.begin(), machines.end(), 0);
  std::ranges::stable_sort(machines, {}, [&](int k) { return list.speeds[k]; });
  for (int step = 0; step < kLongestFirst.targets && high > low && !deadline.passed(); ++step) {
    const double target = std::midpoint(low, high);
    std::vector<int> packed = first_fit(list, order, machines, target, deadline);
    if (packed.empty()) {
      low = target;
    } else {
      assignment = std::move(packed);
      high = latest_end(list, assignment);
    }
  }
  return assignment;
}

}  // namespace evenspan
