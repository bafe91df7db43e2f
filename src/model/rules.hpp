// The problem's rules: a machine's time and its inverse, and the units that a machine may have.
// verify/ restates them on purpose, since it shares nothing with the solver.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "evenspan/instance.hpp"

namespace evenspan {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

/// The a and b of one task on a machine, or their sums over that machine's tasks.
struct Load {
  double a = 0;
  double b = 0;

  /// The time with these units; 0 / 0 counts as 0.
  double time(double units) const { return b > 0 ? a + b / units : a; }
  /// The same from 1 / units, for loops that cannot afford a division.
  double time_by_inverse(double inverse) const { return a + b * inverse; }
};

inline Load load_of(const Instance& instance, int task, int machine) {
  return {instance.a(task, machine), instance.b(task, machine)};
}

/// The units that one machine may have. With whole units each of the others needs one.
struct AllowedUnits {
  AllowedUnits(const Instance& instance, bool divisible)
      : least(divisible ? 0 : 1),
        most(static_cast<double>(instance.units() - (divisible ? 0 : instance.machines() - 1))) {}

  double least;
  double most;
};

/// The relative error that a sum over the tasks and machines can gather: eight times the (n + m) 2^-53 of a
/// plain sum, with 16 more terms for the few operations around it.
inline double rounding_error(const Instance& instance) {
  return 8 * (instance.tasks() + instance.machines() + 16.0) * 0x1p-53;
}

/// The inverse of Load::time(): at most the units with which `load` ends by `target`, and infinite if no
/// amount does. From a + b / u <= T, u >= b / (T - a). The quotient is shaded by more than its rounding
/// error, so that no allowed u is cut off. The target must already allow for the error in the load's sums.
inline double units_needed(const Load& load, double target, bool divisible) {
  constexpr double kShade = 1 - 0x1p-50;
  if (load.a > target || (load.a == target && load.b > 0)) return kInfinity;
  const double units = load.b > 0 ? load.b / (target - load.a) * kShade : 0;
  return divisible ? units : std::max(1.0, std::ceil(units));
}

}  // namespace evenspan
