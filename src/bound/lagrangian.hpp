// The Lagrangian relaxation of "every task runs once" and "N units in all", and the search for prices that
// rule out a target.
//
// The surplus Σ π - μ N - Σ_k max_u (K_k(u) - μ u) is concave in the prices, and a surplus above 0 proves
// that no schedule ends by the target. A proximal bundle method maximises it, with a bundle for each machine.
#pragma once

#include <vector>

#include "bound/bundle.hpp"

namespace evenspan {

/// What one solve of the dual hands on to the next.
struct WarmStart {
  Prices prices;
  double step = 0;  ///< 0 lets the method choose.
  std::vector<std::vector<WeightedColumn>> columns;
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

class LagrangianDual {
 public:
  /// `domain` may be null for the whole problem, and must outlive this.
  LagrangianDual(const Problem& problem, const Domain* domain, WarmStart start);

  /// Runs at most `rounds` rounds. It stops as plausible once `foresight` more rounds at the predicted
  /// gain would fall short. Called again with the same target, it goes on where it was.
  Verdict refute(double target, int rounds, double foresight, Budget& budget);

  /// Evaluates the best prices so far at any target.
  Evaluation evaluate(double target, Budget& budget);

  /// Removes from `domain` what the best prices rule out. False if nothing is left.
  bool fix_by_reduced_cost(double target, Domain& domain, Budget& budget);

  /// The best prices so far; after `refuted`, the proof.
  const Prices& prices() const { return centre_; }
  const std::vector<Bundle>& bundles() const { return bundles_; }
  WarmStart warm_start() const;
  /// How many rounds it has run.
  int rounds() const { return rounds_; }
  /// About how many cores its rounds so far could keep busy, from counted work alone.
  double breadth() const { return chain_work_ > 0 ? all_work_ / chain_work_ : 1; }

 private:
  /// Identical machines without a domain, for all of which the first answers.
  struct Kind {
    int first;
    std::vector<int> others;
  };

  void retarget(double target);
  Evaluation price_all(const Prices& prices, double target, Budget& budget);
  void keep_columns(Budget& budget);
  double propose(Budget& budget);
  double income(const Prices& prices) const;
  void rescale();
  void keep_scale();

  const Problem& problem_;
  const Domain* domain_;

  std::vector<int> open_;
  std::vector<Kind> kinds_;
  std::vector<Pricer> pricers_;
  std::vector<Bundle> bundles_;
  std::vector<std::vector<WeightedColumn>> inherited_;  ///< Until the first target is known.
  std::vector<PricingResult> priced_;
  std::vector<double> earnings_;  ///< Of each machine's best column, at the trial prices.
  std::vector<double> marks_;
  std::vector<double> normal_;
  std::vector<double> history_;  ///< The estimate in each round at this target.
  Prices centre_;
  Prices trial_;
  Evaluation at_centre_;
  double step_;
  double target_ = -1;
  double precision_ = 0;  ///< The size of the surplus differences that matter now.
  int rounds_ = 0;
  int misses_ = 0;    ///< Rounds in a row that did not move the centre.
  int hopeless_ = 0;  ///< Rounds in a row whose predicted gain fell short.
  int most_states_;
  Work pricing_work_;
  Work all_work_ = 0;
  Work chain_work_ = 0;  ///< The sweeps, and the longest answer to each request.
};

}  // namespace evenspan
