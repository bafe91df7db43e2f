// Closes in on one machine's max over u of K(u) - μ u, from above and from below. K counts only open tasks.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "problem/verify/knapsack.hpp"
#include "problem/verify/node.hpp"

namespace evenspan::plain {

/// Prices, and the steps that may still be spent on them.
struct Market {
  const Claim& claim;
  std::vector<double> task_prices;
  double unit_price;
  double mean_price;
  double steps;
  double quantum = 0;  ///< Above 0 if every task's price is exactly a multiple of it.

  /// More than the error that a knapsack's upper bounds leave to their user.
  double error() const { return 8 * kEpsilon * mean_price * static_cast<double>(task_prices.size()); }
  /// The most that tasks can be worth, given a knapsack's upper bound on that.
  double whole(double upper) const {
    return quantum > 0 ? std::min(upper, std::floor((upper + error()) / quantum) * quantum) : upper;
  }
};

class Earnings {
 public:
  Earnings(Market& market, const Machine& machine);

  /// Proved, but for a rounding error of 8 ε (Σ π + μ N).
  double upper() const;
  /// About what the machine can really earn. It only guides the work.
  double lower() const { return lower_; }
  /// The same, if it may take fractions of tasks.
  double fractional_lower() const { return fractional_lower_; }

  /// Works on the range of units with the highest bound. `slack` is an error that may be left in it.
  /// `fractional` says that the 0/1 knapsack is not known to be needed.
  void refine(double slack, bool fractional);
  /// Works on all ranges whose bound lies above the floor, until each is narrow and its knapsack solved.
  /// `part` scales the width that counts as narrow.
  void sharpen(double floor, double part);

  bool may_take(int task) const { return std::ranges::binary_search(tasks_, task); }
  /// The same machine, if it must take or must leave one of its open tasks, or keep to these units.
  Earnings taking(int task) const;
  Earnings leaving(int task) const;
  Earnings within(Span span) const;
  /// The upper() of the first two, without making them.
  double upper_taking(int task) const;
  double upper_leaving(int task) const;

 private:
  struct Range {
    Span units;
    double upper;
    double relaxed = kEndless;  ///< The fractional knapsack at its most units, less the price of its least.
    double rate = 0;            ///< That knapsack's rate.
    bool solved = false;
  };

  Item item(int task, double units) const;
  double room(double units) const;
  Knapsack knapsack(double units) const;
  double convex_bound(Span units, double rate) const;
  double doubt(const Range& range) const;
  void relax(Range& range);
  void solve(Range& range, double floor, double slack);
  void split(std::size_t place);
  double bound_taking(const Range& range, int task) const;
  double bound_leaving(const Range& range, int task) const;
  Earnings changed() const;

  Market* market_;
  int index_;
  std::vector<int> tasks_;
  double a_;
  double b_;
  double earned_ = 0;  ///< From the task that it must take.
  bool uses_units_;
  std::vector<Range> ranges_;
  double lower_ = -kEndless;
  double fractional_lower_ = -kEndless;
};

}  // namespace evenspan::plain
