// Four doubles side by side, for code that is written once and runs as wide as the CPU allows. Each lane does
// the same operations on every CPU, so the bits are the same.
#pragma once

#include <cmath>

#include "support/kernels.hpp"

namespace evenspan {

inline constexpr int kFour = 4;

// NOLINTNEXTLINE(modernize-use-using): only a typedef may lower the alignment
typedef double Four __attribute__((vector_size(kFour * sizeof(double)), aligned(sizeof(double))));

[[gnu::always_inline]] inline Four larger(Four one, Four other) {
  return one > other ? one : other;
}

[[gnu::always_inline]] inline Four smaller(Four one, Four other) {
  return one < other ? one : other;
}

[[gnu::always_inline]] inline Four four(double value) {
  return Four{value, value, value, value};
}

[[gnu::always_inline]] inline Four four_at(const double* values) {
  Four loaded;
  __builtin_memcpy(&loaded, values, sizeof loaded);
  return loaded;
}

[[gnu::always_inline]] inline void put_four(double* place, Four values) {
  __builtin_memcpy(place, &values, sizeof values);
}

[[gnu::always_inline]] inline Four square_root(Four values) {
  return Four{std::sqrt(values[0]), std::sqrt(values[1]), std::sqrt(values[2]), std::sqrt(values[3])};
}

[[gnu::always_inline]] inline double sum(Four values) {
  return (values[0] + values[2]) + (values[1] + values[3]);
}

[[gnu::always_inline]] inline double largest(Four values) {
  const Four pairs = larger(values, __builtin_shufflevector(values, values, 2, 3, 0, 1));
  return pairs[0] > pairs[1] ? pairs[0] : pairs[1];
}

struct FourByFour {
  Four rows[kFour];
};

[[gnu::always_inline]] inline FourByFour transposed(Four a, Four b, Four c, Four d) {
  const Four ab_even = __builtin_shufflevector(a, b, 0, 4, 2, 6);
  const Four ab_odd = __builtin_shufflevector(a, b, 1, 5, 3, 7);
  const Four cd_even = __builtin_shufflevector(c, d, 0, 4, 2, 6);
  const Four cd_odd = __builtin_shufflevector(c, d, 1, 5, 3, 7);
  return {{__builtin_shufflevector(ab_even, cd_even, 0, 1, 4, 5),
           __builtin_shufflevector(ab_odd, cd_odd, 0, 1, 4, 5),
           __builtin_shufflevector(ab_even, cd_even, 2, 3, 6, 7),
           __builtin_shufflevector(ab_odd, cd_odd, 2, 3, 6, 7)}};
}

#ifdef __x86_64__
template <class Body>
[[gnu::flatten, gnu::target("avx2")]] auto with_avx2(const Body& body) {
  return body();
}
#endif

/// Runs `body`, and all that it calls in the same file, with the vectors of the kernels in use.
template <class Body>
auto with_wide_lanes(const Body& body) {
#ifdef __x86_64__
  if (kernels_are_wide()) return with_avx2(body);
#endif
  return body();
}

}  // namespace evenspan
