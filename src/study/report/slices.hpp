// The cells across which one size varies on its own.
#pragma once

#include <map>

#include "study/summary/population.hpp"

namespace evenspan {

enum class Size { tasks, machines, units };

struct Slice {
  /// Each value of the size has cells of the same other sizes. No two of one value share their times.
  std::map<double, std::vector<const Cell*>> cells;
  std::string held;          ///< Such as "N = 10m".
  bool per_machine = false;  ///< Whether the values are N / m.
};

/// The one with most instances; empty if the size never varies while the others stay. The units stay if N
/// does, or N / m.
Slice widest_slice(const Population& family, Size size);

}  // namespace evenspan
