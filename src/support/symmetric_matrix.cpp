#include "support/symmetric_matrix.hpp"

#include <algorithm>
#include <array>

#include "support/parallel.hpp"

namespace evenspan {
namespace {

constexpr int kRowsAtOnce = 4;
constexpr int kStripsInTask = 8;
constexpr int kLeastParallelRow = 256;  // Above it, the rows' strips are worth handing out.

}  // namespace

void SymmetricMatrix::reset(int size) {
  size_ = size;
  strips_ = (size + kStripWidth - 1) / kStripWidth;
  const int padded = strips_ * kStripWidth;
  values_.assign(column_start(padded), 0);
  inverse_pivots_.resize(padded);
  multiples_.resize(std::size_t{kRowsAtOnce} * padded);
  for (int row = size; row < padded; ++row) (*this)(row, row) = 1;
}

void SymmetricMatrix::factorise() {
  const Kernels& kernel = kernels();
  for (int row = 0; row < size_; row += kRowsAtOnce) {
    const int own = row / kStripWidth;
    kernel.pivot_rows(&values_[column_start(own * kStripWidth)], row, inverse_pivots_.data(),
                      multiples_.data());
    if (row < kLeastParallelRow) {
      kernel.eliminate_rows(data(), row, multiples_.data(), own, strips_);
      continue;
    }
    parallel_for((strips_ - own + kStripsInTask - 1) / kStripsInTask, 4.0 * kStripsInTask * row,
                 [&](std::size_t task) {
                   const int first = own + static_cast<int>(task) * kStripsInTask;
                   kernel.eliminate_rows(data(), row, multiples_.data(), first,
                                         std::min(strips_, first + kStripsInTask));
                 });
  }
}

// The rows above the diagonal hold U = D L'.
void SymmetricMatrix::solve(std::vector<double>& side) const {
  using Strip = std::array<double, kStripWidth>;
  side.resize(static_cast<std::size_t>(strips_) * kStripWidth);
  for (int first = 0; first < size_; first += kStripWidth) {
    const double* entry = &values_[column_start(first)];
    Strip sums;
    std::copy_n(&side[first], kStripWidth, sums.begin());
    for (int row = 0; row < std::min(size_, first + kStripWidth); ++row, entry += kStripWidth) {
      if (row >= first) side[row] = sums[row - first] * inverse_pivots_[row];
      const double value = side[row];
#pragma omp simd
      for (int lane = 0; lane < kStripWidth; ++lane) sums[lane] -= entry[lane] * value;
    }
  }
  for (int row = size_ - 1; row >= 0; --row) {
    Strip sums{};
    const int own = row - row % kStripWidth;
    for (int first = own + kStripWidth; first < size_; first += kStripWidth) {
      const double* entry = &values_[column_start(first) + std::size_t{kStripWidth} * row];
#pragma omp simd
      for (int lane = 0; lane < kStripWidth; ++lane) sums[lane] += entry[lane] * side[first + lane];
    }
    double sum = ((sums[0] + sums[1]) + (sums[2] + sums[3])) + ((sums[4] + sums[5]) + (sums[6] + sums[7]));
    const double* entry = &values_[column_start(own) + std::size_t{kStripWidth} * row];
    for (int column = std::min(size_, own + kStripWidth) - 1; column > row; --column)
      sum += entry[column - own] * side[column];
    side[row] -= sum * inverse_pivots_[row];
  }
  side.resize(size_);
}

}  // namespace evenspan
