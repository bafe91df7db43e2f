// How a run's work is dealt to rounds, and a round's to its jobs. No part of the method is here.
//
// Under a work budget all of this follows from counted work alone, so threads change nothing. Under a clock
// it follows the pool and the time left.
#pragma once

#include <functional>
#include <vector>

#include "problem/model/problem.hpp"

namespace evenspan {

/// A round has work for `width` jobs of `slice` each.
struct Round {
  int width;
  Work slice;
};

/// The work budget of a run; infinite under a time limit alone. `scale` is 1 for a search.
Work work_limit(double pairs, const SolveOptions& options, double scale);

class RoundDealer {
 public:
  RoundDealer(const Deadline& deadline, Work limit, bool proving, int threads);

  Work spent() const { return spent_; }
  bool used_up() const { return spent_ >= limit_; }
  Round next_round(Work shortest_attempt);
  /// Whether the prover has passed its quotas by more than this round's work, since it ends each step that it
  /// begins. A round without it pays that much back.
  bool prover_owes() const { return overdrawn_ > round_.width * round_.slice; }
  /// Gives the prover's jobs these quotas, and the rest of the round to attempts. Returns how many attempts.
  int deal(std::vector<Work> prover_quotas);
  /// For work done between rounds.
  Budget& planning() { return planning_; }

  using Job = std::function<void(int index, Budget& budget)>;
  /// Runs the round's jobs in parallel, and counts their work.
  void run(const Job& prove, const Job& attempt);

 private:
  const Deadline& deadline_;
  Work limit_;
  bool proving_too_;
  double least_width_;
  double begin_;
  Work wanted_ = 0;  ///< For the next round.
  Work spent_ = 0;
  Work overdrawn_ = 0;  ///< By the prover.
  Round round_{};
  std::vector<Work> quotas_;  ///< The prover's, then the attempts'.
  int proving_ = 0;
  Budget planning_;
};

}  // namespace evenspan
