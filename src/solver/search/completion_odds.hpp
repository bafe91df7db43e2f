// How likely one machine is to end well, given its free capacity and the tasks not yet placed.
#pragma once

#include <vector>

#include "base/numeric/kernels.hpp"
#include "base/system/budget.hpp"

namespace evenspan {

/// Starts from how good each final slack is, and folds in tasks from the last to the first. Each task comes
/// with its chance of landing on this machine. The result after each is kept as a curve of log-odds.
class CompletionOdds {
 public:
  /// Slack s counts exp(-s / scale), and an overrun much less. Loads are multiples of `step`, if above 0.
  CompletionOdds(double scale, double step);

  void fold(double time, double chance);

  /// The curve while this many folded tasks remain to be placed.
  Curve curve(int remaining) const {
    const Level& level = levels_[remaining];
    return {&logs_[level.start], level.count, level.origin, level.density};
  }
  Work work() const;

 private:
  struct Level {
    std::size_t start;
    int count;
    float origin;
    float density;
  };

  void coarsen();
  void store();

  std::vector<float> odds_;
  std::vector<float> next_;
  double origin_ = 0;
  double spacing_;
  double uncertain_tasks_ = 0;  ///< Of those folded in. One with an even chance counts as 1.
  std::vector<float> logs_;
  std::vector<Level> levels_;
};

}  // namespace evenspan
