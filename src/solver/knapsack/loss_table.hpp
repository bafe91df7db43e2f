// A 0/1 knapsack with whole weights, as the cheapest set of changes to its greedy packing.
//
// At the break ratio, putting an item in or taking one out loses |profit - ratio weight| of the fractional
// bound, and each step of room that is left loses the ratio. A table by weight holds the least loss. Changes
// enter it by rising loss, so it is complete as soon as the next one alone would lose more than the best
// packing does.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "base/system/budget.hpp"

namespace evenspan {

class LossTable {
 public:
  struct Change {
    double loss;
    int weight;  ///< Below 0 if it takes an item out.
    int item;
  };
  struct Request {
    int room;          ///< What the greedy packing leaves.
    double room_loss;  ///< For each step of it.
    double most_loss;  ///< Packings that lose this much are of no interest.
    double tolerance;  ///< A packing must beat the best by more than this.
    double most_entries;
  };

  /// Returns a loss that no packing goes below. It sorts the changes.
  double solve(std::vector<Change>& changes, const Request& request);

  /// Whether it found a packing of interest, and the items that change in it.
  bool found() const { return best_row_ >= 0; }
  std::vector<int> changed_items(std::span<const Change> changes) const;

  Work work() const;

 private:
  /// Whole, and rounded down, so that the sums are exact and the bound is safe.
  using Loss = std::int32_t;

  /// The least losses by added weight, from `low` to `high`, with the changes so far.
  struct Row {
    std::size_t start;
    int low;
    int high;
  };

  Loss scaled(double loss) const;
  Loss at(const Row& row, int weight) const;
  void add_row(const Change& change, int low, int high);
  void note_best();
  void trim(Loss next);

  std::vector<Loss> entries_;
  std::vector<Row> rows_;
  std::size_t used_ = 0;
  double scale_ = 0;
  int room_ = 0;
  Loss room_loss_ = 0;
  Loss tolerance_ = 0;
  Loss limit_ = 0;  ///< Only lower losses are of interest.
  int best_row_ = -1;
  int best_weight_ = 0;
  Loss best_loss_ = 0;  ///< Its entry.
};

}  // namespace evenspan
