// Random streams and elementary functions that give the same bits on every platform.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>

namespace evenspan {

inline constexpr std::uint64_t kGolden = 0x9e3779b97f4a7c15ULL;

/// The output function of SplitMix64 (Steele, Lea and Flood).
inline std::uint64_t scramble(std::uint64_t x) {
  x = (x ^ (x >> 30U)) * 0xbf58476d1ce4e5b9ULL;
  x = (x ^ (x >> 27U)) * 0x94d049bb133111ebULL;
  return x ^ (x >> 31U);
}

/// The seed of an independent stream, named by `label`, below `seed`.
inline std::uint64_t derive_seed(std::uint64_t seed, std::uint64_t label) {
  return scramble(scramble(seed + kGolden) ^ label);
}

/// The natural logarithm of x > 0, to about 1e-10. The C library's last bits vary with the CPU.
inline double portable_log(double x) {
  const auto bits = std::bit_cast<std::int64_t>(x);
  const std::int64_t exponent = (bits - 0x3fe6a09e667f3bcdLL) >> 52;
  const auto mantissa = std::bit_cast<double>(bits - exponent * (1LL << 52));
  const double s = (mantissa - 1) / (mantissa + 1);
  const double q = s * s;
  return 0.6931471805599453 * static_cast<double>(exponent) +
         2 * s * (1 + q * (1. / 3 + q * (1. / 5 + q * (1. / 7 + q * (1. / 9 + q * (1. / 11))))));
}

/// e^x for |x| < 700, to about 1e-8.
inline double portable_exp(double x) {
  const auto whole = static_cast<std::int64_t>(x * 1.4426950408889634 + (x < 0 ? -0.5 : 0.5));
  const double r = x - 0.6931471805599453 * static_cast<double>(whole);
  double sum = 1;
  for (int term = 7; term > 0; --term) sum = 1 + sum * r / term;
  return sum * std::bit_cast<double>((whole + 1023) * (1LL << 52));
}

/// The range of a value that is drawn evenly on a logarithmic scale.
struct Spread {
  double low;
  double high;
};

class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  std::uint64_t next() { return scramble(state_ += kGolden); }
  int below(std::size_t count) { return static_cast<int>(((next() >> 32U) * count) >> 32U); }
  double uniform() { return static_cast<double>(next() >> 11U) * 0x1p-53; }
  double log_uniform(Spread spread) {
    return spread.low * portable_exp(uniform() * portable_log(spread.high / spread.low));
  }

 private:
  std::uint64_t state_;
};

}  // namespace evenspan
