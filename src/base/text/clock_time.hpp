// Times that are written as a clock shows them, and the units of those that are not.
#pragma once

#include <optional>
#include <string_view>

namespace evenspan {

/// The seconds of MM:SS, HH:MM:SS, Slurm's D-HH:MM:SS, "2 days 01:30:00" as pandas and Python write it, the
/// shell's 1m30.5s or 42s, or ISO 8601's PT1M30S. The seconds may have decimals.
std::optional<double> parse_clock_time(std::string_view text);

/// How many of a unit such as "ms" or "min" make a second, as a fraction.
struct TimeUnit {
  double seconds;
  double count;

  double in_seconds(double time) const { return time * seconds / count; }
  bool operator==(const TimeUnit&) const = default;
};
std::optional<TimeUnit> parse_time_unit(std::string_view word);

}  // namespace evenspan
