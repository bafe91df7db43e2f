// The checker's own 0/1 knapsack, written to be read rather than to be fast.
#pragma once

#include <limits>
#include <vector>

namespace evenspan::plain {

static_assert(std::numeric_limits<double>::is_iec559);

/// No operation on doubles is off by more than half of this, relative to its result.
inline constexpr double kEpsilon = 0x1p-52;
inline constexpr double kEndless = std::numeric_limits<double>::infinity();

struct Item {
  double profit;
  double weight;
};

/// The capacity must allow for an error of 2 count ε in the weight of a packing. The upper bounds allow for
/// their own rounding errors, but for one of 4 ε times all profits.
class Knapsack {
 public:
  Knapsack(std::vector<Item> items, double capacity);

  /// The profit per weight of the first item that does not fit in the greedy order, or 0.
  double rate() const { return rate_; }
  /// About the profit of a real packing.
  double greedy() const { return greedy_; }
  /// No packing is worth more. Going against the sign of an item's gain, profit - rate weight, costs that
  /// gain.
  double fractional() const { return fractional_ + margin_; }
  /// What its upper bounds allow for their own rounding.
  double margin() const { return margin_; }

  struct Best {
    double found;  ///< About the profit of a real packing, unless it is the floor.
    double upper;
  };
  /// Packings worth less than the floor, or than the best plus the slack, are not told apart. It counts
  /// `steps` down, and stops with the fractional bound once they are below 0.
  /// Where states abound and `may_count`, it stops sooner if counting items removes most of the doubt.
  Best best(double floor, double slack, double& steps, bool may_count = false) const;
  /// The bound from the number of items in a packing. It is not pursued below `enough`.
  Best by_counting(double enough, double& steps) const;

 private:
  Best by_long_items(double floor, double slack, double& steps) const;
  Best on_side(double count, double sign, double enough, double& steps) const;

  std::vector<Item> items_;
  double capacity_;
  double rate_ = 0;
  double greedy_ = 0;
  double greedy_count_ = 0;
  double fractional_count_ = 0;
  double fractional_ = 0;
  double margin_ = 0;
};

}  // namespace evenspan::plain
