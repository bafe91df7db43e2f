// The few machines that are worth trying for each task, under given prices.
#pragma once

#include <span>
#include <vector>

#include "base/numeric/random.hpp"
#include "solver/guide/guide.hpp"

namespace evenspan {

struct Choice {
  int machine;
  float excess;  ///< Its cost above the task's least, over the reach.
};

/// Given an assignment, about this many tasks may move for each machine. More would add cache misses
/// and hardly any finer adjustments.
inline constexpr int kFreeTasksPerMachine = 128;

class Candidates {
 public:
  /// Keeps each task's `most` cheapest machines whose cost is within `reach` of its least, cheapest first.
  /// Ties fall differently for each seed. With an assignment, a task's own machine is kept as well,
  /// and a random sample of the tasks is all that can move.
  /// Past the deadline, the remaining tasks get one arbitrary choice.
  Candidates(const Problem& problem, const Guide& guide, double reach, int most, std::uint64_t seed,
             Budget& budget, std::span<const int> assignment = {});

  std::span<const Choice> choices(int task) const {
    return {choices_.data() + starts_[task], choices_.data() + starts_[task + 1]};
  }
  /// How many choices all earlier tasks have.
  int first_choice(int task) const { return starts_[task]; }
  /// The tasks with more than one choice.
  const std::vector<int>& movable() const { return movable_; }

 private:
  std::vector<Choice> choices_;
  std::vector<int> starts_;
  std::vector<int> movable_;
};

}  // namespace evenspan
