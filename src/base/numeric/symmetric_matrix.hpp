// Dense symmetric systems, solved to the same bits on every CPU and with any version of any library.
#pragma once

#include <vector>

#include "base/numeric/kernels.hpp"

namespace evenspan {

/// LDL' without pivoting, which suits definite matrices, and those whose leading blocks are definite of
/// either sign. Eigen's factorisations round differently from one version to the next, and results would
/// follow them.
class SymmetricMatrix {
 public:
  /// All zeros.
  void reset(int size);

  /// On or above the diagonal.
  double& operator()(int row, int column) {
    return values_[column_start(column) + std::size_t{kStripWidth} * row];
  }

  void factorise();
  /// Replaces the right-hand side by the solution. It follows factorise().
  void solve(std::vector<double>& side) const;

 private:
  /// An entry lies at values_[column_start(column) + row * kStripWidth].
  static std::size_t column_start(int column) {
    const std::size_t strip = column / kStripWidth;
    return kStripWidth * kStripWidth * (strip * (strip + 1) / 2) + column % kStripWidth;
  }

  int size_ = 0;
  int strips_ = 0;
  std::vector<double> values_;
  std::vector<double> inverse_pivots_;
  std::vector<double> multiples_;
};

}  // namespace evenspan
