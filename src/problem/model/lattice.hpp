// The makespans that can occur. Where the times are whole numbers they lie apart, and a bound rises to the
// next.
#pragma once

#include <algorithm>

#include "base/system/budget.hpp"
#include "problem/model/rules.hpp"

namespace evenspan {

/// Targets lie this fraction below a makespan, so that ruling one out proves the makespan optimal.
inline constexpr double kTargetMargin = 2.5e-10;

inline double just_below(double makespan) {
  return makespan * (1 - kTargetMargin);
}

/// The same, but far enough for the checker's allowance for rounding, which grows with the instance.
inline double provably_below(const Instance& instance, double makespan) {
  return makespan * (1 - std::max(kTargetMargin, 4 * rounding_error(instance)));
}

class Lattice {
 public:
  /// If the deadline passes before it has seen all times, it takes them for real numbers.
  Lattice(const Instance& instance, bool divisible, const Deadline& deadline = {});

  /// The same times in another variant.
  Lattice as_divisible(bool divisible) const {
    Lattice other = *this;
    other.divisible_ = divisible;
    return other;
  }

  /// Whether any b is above 0; otherwise the split is of no account.
  bool uses_units() const { return uses_units_; }
  /// The greatest common divisor of all times where they are whole numbers, and 0 otherwise.
  double quantum() const { return quantum_; }

  /// A bound that holds once no schedule ends by `target`, and is at least lift(target). With whole units it
  /// is the next makespan that can occur.
  double bound_above(double target) const { return divisible_ ? lift(target) : next_makespan(target); }
  /// The highest target that admits the same schedules as `target`.
  double lift(double target) const { return std::max(target, next_makespan(target) * below_); }

 private:
  double next_makespan(double target) const;

  bool divisible_;
  bool uses_units_;
  double quantum_;
  double counts_ = 1;  ///< The most units that a machine can have, if they matter.
  double below_;
};

}  // namespace evenspan
