// Solves the master, the continuous relaxation over a mix's patterns, by a primal-dual interior-point method.
//
//   minimise T  subject to   Σ_c y_ic = 1 for each task            (π)
//                            0 <= y_ic <= w_c                      (η, ζ)
//                            Σ_i y_ic time_ic <= w_c T             (λ)
//                            Σ_c w_c = count for each kind, w >= 0 (ς)
//                            Σ_c w_c u_c <= N                      (μ)
//
// In Newton's equations each pair, and then each task's price, drops out by itself. That leaves a dense
// system in the patterns' weights and rates, μ and T, whose size does not grow with the tasks.
#pragma once

#include <vector>

#include "bound/task_newton.hpp"
#include "support/budget.hpp"
#include "support/symmetric_matrix.hpp"

namespace evenspan {

struct MasterStep {
  double primal = 0;  ///< The part of the way to a feasible mix that it went.
  double gap =
      0;  ///< The master's duality gap after it, over the mix's capacity. NaN if the step broke down.
  Work work = 0;
};

class Master {
 public:
  explicit Master(Mix& mix) : mix_(mix) {}

  /// One step of Mehrotra's predictor and corrector.
  MasterStep step();

 private:
  struct PatternTerms {
    int place =
        -1;  ///< Of its weight among the unknowns. A kind's heaviest pattern has none, and takes the rest.
    int heaviest = 0;
    double paid = 0;  ///< μ u
    double room = 0;  ///< λ times the time that settled tasks leave.
    double shortfall_target = 0;
    double idle_target = 0;
    double shortfall_change = 0;
    double idle_change = 0;
  };

  template <class Body>
  void each_chunk(const Body& body);
  void number_unknowns();
  void couple_sparse(int part, int parts);
  void couple_dense(int part, int parts);
  Work couple();
  void add_patterns();
  void solve_patterns(Aim aim);
  Effect follow();
  void advance_patterns(double primal, double dual);
  double products() const;
  PatternSums sums_of(int pattern) const;

  Mix& mix_;
  std::vector<TaskNewton> chunks_;
  std::vector<PatternTerms> patterns_;
  std::vector<PatternChange> changes_;
  SymmetricMatrix matrix_;
  std::vector<double> side_;
  std::size_t pairs_ = 0;
  int rates_ = 0;  ///< The places of the unknowns: first the weights, then from here the rates, μ and T.
  int unit_ = 0;
  int target_ = 0;
  double spare_units_ = 0;  ///< μ (N - Σ w u)
  double unit_change_ = 0;  ///< Relative, as is that of T.
  double idle_units_change_ = 0;
};

}  // namespace evenspan
