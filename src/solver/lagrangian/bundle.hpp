// One machine's columns, and the convex combination of them that the dual method keeps.
#pragma once

#include <vector>

#include "solver/lagrangian/pricer.hpp"

namespace evenspan {

/// How far prices move for each task left uncovered, and for each unit used beyond N.
struct Steps {
  double task = 0;
  double unit = 0;
};

class Bundle {
 public:
  Bundle(int tasks, int capacity) : tasks_(tasks), capacity_(capacity) {}

  const std::vector<WeightedColumn>& columns() const { return columns_; }

  void add(WeightedColumn entry);
  /// Scales the weights to sum to 1.
  void normalise();
  /// Forgets the columns that have long had no weight, and the lightest if it is full.
  void age();

  /// The most that a column earns.
  double best(const Prices& prices) const;

  /// Shifts weight from the columns that earn least to those that earn most, and moves `prices` against
  /// the change in cover. Returns how much more the best column earned than the combination did.
  double balance(Prices& prices, const Steps& steps);

  /// The work of one call of best().
  Work scan_work() const { return 30 + 6.0 * static_cast<double>(columns_.size()) + 0.9 * entries_; }

 private:
  void remove(std::size_t j);

  int tasks_;
  int capacity_;
  std::vector<WeightedColumn> columns_;
  std::vector<int> idle_;
  std::vector<std::vector<double>> overlaps_;  ///< The columns' inner products over tasks.
  std::vector<double> earnings_;
  std::vector<double> shifts_;
  double entries_ = 0;
};

}  // namespace evenspan
