// The tasks' side of the master's Newton step, for one chunk. Each pair, and then each task's price, drops
// out of the equations by itself, and follows once the patterns' changes are known.
#pragma once

#include <algorithm>
#include <vector>

#include "bound/mix.hpp"
#include "support/budget.hpp"

namespace evenspan {

/// The products of variables and multipliers that a step aims at: κ, less this part of the last step's own.
struct Aim {
  double centre;
  double correction;
};

/// What the pairs need to know of a pattern.
struct PatternChange {
  double rate = 0;
  double weight = 0;
  double rate_change = 0;  ///< Relative.
  double weight_change = 0;
};

/// Sums over a pattern's pairs.
struct PatternSums {
  enum : std::uint8_t { kGain, kCost, kFollowedCost, kRateCurvature };
  enum : std::uint8_t { kWeightSide, kRateSide, kWeightCurvature };
  Four state{};
  Four sides{};
};

/// How a step would change the variables and their multipliers.
struct Effect {
  /// The relative falls of the primal variables, or of the multipliers.
  struct Falls {
    double strict = 0;  ///< The largest of those that must stay above 0.
    double largest = 0;
    double squares = 0;

    void merge(const Falls& more) {
      *this = {std::max(strict, more.strict), std::max(largest, more.largest), squares + more.squares};
    }
  };

  Falls primal;
  Falls dual;
  double by_primal = 0;  ///< The sum of the products changes by this times the primal step's length,
  double by_dual = 0;    ///< this times the dual's,
  double by_both = 0;    ///< and this times both.

  void note(double variable, double change, double multiplier, double multiplier_change) {
    by_primal += change * multiplier;
    by_dual += variable * multiplier_change;
    by_both += change * multiplier_change;
  }
};

class TaskNewton {
 public:
  using Patterns = std::vector<PatternChange>;

  /// Sets up the predictor's equations.
  void linearise(const TaskChunk& chunk, const Patterns& patterns, const std::vector<double>& prices);
  /// Changes their right sides to the corrector's.
  void aim(const TaskChunk& chunk, Aim aim);
  /// Finds the tasks' and the pairs' changes from the patterns'.
  void follow(const TaskChunk& chunk, const Patterns& patterns);
  /// Takes the step, with these lengths.
  void advance(TaskChunk& chunk, double primal, double dual, double centre, std::vector<double>& prices);

  /// How a pair's cover changes with its pattern's weight, and falls with its relative rate.
  double by_weight(std::size_t pair) const { return pairs_[pair / kFour].follow[pair % kFour]; }
  double by_rate(std::size_t pair) const { return pairs_[pair / kFour].spread_cost[pair % kFour]; }
  /// How an open task's price changes with the cover that it lacks.
  double inverse_spread(std::size_t open) const { return tasks_[open].inverse_spread; }

  const PatternSums& sums(int pattern) const { return sums_[pattern]; }
  const Effect& effect() const { return effect_; }
  double products() const { return products_; }
  /// Σ π |1 - Σ y|
  double miscovered() const { return miscovered_; }

 private:
  /// A pair follows its margin z = π - cost and its pattern's weight: Δy = spread (Δz + pull) + follow Δw.
  struct PairTerms {
    Four weight;
    Four cost;
    Four spread;
    Four spread_cost;
    Four follow;
    Four loss_target;  ///< Δη where y stays.
    Four gain_target;  ///< Δζ where w - y stays.
    Four weight_change;
    Four margin_change;
    Four cover_change;
    Four lesser_change;  ///< Of the lesser of η and ζ, which has all its digits.
  };
  struct TaskTerms {
    Four sums;      ///< Of its pairs' covers, spreads and pulls.
    double pulled;  ///< The cover that they would gain or lose at its present price; 0 between passes.
    double inverse_spread;  ///< Over the sum of its pairs'.
    double missing;         ///< Cover.
    double inverse_loss;    ///< Of its outside pair.
    double inverse_cover;
    double outside_target;
    double own_change;  ///< Of its price, were the patterns to stay.
    double change;
    double outside_change;
  };

  Four of_tasks(const PairBlock& block, double TaskTerms::*part) const;
  void linearise_pairs(const TaskChunk& chunk, const Patterns& patterns);
  void sum_patterns(const TaskChunk& chunk);
  void follow_pairs(const TaskChunk& chunk);
  void advance_pairs(TaskChunk& chunk, double primal, double dual, double centre);

  std::vector<PairTerms> pairs_;
  std::vector<TaskTerms> tasks_;
  std::vector<PatternSums> sums_;
  Effect effect_;
  double products_ = 0;
  double miscovered_ = 0;
};

}  // namespace evenspan
