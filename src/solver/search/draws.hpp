// Cheap random choices for the inner loops of the local searches, several from one word.
#pragma once

#include <array>

#include "base/numeric/random.hpp"

namespace evenspan {

/// Evenly spaced quantiles of the exponential distribution: how many temperatures a move may cost.
inline const std::array<float, 1024>& allowances() {
  static const auto table = [] {
    std::array<float, 1024> values{};
    for (int j = 0; j < 1024; ++j) values[j] = static_cast<float>(-portable_log((j + 0.5) / 1024));
    return values;
  }();
  return table;
}

/// An index below `count`, from the lowest `width` bits.
inline std::size_t pick(std::uint64_t bits, unsigned width, std::size_t count) {
  return ((bits & ((1ULL << width) - 1)) * count) >> width;
}

}  // namespace evenspan
