// A mix of patterns with its prices: the state of the method that finds the continuous relaxation's value C.
//
// A pattern of a machine is a real number of units u, within its limits, with a fraction 0 <= x_i <= 1 of
// each task. C is the least T at which each machine can mix patterns that end by T, so that every task is
// covered once and the mean units sum to N. For a fixed set of values of u that is a linear program, the
// master. Nothing in a mix is a proof: envelope.hpp makes one of its prices, and cover.hpp one of its
// patterns.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "bound/prices.hpp"
#include "model/rules.hpp"
#include "support/lanes.hpp"

namespace evenspan {

class Problem;

/// No fraction is nearer to 1, so that w - y keeps some digits.
inline constexpr double kWholeTask = 1 - 0x1p-44;

/// Identical machines, which share their patterns.
struct MachineKind {
  int machine;  ///< The first of them.
  int count;
  int first = 0;  ///< Its patterns.
  int end = 0;
  double low = 0;  ///< Their units lie from `low` to `high`, which is the lesser of N and the machine's cap.
  double high = 0;
  double cap = kInfinity;
  double tied_b = 0;  ///< See tied_loads().
};

struct Pattern {
  int kind = 0;
  double units = 0;   ///< At which its tasks are priced.
  double rate = 0;    ///< λ, the price of its time. A task costs λ (a + b / units) there.
  double weight = 0;  ///< w. Those of a kind sum to its count.
  /// Its sum of b when it was last listed, which says how much time other units would save. 0 holds the units
  /// fixed.
  double parallel = 0;
  Load settled{};        ///< The tasks that every pattern of its machine runs whole.
  double shortfall = 0;  ///< ς, the multiplier of w >= 0: how far its earnings lie below its machine's best.
  double idle = 0;       ///< Its unused time, times its weight and its rate.
  int origin = -1;       ///< Its number when it was last listed; -1 if it is new.
  /// Whether its B is mostly that of tied tasks. It cannot shed those, so its units must follow T exactly.
  bool tied = false;
};

/// A task in a pattern whose cost for it is near its price, or below.
struct Pair {
  int pattern;
  double time;   ///< a + b / units.
  double cover;  ///< y = w x.
  double gain;   ///< ζ, the multiplier of y <= w.
  double loss;   ///< η, that of y >= 0. Always ζ - η = π - cost.
};

/// A task that is not settled on one machine.
struct OpenTask {
  int task;
  std::size_t first;  ///< Its pairs, by rising pattern.
  std::size_t end;
  /// One more pair stands for all patterns that do not list it, at the least of their costs, with no limit on
  /// y.
  double outside_cover;
  double outside_loss;
};

/// Four pairs side by side.
struct PairBlock {
  int pattern[kFour];
  int open[kFour];  ///< The task's place among its chunk's open ones.
  Four time;
  Four cover;
  Four gain;
  Four loss;
};

/// A run of tasks, listed and worked on together.
struct TaskChunk {
  std::vector<OpenTask> open;
  std::vector<PairBlock> blocks;  ///< Spare lanes repeat the last block's first pair.
  std::size_t pairs = 0;

  Pair pair(std::size_t place) const {
    const PairBlock& block = blocks[place / kFour];
    const std::size_t lane = place % kFour;
    return {block.pattern[lane], block.time[lane], block.cover[lane], block.gain[lane], block.loss[lane]};
  }

  std::size_t open_of(std::size_t place) const { return blocks[place / kFour].open[place % kFour]; }

  /// Adds a pair of the task that will be opened next.
  void add(const Pair& pair) {
    const auto task = static_cast<int>(open.size());
    const std::size_t lane = pairs++ % kFour;
    if (lane == 0) {
      blocks.push_back({{pair.pattern, pair.pattern, pair.pattern, pair.pattern},
                        {task, task, task, task},
                        four(pair.time),
                        four(pair.cover),
                        four(pair.gain),
                        four(pair.loss)});
    }
    PairBlock& block = blocks.back();
    block.pattern[lane] = pair.pattern;
    block.open[lane] = task;
    block.time[lane] = pair.time;
    block.cover[lane] = pair.cover;
    block.gain[lane] = pair.gain;
    block.loss[lane] = pair.loss;
  }
};

struct Mix {
  /// Finds the kinds, and has no patterns yet.
  explicit Mix(const Instance& source);

  double units() const { return static_cast<double>(instance.units()); }
  Load load(int task, int kind) const { return load_of(instance, task, kinds[kind].machine); }
  std::span<const Pattern> patterns_of(const MachineKind& kind) const {
    return {patterns.data() + kind.first, patterns.data() + kind.end};
  }
  /// Takes patterns that are in the order of their kinds, and scales each kind's weights to its count.
  void set_patterns(std::vector<Pattern> sorted);
  std::size_t pairs() const;
  /// Σ w λ T, the worth of all machines' time. It stays about n, and gaps in prices are measured against it.
  double capacity() const;

  // Patterns are elastic: the part `give` of each may take the units u* at which one more saves just its
  // price, λ B / u*² = μ, as if its B stayed the same. That follows the optimum's units without a new pattern
  // for each move.
  double give_of(const Pattern& pattern) const { return pattern.tied ? 1 : give; }
  double most_units(const Pattern& pattern) const {
    return pattern.tied ? kinds[pattern.kind].high : kinds[pattern.kind].cap;
  }
  double best_units(const Pattern& pattern) const {
    const MachineKind& kind = kinds[pattern.kind];
    return pattern.parallel > 0 ? std::clamp(std::sqrt(pattern.rate * pattern.parallel / prices.unit),
                                             kind.low, most_units(pattern))
                                : pattern.units;
  }
  /// Whether those units move with the prices, and are not held at a limit.
  bool stretches(const Pattern& pattern, double best) const {
    return pattern.parallel > 0 && best > kinds[pattern.kind].low && best < most_units(pattern);
  }
  double within_limits(int kind, double units) const {
    return std::clamp(units, kinds[kind].low, kinds[kind].high);
  }
  double held_units(const Pattern& pattern, double best) const {
    return pattern.units + give_of(pattern) * (best - pattern.units);
  }
  double saved_time(const Pattern& pattern, double best) const {
    return give_of(pattern) * pattern.parallel * (1 / pattern.units - 1 / best);
  }

  const Instance& instance;
  const Problem* laid_out =
      nullptr;  ///< Of the same instance, if there is one; it saves a copy of the matrices.
  std::vector<MachineKind> kinds;
  std::vector<int> kind_of;  ///< By machine.
  bool uses_units = false;   ///< Otherwise they have no price, and each pattern holds its kind's `high`.
  double spare_units = 0;    ///< N less the machines' minima.
  std::vector<Pattern> patterns;
  std::vector<TaskChunk> chunks;
  Prices prices;
  double target = 0;
  double give = 0;
  double idle_units = 0;  ///< Those that no machine holds, times their price.
  double centre = 0;      ///< κ, the mean product of a variable and its multiplier. The optimum has 0.
};

}  // namespace evenspan
