#include "solver/continuous/knapsacks.hpp"

#include <algorithm>

#include "base/numeric/random.hpp"
#include "solver/continuous/tuning.hpp"

namespace evenspan::continuous {
namespace {

/// A pattern that earns this many θ less than the best has no weight.
constexpr double kWeightless = 25;

/// (1 + z / 1024)^1024. That is as near to e^z as Newton's method needs, and the same on every CPU.
Four soft_exp(Four z) {
  Four power = 1 + larger(z, four(-kWeightless)) / 1024;
  for (int squaring = 0; squaring < 10; ++squaring) power *= power;
  return z > -kWeightless ? power : Four{};
}

}  // namespace

void Offers::set(const Mix& mix) {
  const int n = mix.problem.tasks;
  sharpness.resize(padded(n), 1);
  reach.resize(padded(n));
  with_wide_lanes([&] {
    mix.tiles.each([&](const Tile& tile) {
      for (std::size_t i = tile.first; i < tile.end; ++i) {
        const double width = mix.temperature * mix.scales[i];
        sharpness[i] = 1 / width;
        reach[i] = mix.prices.tasks[i] + width;
      }
    });
  });
}

/// Sets the block's sums at its rates. Returns by how much they overfill the knapsacks, in worth.
Four Knapsacks::fill(const Mix& mix, const Offers& offers, const Kind& kind, Block& block) const {
  const double* const prices = mix.prices.tasks.data();
  const double* const scales = mix.scales.data();
  const double* const sharpness = offers.sharpness.data();
  const Four rate = block.rate;
  const Four per_b = rate / block.units;
  const double unit_price = mix.prices.unit;
  const Four give = block.parallel > 0 ? four(mix.uses_units ? kTuning.give : 0) : Four{};
  const Four wanted = give > 0 ? square_root(rate * block.parallel * (1 / unit_price)) : block.units;
  const Four units = smaller(larger(wanted, four(kind.low)), four(kind.high));
  const Four capacity = rate * mix.target + give * block.parallel * (per_b - rate / units);
  block.unit_cost = unit_price * ((block.units - kind.low) + give * (units - block.units));
  block.elasticity = wanted == units ? give * (unit_price / 2) * units : Four{};
  block.idle = mix.barrier * mix.barrier / (rate * mix.target);

  const Totals<4> totals = tiles_.sum([&](const Tile& tile) {
    Four income{};
    Four rounding{};
    Four load{};
    Four curvature{};
    for (const int i : tasks(block, tile)) {
      const Four cost = rate * kind.a[i] + per_b * kind.b[i];
      const Fraction taken((prices[i] - cost) * sharpness[i]);
      income += taken.x * prices[i];
      rounding += taken.bell * taken.bell * scales[i];
      load += taken.x * cost;
      curvature += (taken.bell * cost) * (cost * sharpness[i]);
    }
    return Totals<4>{{income, rounding, load, curvature}};
  });
  const auto& [income, rounding, load, curvature] = totals.of;
  block.income = income;
  block.curvature = Fraction::kSlope * curvature + 2 * block.idle + block.elasticity;
  block.earnings = income + Fraction::kRounding * mix.temperature * rounding +
                   (capacity + block.idle - load) - block.unit_cost;
  return load + block.idle - capacity;
}

// Minimises the knapsack's dual over λ by Newton's method within a bracket. Between two tasks it has next to
// no curvature, so steps are held to a stride that starts at τ and grows. The dual is above K at every λ, so
// a lane is done as soon as it earns less than `floor`.
void Knapsacks::pack(const Mix& mix, const Offers& offers, const Kind& kind, double floor, Block& block) {
  constexpr int kMostPasses = 200;  // Enough to cross the whole range of times, and to bisect.
  constexpr double kLongestStride = 100;
  constexpr double kListMargin = 0.2;  // Of the stride.
  Four low{};
  Four high = four(kInfinity);
  Four stride = four(mix.temperature);
  Four listed = high;
  block.rate = larger(block.rate, four(mix.barrier / mix.target));
  for (int pass = 0; pass < kMostPasses; ++pass) {
    if (pass == 0 || any(block.rate < listed)) {
      listed = block.rate / (1 + kListMargin * stride);
      lists_.list(&block - blocks_.data(), tiles_, kind, offers.reach.data(), listed, listed / block.units);
    }
    const Four excess = fill(mix, offers, kind, block);
    const Four step = excess / block.curvature;
    const auto settled = magnitude(step) <= mix.rate_error;
    const auto open = ~settled & (block.earnings > floor) &
                      (magnitude(excess) > 1e-10 * block.rate * mix.target) &
                      (high - low > 1e-15 * block.rate);
    if (!any(open)) {
      const Four last = settled ? step : Four{};
      block.earnings -= last * excess / 2;
      block.unit_cost += last * block.elasticity;
      block.rate *= 1 + last;
      return;
    }
    low = excess > 0 ? block.rate : low;
    high = excess > 0 ? high : block.rate;
    const Four next = larger(block.rate * smaller(1 + step, 1 + stride), block.rate / (1 + stride));
    const Four inside = ((next > low) & (next < high)) ? next : (low + high) / 2;
    block.rate = settled ? next : open ? inside : block.rate;
    stride = (open & (magnitude(step) > stride)) ? smaller(3 * stride, four(kLongestStride)) : stride;
  }
}

double Knapsacks::weigh(Kind& kind, double best) {
  const std::size_t count = kind.patterns.size();
  const double cold = 1 / kind.temperature;
  Four total{};
  for (std::size_t j = 0; j < blocks_.size(); ++j) {
    const auto real = Four{0, 1, 2, 3} < static_cast<double>(count - kFour * j);
    total += blocks_[j].weight = real ? soft_exp((blocks_[j].earnings - best) * cold) : Four{};
  }
  for (Block& block : blocks_) block.weight *= 1 / sum(total);
  for (std::size_t c = 0; c < count; ++c) {
    kind.patterns[c].rate = blocks_[c / kFour].rate[c % kFour];
    kind.patterns[c].weight = blocks_[c / kFour].weight[c % kFour];
  }
  return best + kind.temperature * portable_log(sum(total));
}

double Knapsacks::solve(const Mix& mix, const Offers& offers, const Tiles& tiles, Kind& kind) {
  tiles_ = tiles;
  blocks_.resize(padded(kind.patterns.size()) / kFour);
  return with_wide_lanes([&] {
    double best = -kInfinity;
    for (std::size_t j = 0; j < blocks_.size(); ++j) {
      Block& block = blocks_[j];
      block.units = lanes_of(kind.patterns, kFour * j, &Pattern::units);
      block.rate = lanes_of(kind.patterns, kFour * j, &Pattern::rate);
      block.parallel = lanes_of(kind.patterns, kFour * j, &Pattern::parallel);
      pack(mix, offers, kind, best - kWeightless * kind.temperature, block);
      best = std::max(best, largest(block.earnings));
    }
    return weigh(kind, best);
  });
}

}  // namespace evenspan::continuous
