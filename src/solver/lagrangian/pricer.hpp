// One machine's pricing problem, for prices π and μ and a target T:
//
//   max over u and sets S of  Σ_{i in S} π_i - μ u  such that  Σ_{i in S} (a_i + b_i / u) <= T.
//
// For one u it is a knapsack, of value K(u). The method is best-first branch-and-bound on u. An interval of u
// is bounded by the fractional knapsack at both its ends, under one rate on time (see bound()). The interval
// with the highest bound is halved until its units cost little, and then its 0/1 knapsacks are solved.
#pragma once

#include <vector>

#include "base/numeric/kernels.hpp"
#include "base/system/budget.hpp"
#include "problem/model/prices.hpp"
#include "solver/lagrangian/domain.hpp"

namespace evenspan {

/// Open tasks that one machine can run within the target, and the units that it needs for them.
struct Column {
  std::vector<int> tasks;
  double units = 0;

  double sum(const double* values) const {
    double total = 0;
    for (const int task : tasks) total += values[task];
    return total;
  }
  void add_to(double* values, double amount) const {
    for (const int task : tasks) values[task] += amount;
  }
};

struct WeightedColumn {
  Column column;
  double weight = 0;
};

struct PricingRequest {
  const Prices& prices;
  double target;
  double known;      ///< What a column that is already known earns.
  double tolerance;  ///< The bound may exceed the best column by this much.
  int most_states;   ///< For each 0/1 knapsack.
  /// Otherwise it skips the 0/1 knapsacks that fell far short last time, so the bound may be loose.
  bool thorough = true;
  /// Once it has a column, it stops at this much work or at the deadline, with a looser bound.
  Work most_work = kInfinity;
  const Deadline* deadline = nullptr;
};

struct PricingResult {
  double earned = 0;      ///< By the best column, known or new.
  double upper = 0;       ///< Proved: no column earns more.
  bool improved = false;  ///< Whether `column` beats the known one.
  Column column;
  Work work = 0;
};

/// What the machine gives up, at least, by taking or by leaving each of its open tasks.
struct ReducedCosts {
  std::vector<double> taking;
  std::vector<double> leaving;
  double low = 0;  ///< The units outside [low, high] lose more than the allowance.
  double high = 0;
};

/// Splits the range of u into intervals, bounds each from above, and refines the best until it is settled.
/// The intervals and their rates carry over from one request to the next.
class Pricer {
 public:
  /// Without a domain, every task is open.
  Pricer(const Problem& problem, int machine, const MachineDomain* domain);

  PricingResult price(const PricingRequest& request);

  /// Follows price() for the same prices and target, and counts from its `upper`.
  ReducedCosts reduced_costs(const Prices& prices, double upper, double allowance);

 private:
  struct Interval {
    double low;
    double high;
    double rate;           ///< On the capacity, before taper().
    double relaxed = 0;    ///< The fractional bound under `rate`.
    double upper = 0;      ///< The best bound known.
    bool fresh = false;    ///< Whether the rate was chosen for the current prices.
    bool settled = false;  ///< Whether its 0/1 knapsacks were solved for them.
    double shortfall = 0;  ///< How far they fell below the fractional bound when last solved.
  };
  struct Scratch;

  Scratch& scratch() const;
  void pose(const Prices& prices, Scratch& space);
  double room(double units) const { return target_ - fixed_.time(units); }
  double taper(double units) const { return units / (units + shape_); }
  bool has_chord(double low, double high) const;
  void lay_intervals(double rate);
  void fit_shape(Scratch& space);

  void bound(Interval& interval, Scratch& space) const;
  double break_ratio(double units, double hint, Scratch& space) const;
  void refresh(Interval& interval, Scratch& space) const;
  bool is_leaf(const Interval& interval, double tolerance) const;
  Interval split(Interval& interval) const;
  void settle(Interval& interval, const PricingRequest& request, PricingResult& result, Scratch& space) const;
  void adopt(const std::vector<int>& chosen, double profit, double most_units, PricingResult& result) const;

  void refine(const PricingRequest& request, PricingResult& result, Scratch& space);

  const Problem* problem_;
  const MachineDomain* domain_;

  Load fixed_;
  std::vector<double> times_;  ///< With a domain: its tasks' a, then their b.
  std::vector<Interval> intervals_;
  double low_;
  double high_;
  double shape_ = 0;

  Items items_{};
  double target_ = 0;
  double unit_price_ = 0;
  double least_units_ = 0;
};

}  // namespace evenspan
