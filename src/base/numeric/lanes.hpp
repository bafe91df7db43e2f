// Four doubles side by side, for code that is written once and runs as wide as the CPU allows. Each lane does
// the same operations on every CPU, so the bits are the same.
#pragma once

#include <cmath>

#include "base/numeric/instruction_set.hpp"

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

[[gnu::always_inline]] inline Four magnitude(Four values) {
  return larger(values, -values);
}

/// What comparing two Fours gives: all bits are set in the lanes where it holds.
using FourFlags = decltype(Four{} < Four{});

/// The values where the flag is set, and 0 elsewhere.
[[gnu::always_inline]] inline Four only(FourFlags flags, Four values) {
  return __builtin_bit_cast(Four, flags & __builtin_bit_cast(FourFlags, values));
}

/// A bit for each lane that is set.
[[gnu::always_inline]] inline unsigned bits_of(FourFlags flags) {
#ifdef __x86_64__
  using Two = double __attribute__((vector_size(2 * sizeof(double))));
  return __builtin_ia32_movmskpd(__builtin_bit_cast(Two, __builtin_shufflevector(flags, flags, 0, 1))) |
         __builtin_ia32_movmskpd(__builtin_bit_cast(Two, __builtin_shufflevector(flags, flags, 2, 3))) << 2;
#else
  flags &= FourFlags{1, 2, 4, 8};
  return (flags[0] | flags[2]) | (flags[1] | flags[3]);
#endif
}

[[gnu::always_inline]] inline bool any(FourFlags flags) {
  return bits_of(flags) != 0;
}

/// Appends first + lane for each lane that is set, and returns the new end. It writes four values.
[[gnu::always_inline]] inline int* append_chosen(FourFlags flags, int first, int* end) {
  using FourInts = int __attribute__((vector_size(kFour * sizeof(int))));
  static constexpr FourInts kChosen[16] = {{},     {0},       {1},       {0, 1},      {2},    {0, 2},
                                           {1, 2}, {0, 1, 2}, {3},       {0, 3},      {1, 3}, {0, 1, 3},
                                           {2, 3}, {0, 2, 3}, {1, 2, 3}, {0, 1, 2, 3}};
  static constexpr unsigned char kCounts[16] = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};
  const unsigned bits = bits_of(flags);
  const FourInts chosen = kChosen[bits] + first;
  __builtin_memcpy(end, &chosen, sizeof chosen);
  return end + kCounts[bits];
}

// NOLINTBEGIN(modernize-use-using)
typedef float FourFloats __attribute__((vector_size(kFour * sizeof(float))));
/// Two Fours in single precision.
typedef float Eight __attribute__((vector_size(2 * kFour * sizeof(float)), aligned(sizeof(FourFloats))));
// NOLINTEND(modernize-use-using)

[[gnu::always_inline]] inline Eight narrowed(Four first, Four second) {
  return __builtin_shufflevector(__builtin_convertvector(first, FourFloats),
                                 __builtin_convertvector(second, FourFloats), 0, 1, 2, 3, 4, 5, 6, 7);
}

struct TwoFours {
  Four first;
  Four second;
};

[[gnu::always_inline]] inline TwoFours widened(Eight values) {
  return {__builtin_convertvector(__builtin_shufflevector(values, values, 0, 1, 2, 3), Four),
          __builtin_convertvector(__builtin_shufflevector(values, values, 4, 5, 6, 7), Four)};
}

/// The sum of its halves.
[[gnu::always_inline]] inline FourFloats folded(Eight values) {
  return __builtin_shufflevector(values, values, 0, 1, 2, 3) +
         __builtin_shufflevector(values, values, 4, 5, 6, 7);
}

/// The sum of each, side by side.
[[gnu::always_inline]] inline Four sums_of(Four a, Four b, Four c, Four d) {
  const Four ab = __builtin_shufflevector(a, b, 0, 4, 2, 6) + __builtin_shufflevector(a, b, 1, 5, 3, 7);
  const Four cd = __builtin_shufflevector(c, d, 0, 4, 2, 6) + __builtin_shufflevector(c, d, 1, 5, 3, 7);
  return __builtin_shufflevector(ab, cd, 0, 1, 4, 5) + __builtin_shufflevector(ab, cd, 2, 3, 6, 7);
}

}  // namespace evenspan
