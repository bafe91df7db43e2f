#include "problem/model/lattice.hpp"

#include <cmath>
#include <numeric>
#include <set>

#include "base/system/parallel.hpp"

namespace evenspan {
namespace {

/// The greatest common divisor of some times, while they are all whole. Barred pairs do not count.
struct Grain {
  std::int64_t divisor = 0;
  bool whole = true;

  void add(std::span<const double> times) {
    const double* values = times.data();
    double broken = 0;
#pragma omp simd reduction(+ : broken)
    for (std::size_t j = 0; j < times.size(); ++j) {
      const double time = values[j] < kBarred ? values[j] : 0;
      broken += time > 0x1p50 || (time + 0x1p52) - 0x1p52 != time ? 1.0 : 0.0;
    }
    whole = whole && broken == 0;
    for (std::size_t j = 0; whole && divisor != 1 && j < times.size(); ++j) {
      if (times[j] == kBarred) continue;
      // Most times are multiples already, which a product shows sooner than a division.
      if (const double steps = (times[j] * inverse_ + 0x1p52) - 0x1p52;
          steps * static_cast<double>(divisor) == times[j])
        continue;
      divisor = std::gcd(divisor, static_cast<std::int64_t>(times[j]));
      inverse_ = 1 / static_cast<double>(divisor);
    }
  }

 private:
  double inverse_ = 0;
};

double quantum_of(const Instance& instance, const Deadline& deadline) {
  constexpr std::size_t kTogether = 1U << 14U;
  const InstanceData& data = instance.data();
  std::set<double> speeds(data.speeds.begin(), data.speeds.end());
  if (speeds.empty()) speeds.insert(1);
  const std::size_t pieces = (data.a.size() + kTogether - 1) / kTogether;
  std::vector<Grain> grains(pieces);
  std::atomic<bool> whole = true;
  parallel_for(pieces, kTogether, [&](std::size_t piece) {
    if (!whole || (piece > 0 && deadline.passed())) return whole.store(false);
    const std::size_t first = piece * kTogether;
    std::vector<double> scaled;
    for (const std::span<const double> times : {std::span(data.a), std::span(data.b)}) {
      if (times.empty()) continue;
      const std::span<const double> run = times.subspan(first, std::min(kTogether, times.size() - first));
      for (const double speed : speeds) {
        scaled.resize(speed == 1 ? 0 : run.size());
        for (std::size_t j = 0; j < scaled.size(); ++j) scaled[j] = run[j] / speed;
        grains[piece].add(speed == 1 ? run : scaled);
        if (!grains[piece].whole) return whole.store(false);
      }
    }
  });
  std::int64_t divisor = 0;
  for (const Grain& grain : grains) divisor = std::gcd(divisor, grain.divisor);
  return whole ? static_cast<double>(divisor) : 0;
}

}  // namespace

Lattice::Lattice(const Instance& instance, bool divisible, const Deadline& deadline)
    : divisible_(divisible),
      uses_units_(std::ranges::any_of(instance.data().b, [](double b) { return b > 0; })),
      quantum_(quantum_of(instance, deadline)),
      below_(provably_below(instance, 1)) {
  if (uses_units_) counts_ = static_cast<double>(instance.units() - instance.machines() + 1);
  if (!instance.max_units().empty()) counts_ = std::min(counts_, std::ranges::max(instance.max_units()));
}

// A machine with u units ends at (A u + B) / u, and A u + B is a multiple of the quantum q. So no makespan
// lies between T and the least, over u, of (floor(T u / q) + 1) q / u. The quotient is shaded before its
// floor is taken, so that rounding can only lower the result, and T u stays small enough for that shade to be
// below one step.
double Lattice::next_makespan(double target) const {
  constexpr double kMostCounts = 4096;  // Past this, such values lie too close together to matter.
  constexpr double kLargestProduct = 0x1p44;
  constexpr double kShade = 1 - 0x1p-50;
  if (quantum_ == 0 || (divisible_ && uses_units_) || counts_ > kMostCounts ||
      target * counts_ > kLargestProduct) {
    return target;
  }
  double next = kInfinity;
  for (int u = 1; u <= static_cast<int>(counts_); ++u) {
    const double steps = std::floor(target * u / quantum_ * kShade) + 1;
    next = std::min(next, steps * quantum_ / u);
  }
  // A fraction is shaded, since a schedule's own sum may round to just below it.
  return std::max(target, next == std::floor(next) ? next : next * kShade);
}

}  // namespace evenspan
