// A schedule with its makespan.
#pragma once

#include <vector>

#include "problem/model/problem.hpp"
#include "problem/split/best_split.hpp"

namespace evenspan {

struct Solution {
  std::vector<int> assignment;
  std::vector<double> units;
  double makespan = kInfinity;
};

/// The assignment, evaluated from scratch under its best split.
inline Solution with_best_split(const Instance& instance, bool divisible, std::vector<int> assignment) {
  BestSplit split = best_split(instance, loads_of(instance, assignment), divisible);
  return {std::move(assignment), std::move(split.units), split.makespan};
}

inline Solution with_best_split(const Problem& problem, std::vector<int> assignment) {
  return with_best_split(problem.instance, problem.divisible, std::move(assignment));
}

inline void keep_better(Solution& best, Solution candidate) {
  if (candidate.makespan < best.makespan) best = std::move(candidate);
}

}  // namespace evenspan
