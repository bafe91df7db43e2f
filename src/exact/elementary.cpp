#include "exact/elementary.hpp"

#include <algorithm>
#include <numeric>

#include "model/limits.hpp"
#include "system/parallel.hpp"

namespace evenspan {

Proof elementary_proof(const Instance& instance, bool divisible) {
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
  const auto task = std::ranges::max_element(times) - times.begin();
  const double longest = times[task] * inverse_speed[0];
  const double mean = std::accumulate(times.begin(), times.end(), 0.0) / speeds;
  const double per_unit = std::accumulate(parallel.begin(), parallel.end(), 0.0) / allowed.total();
  const double target = provably_below(instance, std::max({longest, mean, per_unit}));
  if (target == 0) return {};
  if (per_unit > std::max(longest, mean))
    return {target, {std::move(parallel), std::midpoint(target, per_unit)}};
  if (longest >= mean) {
    std::ranges::fill(times, 0);
    times[task] = 1;
  }
  return {target, {std::move(times), 0}};
}

double mean_load(const DurationList& list) {
  return std::accumulate(list.durations.begin(), list.durations.end(), 0.0) /
         std::accumulate(list.speeds.begin(), list.speeds.end(), 0.0);
}

}  // namespace evenspan
