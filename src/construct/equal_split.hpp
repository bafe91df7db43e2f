// The times by which the one-pass methods assign tasks.
#pragma once

#include <vector>

#include "split/ladder.hpp"

namespace evenspan {

/// Times under the equal split, scaled to N a + m b. That is exact on whole numbers, so ties are real. Where
/// limits bend the split, a machine with the share u has N / u in place of m.
class EqualSplit {
 public:
  explicit EqualSplit(const Instance& instance)
      : a_(instance.a().data()),
        b_(instance.b().data()),
        units_(static_cast<double>(instance.units())),
        machines_(instance.machines()) {
    if (!AllowedUnits(instance, true).limited()) return;
    weights_ = ladder_shares(instance, std::nullopt);
    for (double& weight : weights_) weight = weight == units_ / machines_ ? machines_ : units_ / weight;
  }

  bool limited() const { return !weights_.empty(); }
  double weight(int machine) const { return weights_.empty() ? machines_ : weights_[machine]; }
  double time(int task, int machine) const {
    const std::size_t at = static_cast<std::size_t>(task) * machines_ + machine;
    return units_ * a_[at] + weight(machine) * b_[at];
  }

 private:
  const double* a_;
  const double* b_;
  double units_;
  int machines_;
  std::vector<double> weights_;
};

}  // namespace evenspan
