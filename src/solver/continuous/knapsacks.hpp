// The smoothed knapsacks of one kind's patterns, four patterns side by side.
#pragma once

#include <span>
#include <vector>

#include "solver/continuous/shortlists.hpp"

namespace evenspan::continuous {

/// The fraction x of a task that a pattern takes, from z = (π - cost) / (τ s). It is a cubic that rises from
/// 0 at z = -1 to 1 at z = 1, so most pairs have exactly 0 or 1. Its integral, the rounded max(0, z), is z x
/// + kRounding bell².
struct Fraction {
  explicit Fraction(Four z) {
    const Four t = larger(smaller(z, four(1)), four(-1));
    bell = 1 - t * t;
    x = 0.5 + t * (0.5 + 0.25 * bell);
  }
  static constexpr double kSlope = 0.75;  ///< dx/dz is this times the bell.
  static constexpr double kRounding = 3.0 / 16;

  Four bell;
  Four x;
};

/// The tasks' side of a mix, as the knapsacks read it. Both are padded.
struct Offers {
  void set(const Mix& mix);

  std::vector<double> sharpness;  ///< 1 / (τ s)
  std::vector<double> reach;      ///< π + τ s: a pattern takes nothing of a task that costs more.
};

/// Four patterns. Spare lanes repeat the last one, with no weight.
struct Block {
  Four units;
  Four rate;
  Four parallel;
  Four weight;
  Four earnings;    ///< K less the unit cost.
  Four income;      ///< Σ x π
  Four unit_cost;   ///< μ (u - low), with the elastic part at u*.
  Four idle;        ///< The barrier, which is also the worth of the time left unused.
  Four curvature;   ///< The second derivative of the knapsack's dual in ln λ.
  Four elasticity;  ///< The part of it that comes from the elastic units.

  bool weighs() const { return any(weight > 0); }
};

/// Working space, which one thread reuses from kind to kind.
class Knapsacks {
 public:
  /// Solves them, and sets the patterns' rates and weights. Returns the soft maximum of their earnings.
  double solve(const Mix& mix, const Offers& offers, const Tiles& tiles, Kind& kind);

  std::span<const Block> blocks() const { return blocks_; }
  /// Every task of the tile that has a fraction in the block, and a few more.
  std::span<const int> tasks(const Block& block, const Tile& tile) const {
    return lists_.tasks(&block - blocks_.data(), tile);
  }

 private:
  Four fill(const Mix& mix, const Offers& offers, const Kind& kind, Block& block) const;
  void pack(const Mix& mix, const Offers& offers, const Kind& kind, double floor, Block& block);
  double weigh(Kind& kind, double best);

  Tiles tiles_;
  std::vector<Block> blocks_;
  Shortlists lists_;  ///< One for each block.
};

}  // namespace evenspan::continuous
