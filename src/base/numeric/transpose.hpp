// Turning a large matrix round where it lies.
#pragma once

#include <cstddef>
#include <span>

namespace evenspan {

/// `values` holds `rows` rows, and afterwards that many columns. A wide matrix needs no second copy, whose
/// new pages would cost more than moving the values twice.
void transpose(std::span<double> values, std::size_t rows);

}  // namespace evenspan
