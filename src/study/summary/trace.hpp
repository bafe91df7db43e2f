// A run's improvements: as a line of trace.jsonl, and summed over many runs.
#pragma once

#include <array>

#include "base/text/json_writer.hpp"
#include "study/plan/row.hpp"

namespace evenspan {

/// Adds the lists `seconds` and `makespans`. A method that reports no improvements has one, at its end.
void add_trace(const Outcome& outcome, JsonWriter& json);
std::vector<Progress> read_trace(std::string_view line);

/// How a method's runs stand at each time of a logarithmic grid.
class TimeCurves {
 public:
  static constexpr int kTimes = 176;
  /// A run reaches a target once it is this close to the best makespan of any method on its instance.
  static constexpr std::array<double, 2> kTargets = {0.01, 1e-9};

  /// A failed run has no points. `reference` is what its gap is measured against, or NaN.
  void add(std::span<const Progress> trace, double reference, double best);
  /// With a `weight`, all of the other's runs together count as so many.
  void merge(const TimeCurves& other, std::optional<double> weight = {});

  struct Point {
    double seconds;
    double value;
  };
  /// The mean gap wherever it changes, from the time at which every run that has one has a schedule.
  std::vector<Point> gaps() const;
  /// The share of all runs that have reached the target, wherever it changes.
  std::vector<Point> reached(std::size_t target) const;

 private:
  /// Four to each doubling, from 2^-24.
  static double seconds_at(int place);

  using Changes = std::array<double, kTimes>;
  double runs_ = 0;
  double with_gap_ = 0;
  int last_start_ = 0;
  Changes gap_changes_{};
  std::array<Changes, kTargets.size()> arrivals_{};
};

}  // namespace evenspan
