// The short numbers that make up most of a large file, read without a branch on their lengths.
//
// A short number has up to seven digits, and after a decimal mark up to eight more. Fifteen digits and their
// power of ten are exact as doubles, so one division rounds correctly.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <vector>

namespace evenspan {

static_assert(std::endian::native == std::endian::little, "the first digit must be a word's lowest byte");

inline constexpr std::uint64_t kEachByte = 0x0101010101010101;

inline std::uint64_t word_at(const char* at) {
  std::uint64_t word = 0;
  std::memcpy(&word, at, sizeof word);
  return word;
}

/// The top bit of each byte that is no digit.
inline std::uint64_t non_digits(std::uint64_t word) {
  word ^= '0' * kEachByte;
  return (((word & 0x7F * kEachByte) + 0x76 * kEachByte) | word) & 0x80 * kEachByte;
}

/// The value of a word's first `count` digits, for a count from 1 to 8.
inline std::int64_t digits_value(std::uint64_t word, unsigned count) {
  word = (word & 0x0F * kEachByte) << (64 - 8 * count);
  word = (word * (10 * 0x100 + 1)) >> 8U & 0x00FF00FF00FF00FF;
  word = (word * (100 * 0x10000 + 1)) >> 16U & 0x0000FFFF0000FFFF;
  return static_cast<std::int64_t>((word * (10000 * 0x100000000 + 1)) >> 32U);
}

/// `whole`, followed by the `count` decimals at `at`, for a count from 1 to 8.
inline double with_decimals(std::int64_t whole, const char* at, unsigned count) {
  static constexpr std::array<std::int64_t, 9> kPowers = {1,       10,        100,        1000,       10'000,
                                                          100'000, 1'000'000, 10'000'000, 100'000'000};
  return static_cast<double>(whole * kPowers[count] + digits_value(word_at(at), count)) /
         static_cast<double>(kPowers[count]);
}

/// Takes a short number and moves past it; the caller checks that the token ends there.
/// Returns -1 if none starts here, or if it is too near the text's `end`.
inline double take_short_number(const char*& at, const char* end, char decimal) {
  if (end - at < 16) return -1;
  const unsigned count = std::countr_zero(non_digits(word_at(at))) / 8U;
  if (count == 0 || count == 8) return -1;
  const std::int64_t whole = digits_value(word_at(at), count);
  at += count;
  if (*at != decimal) return static_cast<double>(whole);
  const char* first = at + 1;
  const unsigned decimals = std::countr_zero(non_digits(word_at(first))) / 8U;
  at = first + decimals;
  return decimals == 0 ? -1 : with_decimals(whole, first, decimals);
}

/// The marks of a list of numbers. The decimal mark differs from the others, or is 0.
struct ListMarks {
  char delimiter;
  char closer;
  char decimal;
};

/// Appends at most `most` short numbers of a list, up to its closer or to a token of another kind. Spaces may
/// lead a number. Returns the place of the mark after the last one taken, or null if it took none.
const char* take_short_numbers(const char* at, const char* end, ListMarks marks, std::size_t most,
                               std::vector<double>& values);

}  // namespace evenspan
