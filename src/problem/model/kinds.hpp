// Machines that can stand in for each other.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "problem/model/rules.hpp"

namespace evenspan {

/// For each machine, the lowest that has the same times for every task.
std::vector<int> lowest_with_same_times(const Instance& instance);

/// Machines with the same times and limits. Kinds are numbered in the order of their first machines.
struct MachineKinds {
  MachineKinds(const std::vector<int>& same_times, const AllowedUnits& allowed);
  explicit MachineKinds(const Instance& instance)
      : MachineKinds(lowest_with_same_times(instance), AllowedUnits(instance, true)) {}

  int size() const { return static_cast<int>(first.size()); }

  std::vector<int> of;     ///< By machine.
  std::vector<int> first;  ///< By kind.
};

/// An instance without b or bars whose machines differ at most in speed: task i takes durations[i] /
/// speeds[k].
struct DurationList {
  static std::optional<DurationList> of(const Instance& instance);

  std::vector<double> durations;
  std::vector<double> speeds;
};

}  // namespace evenspan
