#include "base/numeric/transpose.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <vector>

namespace evenspan {
namespace {

constexpr std::size_t kStrip = 64;  // Columns that move together.

void copy_transposed(const std::vector<double>& from, std::size_t rows, double* to) {
  const std::size_t columns = from.size() / rows;
  for (std::size_t row = 0; row < rows; ++row) {
    for (std::size_t column = 0; column < columns; ++column)
      to[column * rows + row] = from[row * columns + column];
  }
}

/// Puts each strip's pieces of all rows side by side, along the cycles of that permutation.
void gather_strips(double* values, std::size_t rows, std::size_t strips) {
  std::vector<bool> placed(rows * strips);
  std::array<double, kStrip> carried{};
  for (std::size_t start = 0; start < placed.size(); ++start) {
    std::copy_n(values + start * kStrip, placed[start] ? 0 : kStrip, carried.begin());
    for (std::size_t piece = start; !placed[start];) {
      piece = piece % strips * rows + piece / strips;
      std::swap_ranges(carried.begin(), carried.end(), values + piece * kStrip);
      placed[piece] = true;
    }
  }
}

}  // namespace

void transpose(std::span<double> values, std::size_t rows) {
  const std::size_t columns = values.size() / rows;
  const std::size_t strips = columns / kStrip;
  const std::size_t width = strips * kStrip;
  std::vector<double> tile;
  tile.reserve(rows * std::min(columns, kStrip));
  // The columns past the last whole strip go first, and the rows close up.
  for (std::size_t row = 0; row < rows; ++row) {
    const double* own = values.data() + row * columns;
    tile.insert(tile.end(), own + width, own + columns);
    std::memmove(values.data() + row * width, own, width * sizeof(double));
  }
  copy_transposed(tile, rows, values.data() + rows * width);
  gather_strips(values.data(), rows, strips);
  for (std::size_t strip = 0; strip < strips; ++strip) {
    double* own = values.data() + strip * rows * kStrip;
    tile.assign(own, own + rows * kStrip);
    copy_transposed(tile, rows, own);
  }
}

}  // namespace evenspan
