// One evaluation of the smoothed relaxation's dual, with its derivatives.
#pragma once

#include <optional>
#include <vector>

#include "solver/guide/guide.hpp"

namespace evenspan {

struct SoftAssignment {
  double least = 0;     ///< The sum of each task's least cost.
  double smoothed = 0;  ///< The sum of their soft minima.
  std::vector<double> sum_a;
  std::vector<double> sum_b;
  /// Temperature times the negated Hessian in log rates: the lower triangle by rows, or the diagonal.
  std::vector<double> curvature;
  Work work = 0;
};

/// Evaluates `guide`'s rates, units and temperature, and refreshes its least costs.
/// `chunks` is space for the partial sums, worth keeping between calls. A long pass gives up once the
/// deadline has passed.
std::optional<SoftAssignment> soft_assignment(const Problem& problem, Guide& guide,
                                              std::vector<SoftAssignment>& chunks, const Deadline& deadline);

}  // namespace evenspan
