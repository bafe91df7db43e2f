// The values that a time may have.
#pragma once

#include <cmath>
#include <string_view>

namespace evenspan {

// Between these, no product or quotient that the bounds form can overflow or underflow.
inline constexpr double kMinTime = 1e-100;
inline constexpr double kMaxTime = 1e100;

inline bool valid_time(double time) {
  return time <= kMaxTime && (time == 0 ? kMinTime : time) >= kMinTime;  // In this form it vectorises.
}

/// Why a time is not valid, as the end of a sentence about it.
inline std::string_view time_fault(double time) {
  if (std::isnan(time)) return "is not a number";
  if (time < 0) return "is negative; times must be 0 or more";
  if (std::isinf(time)) return "is infinite; only a bars a pair in that way";
  return "is out of range; a time is 0 or lies between 1e-100 and 1e100";
}

}  // namespace evenspan
