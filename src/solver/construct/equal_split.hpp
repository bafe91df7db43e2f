// The times by which the one-pass methods assign tasks.
#pragma once

#include <vector>

#include "problem/split/ladder.hpp"

namespace evenspan {

/// Times under the equal split, scaled to N a + m b. That is exact on whole numbers, so ties are real. Where
/// limits bend the split, a machine with the share u has N / u in place of m.
class EqualSplit {
 public:
  explicit EqualSplit(const Instance& instance)
      : instance_(instance), units_(static_cast<double>(instance.units())), machines_(instance.machines()) {
    if (!AllowedUnits(instance, true).limited()) return;
    weights_ = ladder_shares(instance, std::nullopt);
    for (double& weight : weights_) weight = weight == units_ / machines_ ? machines_ : units_ / weight;
  }

  bool limited() const { return !weights_.empty(); }
  double weight(int machine) const { return weights_.empty() ? machines_ : weights_[machine]; }
  double time(int task, int machine) const {
    return units_ * instance_.a(task, machine) + weight(machine) * instance_.b(task, machine);
  }

 private:
  const Instance& instance_;
  double units_;
  int machines_;
  std::vector<double> weights_;
};

}  // namespace evenspan
