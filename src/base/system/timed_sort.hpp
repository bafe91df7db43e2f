// Sorting that heeds a deadline.
#pragma once

#include <algorithm>
#include <span>

#include "base/system/budget.hpp"

namespace evenspan {

/// Past the deadline, the values are left roughly in order.
template <class T>
void sort_until(std::span<T> values, const Deadline& deadline) {
  constexpr std::size_t kQuicklySorted = 50'000;
  if (values.size() <= kQuicklySorted) return std::sort(values.begin(), values.end());
  const std::size_t half = values.size() / 2;
  if (!deadline.passed()) std::nth_element(values.begin(), values.begin() + half, values.end());
  if (!deadline.passed()) sort_until(values.first(half), deadline);
  if (!deadline.passed()) sort_until(values.subspan(half), deadline);
}

}  // namespace evenspan
