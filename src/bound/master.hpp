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

#include "bound/mix.hpp"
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
  /// A pair follows its margin z = π - cost and its pattern's weight: Δy = spread (Δz + pull) + follow Δw.
  struct PairTerms {
    double spread;
    double follow;
    double loss_target;  ///< Δη where y stays.
    double gain_target;  ///< Δζ where w - y stays.
    double cover_change;
    double lesser_change;  ///< Of the lesser of η and ζ, which has all its digits.
  };
  struct TaskTerms {
    double inverse_spread;  ///< Over the sum of its pairs'.
    double missing;         ///< Cover.
    double outside_target;
    double own_change;  ///< Of its price, were the patterns to stay.
    double change;
    double outside_change;
  };
  /// Sums over a pattern's pairs.
  struct PatternSums {
    double gain = 0;
    double cost = 0;
    double followed_cost = 0;
    double rate_curvature = 0;
    double weight_curvature = 0;
    double weight_side = 0;
    double rate_side = 0;
  };
  struct PatternTerms {
    int place =
        -1;  ///< Of its weight among the unknowns. A kind's heaviest pattern has none, and takes the rest.
    int heaviest = 0;
    double rate = 0;
    double weight = 0;
    double paid = 0;  ///< μ u
    double room = 0;  ///< λ times the time that settled tasks leave.
    double shortfall_target = 0;
    double idle_target = 0;
    double weight_change = 0;
    double rate_change = 0;  ///< Relative, as are those of μ and T.
    double shortfall_change = 0;
    double idle_change = 0;
    double inverse_new_weight = 0;
    double weight_growth = 0;
  };
  /// How a step would change the variables and their multipliers.
  struct Effect;
  struct ChunkTerms {
    std::vector<PairTerms> pairs;
    std::vector<TaskTerms> tasks;
    std::vector<PatternSums> sums;
    double products = 0;
    double miscovered = 0;  ///< Σ π |1 - Σ y|
    Work coupling_work = 0;
  };
  /// The products that a step aims at: κ, less this part of the last step's own products.
  struct Aim {
    double centre;
    double correction;
  };

  template <class Body>
  void each_chunk(const Body& body);
  void number_unknowns();
  void linearise(const TaskChunk& chunk, ChunkTerms& terms) const;
  void couple(int part, int parts);
  void add_patterns();
  void aim_tasks(const TaskChunk& chunk, ChunkTerms& terms, Aim aim) const;
  void solve_patterns(Aim aim);
  Effect follow_tasks(const TaskChunk& chunk, ChunkTerms& terms) const;
  Effect follow();
  void advance_tasks(TaskChunk& chunk, ChunkTerms& terms, double primal, double dual, double centre);
  void advance_patterns(double primal, double dual);
  double products() const;
  PatternSums sums_of(int pattern) const;

  Mix& mix_;
  std::vector<ChunkTerms> chunks_;
  std::vector<PatternTerms> patterns_;
  SymmetricMatrix matrix_;
  std::vector<double> side_;
  std::size_t pairs_ = 0;
  int rates_ = 0;  ///< The places of the unknowns: first the weights, then from here the rates, μ and T.
  int unit_ = 0;
  int target_ = 0;
  double spare_units_ = 0;  ///< μ (N - Σ w u)
  double unit_change_ = 0;
  double idle_units_change_ = 0;
};

}  // namespace evenspan
