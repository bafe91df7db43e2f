#include "solver/exact/elementary.hpp"

#include <algorithm>
#include <numeric>

#include "base/system/parallel.hpp"
#include "problem/model/limits.hpp"

namespace evenspan {

namespace {

struct Pigeonhole {
  double time = 0;
  std::size_t tasks = 0;  ///< k m + 1
};

/// The differences of running sums only choose k. The bound is then summed afresh, so that it is as exact as
/// any load.
Pigeonhole pigeonhole(std::vector<double> times, std::size_t machines) {
  std::ranges::sort(times, std::greater());
  std::vector<double> tails(times.size() + 1);
  std::partial_sum(times.rbegin(), times.rend(), tails.rbegin() + 1);
  const auto window = [&](std::size_t k) { return tails[k * machines - k] - tails[k * machines + 1]; };
  std::size_t best = 0;
  for (std::size_t k = 1; k * machines < times.size(); ++k) best = window(k) > window(best) ? k : best;
  const auto chosen = std::span(times).subspan(best * machines - best, best + 1);
  return {std::accumulate(chosen.begin(), chosen.end(), 0.0), best * machines + 1};
}

}  // namespace

Proof elementary_proof(const Instance& instance, bool divisible, bool sorting) {
  const InstanceData& data = instance.data();
  const AllowedUnits allowed(instance, divisible);
  std::vector<double> inverse_units(data.machines, kInfinity);
  std::vector<double> inverse_speed(data.machines, kInfinity);
  double speeds = 0;
  for (int k = 0; k < instance.machines(); ++k) {
    const int own = InstanceAccess::stored_machine(instance, k);
    inverse_units[own] = std::min(inverse_units[own], 1 / std::max(allowed.most(k), kMinTime));
    inverse_speed[own] = std::min(inverse_speed[own], 1 / instance.speed(k));
    speeds += instance.speed(k);
  }
  std::vector<double> times(data.tasks);
  std::vector<double> parallel(data.tasks);
  parallel_for(times.size(), data.machines, [&](std::size_t i) {
    const double* a = &data.a[i * data.machines];
    const double* b = InstanceAccess::stored_b(instance) + i * data.machines;
    double time = kInfinity;
    double work = kInfinity;
#pragma omp simd reduction(min : time, work)
    for (int own = 0; own < data.machines; ++own) {
      const double own_time = a[own] + b[own] * inverse_units[own];
      const double own_work = a[own] < kBarred ? b[own] : kInfinity;
      time = own_time < time ? own_time : time;
      work = own_work < work ? own_work : work;
    }
    times[i] = time;
    parallel[i] = work * inverse_speed[0];  // Only an instance of one original has speeds.
  });
  const Pigeonhole crowded =
      sorting ? pigeonhole(times, instance.machines()) : Pigeonhole{std::ranges::max(times), 1};
  const double longest = crowded.time * inverse_speed[0];
  const double mean = std::accumulate(times.begin(), times.end(), 0.0) / speeds;
  const double per_unit = std::accumulate(parallel.begin(), parallel.end(), 0.0) / allowed.total();
  const double target = provably_below(instance, std::max({longest, mean, per_unit}));
  if (target == 0) return {};
  if (per_unit > std::max(longest, mean))
    return {target, {std::move(parallel), std::midpoint(target, per_unit)}};
  if (longest >= mean) {
    std::vector<int> order(times.size());
    std::iota(order.begin(), order.end(), 0);
    const auto end = order.begin() + static_cast<std::ptrdiff_t>(crowded.tasks);
    std::ranges::nth_element(order, end - 1, {}, [&](int i) { return std::pair(-times[i], i); });
    std::ranges::fill(times, 0);
    std::for_each(order.begin(), end, [&](int i) { times[i] = 1; });
  }
  return {target, {std::move(times), 0}};
}

double mean_load(const DurationList& list) {
  return std::accumulate(list.durations.begin(), list.durations.end(), 0.0) /
         std::accumulate(list.speeds.begin(), list.speeds.end(), 0.0);
}

}  // namespace evenspan
