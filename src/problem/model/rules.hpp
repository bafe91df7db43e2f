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

/// Some machine that the task may run on: task mod m, or the next after it.
inline int some_machine(const Instance& instance, int task) {
  int machine = task % instance.machines();
  while (instance.has_bars() && instance.barred(task, machine)) machine = (machine + 1) % instance.machines();
  return machine;
}

/// The relative error that a sum over the tasks and machines can gather: eight times the (n + m) 2^-53 of a
/// plain sum, with 16 more terms for the few operations around it.
inline double rounding_error(const Instance& instance) {
  return 8 * (instance.tasks() + instance.machines() + 16.0) * 0x1p-53;
}

/// The units that each machine may have. The instance must outlive it.
class AllowedUnits {
 public:
  AllowedUnits(const Instance& instance, bool divisible)
      : minima_(instance.min_units()),
        maxima_(instance.max_units()),
        machines_(instance.machines()),
        floor_(divisible ? 0 : 1),
        total_(static_cast<double>(instance.units())),
        spare_(total_ - floor_ * machines_) {
    for (const double minimum : minima_) spare_ -= std::max(0.0, minimum - floor_);
    if (divisible && !minima_.empty()) doubt_ = rounding_error(instance) * spare_;
  }

  /// Whether the instance has limits of its own.
  bool limited() const { return !minima_.empty() || !maxima_.empty(); }
  int machines() const { return machines_; }
  double total() const { return total_; }
  /// What is left once each machine has its least.
  double spare() const { return spare_; }

  double least(int machine) const { return minima_.empty() ? floor_ : std::max(floor_, minima_[machine]); }
  /// Its own maximum, which may be infinite.
  double cap(int machine) const { return maxima_.empty() ? kInfinity : maxima_[machine]; }
  /// No schedule gives it more, since the others need their least. For real units it errs on the high side,
  /// as the checker's own sum does.
  double most(int machine) const {
    return std::min({cap(machine), total_, least(machine) + spare_ + doubt_});
  }
  double clamp(int machine, double units) const { return std::clamp(units, least(machine), cap(machine)); }

 private:
  std::span<const double> minima_;
  std::span<const double> maxima_;
  int machines_;
  double floor_;
  double total_;
  double spare_;
  double doubt_ = 0;
};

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
