// Tiny random instances whose times span six orders of magnitude, with zeros, equal machines, equal tasks,
// bars and limits.
#pragma once

#include <cmath>

#include "base/numeric/random.hpp"
#include "evenspan/instance.hpp"

namespace evenspan {

inline void add_limits(InstanceData& data, double even, Random& random) {
  for (int k = 0; k < data.machines; ++k) {
    const double low = random.below(2) == 0 ? std::floor(even * random.uniform()) : 0;
    data.min_units.push_back(low);
    data.max_units.push_back(random.below(2) == 0 ? std::floor(low + 1 + 2 * even * random.uniform())
                                                  : HUGE_VAL);
  }
}

inline Instance spread_instance(std::uint64_t seed) {
  Random random(derive_seed(seed, 0));
  const auto one_in = [&](int count) { return random.below(count) == 0; };
  const int n = 1 + random.below(8);
  const int m = 1 + random.below(5);
  const std::int64_t units = m + (one_in(3) ? 0 : std::llround(random.log_uniform({1, 1e4})));
  const bool serial = !one_in(3);
  const bool parallel = !serial || !one_in(4);
  const double zeros = one_in(2) ? 0.3 * random.uniform() : 0;
  const auto time = [&](bool any) {
    return !any || random.uniform() < zeros ? 0 : random.log_uniform({1e-3, 1e3});
  };
  const bool equal_machines = one_in(4);
  const bool equal_tasks = one_in(4);
  InstanceData data{n, m};
  for (int at = 0; at < n * m; ++at) {
    const int from = equal_tasks && at / m == 1 ? at - m : equal_machines && at % m == 1 ? at - 1 : at;
    data.a.push_back(from < at ? data.a[from] : time(serial));
    data.b.push_back(from < at ? data.b[from] : time(parallel));
  }
  for (int i = one_in(5) ? 0 : n; i < n; ++i) {
    for (int k = 0, kept = random.below(m); k < m; ++k) {
      if (k != kept && one_in(2)) data.a[i * m + k] = kBarred;
    }
  }
  if (one_in(5)) add_limits(data, static_cast<double>(units) / m, random);
  return {std::move(data), units};
}

}  // namespace evenspan
