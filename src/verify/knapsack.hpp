// The checker's own knapsacks, in extended precision, written to be read rather than to be fast.
#pragma once

#include <vector>

namespace evenspan::plain {

using Real = long double;

struct Item {
  Real profit;
  Real weight;
};

class Knapsack {
 public:
  /// Drops the items that have no profit or cannot fit.
  Knapsack(std::vector<Item> items, Real capacity);

  /// The profit per weight of the first item that does not fit in the greedy order, or 0.
  Real rate() const { return rate_; }
  /// The profit of a real packing.
  Real greedy() const { return greedy_; }
  /// No packing is worth more.
  Real fractional() const { return fractional_; }

  /// The best packing's profit if that passes `floor` by more than `slack`; to within `slack` anyway.
  /// Counts `steps` down, and the result means nothing once they are below 0.
  Real best(Real floor, Real slack, double& steps) const;

 private:
  std::vector<Item> items_;  ///< By falling profit per weight.
  Real capacity_;
  Real rate_ = 0;
  Real greedy_ = 0;
  Real fractional_ = 0;
};

}  // namespace evenspan::plain
