#include "base/numeric/symmetric_matrix.hpp"

#include <algorithm>

#include "base/numeric/lanes.hpp"
#include "base/system/parallel.hpp"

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
  for (int row = 0; row < size_; row += kRowsAtOnce) {
    const int own = row / kStripWidth;
    kernel::pivot_rows(&values_[column_start(own * kStripWidth)], row, inverse_pivots_.data(),
                       multiples_.data());
    if (row < kLeastParallelRow) {
      kernel::eliminate_rows(values_.data(), row, multiples_.data(), own, strips_);
      continue;
    }
    parallel_for((strips_ - own + kStripsInTask - 1) / kStripsInTask, 4.0 * kStripsInTask * row,
                 [&](std::size_t task) {
                   const int first = own + static_cast<int>(task) * kStripsInTask;
                   kernel::eliminate_rows(values_.data(), row, multiples_.data(), first,
                                          std::min(strips_, first + kStripsInTask));
                 });
  }
}

// The rows above the diagonal hold U = D L'. A strip's row is two vectors.
void SymmetricMatrix::solve(std::vector<double>& side) const {
  static_assert(kStripWidth == 2 * kFour);
  side.resize(static_cast<std::size_t>(strips_) * kStripWidth);
  double* const x = side.data();
  with_wide_lanes([&] {
    for (int first = 0; first < size_; first += kStripWidth) {
      const double* entry = &values_[column_start(first)];
      Four left = four_at(x + first);
      Four right = four_at(x + first + kFour);
      const auto subtract = [&](double value) {
        left -= four_at(entry) * value;
        right -= four_at(entry + kFour) * value;
        entry += kStripWidth;
      };
      for (int row = 0; row < first; ++row) subtract(x[row]);
#pragma GCC unroll 8
      for (int lane = 0; lane < kStripWidth; ++lane) {
        if (first + lane == size_) break;
        x[first + lane] =
            (lane < kFour ? left[lane % kFour] : right[lane % kFour]) * inverse_pivots_[first + lane];
        subtract(x[first + lane]);
      }
    }
    for (int first = (strips_ - 1) * kStripWidth; first >= 0; first -= kStripWidth) {
      const double* strip = &values_[column_start(first)];
      for (int row = std::min(size_, first + kStripWidth) - 1; row > first; --row) {
        for (int above = first; above < row; ++above)
          x[above] -= strip[kStripWidth * above + row - first] * inverse_pivots_[above] * x[row];
      }
      const Four left = four_at(x + first);
      const Four right = four_at(x + first + kFour);
      for (int row = 0; row < first; ++row, strip += kStripWidth)
        x[row] -= sum(four_at(strip) * left + four_at(strip + kFour) * right) * inverse_pivots_[row];
    }
  });
  side.resize(size_);
}

}  // namespace evenspan
