// Evaluating an assignment.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "problem/model/rules.hpp"

namespace evenspan {

/// A makespan within this fraction of a proved bound counts as optimal.
inline constexpr double kOptimalGap = 1e-9;

using Loads = std::vector<Load>;

inline Loads loads_of(const Instance& instance, std::span<const int> assignment) {
  Loads loads(instance.machines());
  for (int i = 0; i < instance.tasks(); ++i) {
    loads[assignment[i]].a += instance.a(i, assignment[i]);
    loads[assignment[i]].b += instance.b(i, assignment[i]);
  }
  return loads;
}

/// Those of the tasks that are barred from every other machine. Empty if the instance has no bars.
inline Loads tied_loads(const Instance& instance) {
  const auto m = static_cast<std::size_t>(instance.machines());
  Loads loads(instance.has_bars() ? m : 0);
  for (int i = 0; i < instance.tasks() && !loads.empty(); ++i) {
    const std::span<const double> row = instance.a().subspan(i * m, m);
    if (std::ranges::count(row, kBarred) + 1 < std::ssize(row)) continue;
    const auto k = static_cast<int>(std::ranges::min_element(row) - row.begin());
    loads[k] = {loads[k].a + instance.a(i, k), loads[k].b + instance.b(i, k)};
  }
  return loads;
}

inline double makespan_of(const Loads& loads, std::span<const double> units) {
  double makespan = 0;
  for (std::size_t k = 0; k < loads.size(); ++k) makespan = std::max(makespan, loads[k].time(units[k]));
  return makespan;
}

/// makespan / reference - 1. Empty where the reference is unknown or only the reference is 0.
inline std::optional<double> gap_between(double makespan, std::optional<double> reference) {
  if (!reference) return std::nullopt;
  if (makespan == *reference) return 0.0;
  if (*reference == 0) return std::nullopt;
  return makespan / *reference - 1;
}

}  // namespace evenspan
