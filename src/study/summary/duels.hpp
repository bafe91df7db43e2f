// Two methods on the same instances, and the verdict that the rows bear out.
#pragma once

#include "study/summary/population.hpp"

namespace evenspan {

enum class Ruling {
  beats,
  loses,
  mixed,  ///< The test finds a difference, but the wins and the means do not all point the same way.
  level,
  too_few,
};

struct Duel {
  Duel(const Population& instances, std::size_t first, std::size_t second);

  std::size_t first;
  std::size_t second;
  double wins = 0;  ///< Shares, of the first.
  double ties = 0;
  double losses = 0;
  /// The geometric mean of the first's makespan over the second's, less 1, where both have one.
  Interval excess;
  std::int64_t compared = 0;  ///< Those instances.
  /// Of the paired t-test on the logarithms of the makespans. Where a run failed, or there is no spread to
  /// test by, it is of the sign test.
  double p = 1;
  double corrected_p = 1;
  Ruling verdict = Ruling::too_few;  ///< Set by judge().

  Ruling if_different = Ruling::mixed;
  Ruling otherwise = Ruling::too_few;
};

/// Gives the verdicts, with Holm's correction for all of these at once.
void judge(std::span<Duel> duels);

/// Whether a test that finds nothing among these instances means that there is little to find.
bool enough_to_be_level(const Population& instances);

/// Every pair of methods. The focus's comparisons are corrected among themselves, and so are the others.
class Tournament {
 public:
  explicit Tournament(const Population& instances);

  /// The focus against each other method, in their order.
  std::span<const Duel> of_focus() const { return std::span(duels_).first(methods_ - 1); }
  const Duel& between(std::size_t one, std::size_t other) const;
  Ruling verdict(std::size_t one, std::size_t other) const;
  /// The methods without a failure that no other such method beats.
  const std::vector<std::size_t>& unbeaten() const { return unbeaten_; }
  /// The method without a failure that beats every other.
  std::optional<std::size_t> best() const;

 private:
  std::size_t methods_;
  std::vector<Duel> duels_;
  std::vector<std::size_t> places_;  ///< In duels_, by one * methods_ + other.
  std::vector<std::size_t> unbeaten_;
};

/// The one with the least mean gap of those with fewest failures, or with the least mean rank if there are no
/// gaps. It is no verdict.
std::optional<std::size_t> front_runner(const Population& instances, std::optional<std::size_t> but = {});

}  // namespace evenspan
