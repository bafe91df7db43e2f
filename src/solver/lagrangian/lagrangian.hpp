// The search for prices that rule out a target T.
//
// The problem. Give task i a price π_i and a unit the price μ >= 0, in place of the constraints that each
// task runs once and that the units sum to at most N. The machines are then independent, and
//
//   surplus(π, μ) = Σ_i π_i - μ N - Σ_k max_u (K_k(u) - μ u),
//   K_k(u) = max Σ_{i in S} π_i  over the sets S with  Σ_{i in S} (a_ik + b_ik / u) <= T.
//
// A schedule that ends by T makes the surplus at most 0 at all prices, so a surplus above 0 rules T out.
//
// The method is Lagrangian relaxation, solved by stabilised column generation. The surplus is concave. Each
// round, a model made of the known columns (S, u) proposes prices near the best so far, the centre
// (dual_model.hpp). Pricing finds the true surplus there, and new columns (pricer.hpp). The centre moves if
// the surplus rose.
#pragma once

#include <vector>

#include "solver/lagrangian/dual_model.hpp"

namespace evenspan {

/// The fractional schedule of each machine of an orbit.
struct OrbitColumns {
  Orbit machines;
  std::vector<WeightedColumn> columns;
};

/// What one solve of the dual hands on to the next.
struct WarmStart {
  Prices prices;
  double step = 0;  ///< Of the proximal model.
  std::vector<OrbitColumns> orbits;
};

enum class Verdict {
  refuted,    ///< Proved: no schedule of the domain ends by the target.
  plausible,  ///< The method has converged short of a proof.
  undecided,
};

struct Evaluation {
  double surplus = 0;   ///< Proved, after every allowance for rounding error.
  double estimate = 0;  ///< From the best columns found; at least `surplus`.
};

/// Replaces each task of the column that `allowed` does not mark by an equal one that it does, or else drops
/// it.
void adapt_column(const Problem& problem, std::vector<char>& allowed, Column& column);

class LagrangianDual {
 public:
  /// `domain` may be null for the whole problem, and must outlive this.
  LagrangianDual(const Problem& problem, const Domain* domain, WarmStart start);
  LagrangianDual(const LagrangianDual&) = delete;
  LagrangianDual& operator=(const LagrangianDual&) = delete;
  ~LagrangianDual() = default;

  /// Runs at most `rounds` full rounds. It stops as plausible once `foresight` more rounds at the predicted
  /// gain would fall short. Called again with the same target, it goes on where it was.
  Verdict refute(double target, double rounds, double foresight, Budget& budget);

  /// Evaluates the best prices so far at any target.
  Evaluation evaluate(double target, Budget& budget);

  /// Removes from `domain` what the best prices rule out, which must then be propagated. False if they rule
  /// out all of it.
  bool fix_by_reduced_cost(double target, Domain& domain, Budget& budget);

  /// The best prices so far; after `refuted`, the proof.
  const Prices& prices() const { return centre_; }
  /// About the target at which their surplus would be 0, seen from the last one. A machine's earnings go
  /// roughly with its time, so the surplus falls by Σ π / T for each step of T.
  double break_even() const;
  WarmStart warm_start() const;
  /// How many rounds it has run, counted as for refute().
  double rounds() const { return rounds_; }

 private:
  void retarget(double target, Budget& budget);
  Evaluation price_all(const Prices& prices, double target, bool thorough, Budget& budget);
  void keep_columns(Budget& budget);
  void rescale();

  DualScope scope_;
  const Problem& problem_;
  std::unique_ptr<DualModel> model_;     ///< For the present target.
  std::vector<OrbitColumns> inherited_;  ///< Until the first target is known.
  std::vector<Pricer> pricers_;          ///< By orbit, as is the next.
  std::vector<PricingResult> priced_;
  Prices centre_;
  Prices trial_;
  Evaluation at_centre_;
  double step_;
  double target_ = -1;
  double precision_ = 0;  ///< The size of the surplus differences that matter now.
  double rounds_ = 0;
  int most_states_;
  Work pricing_work_;
};

}  // namespace evenspan
