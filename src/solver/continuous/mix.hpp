// The state of the method: prices, a target, and each kind of machine's patterns. continuous.hpp has the
// symbols. Nothing in a mix is a proof: envelope.hpp makes one of its prices, and cover.hpp one of its
// patterns.
#pragma once

#include <vector>

#include "base/numeric/lanes.hpp"
#include "problem/model/prices.hpp"
#include "problem/model/problem.hpp"
#include "solver/continuous/tiles.hpp"

namespace evenspan::continuous {

/// With fewer tasks, a pass over one machine is too short to ask the clock each time.
inline constexpr int kTasksBetweenPolls = 2000;

/// Whether a pass over the kinds asks the clock at this one.
inline bool polls(std::size_t tasks, std::size_t kind) {
  return (kind + 1) % (kTasksBetweenPolls / tasks + 1) == 0;
}

/// A pattern's fractions of the tasks follow from its units, its rate and the prices, so they are not stored.
struct Pattern {
  double units = 0;     ///< u
  double rate = 0;      ///< λ, the price of its time. A task costs λ (a + b / u) there.
  double weight = 0;    ///< w. Those of a kind sum to 1.
  double parallel = 0;  ///< B, its sum of b when it was last chosen. At 0 it is not elastic.
};

/// Machines with the same times and limits, which share their patterns.
struct Kind {
  int machine = 0;  ///< The first of them.
  int count = 0;
  double low = 0;  ///< Their units lie from `low` to `high`.
  double high = 0;
  const double* a = nullptr;  ///< Their column of each matrix.
  const double* b = nullptr;
  std::vector<Pattern> patterns{};  ///< By rising units.
  double split_worth = 0;           ///< Σ s x (1 - x), on average over the patterns.
  double temperature = 0;           ///< θ
};

struct Mix {
  /// Finds the kinds, and guesses the rest.
  explicit Mix(const Problem& source);

  /// Scales the prices and rates so that a task's mean price is 1, and sets each s.
  /// `capacity` is Σ w λ T, as far as it is known.
  void rescale(double capacity);
  /// Sets τ, and with it each θ, and ε.
  void set_temperature(double tau);
  /// Whether its numbers are finite and of the right signs, as they are unless the method broke down.
  bool sound() const;
  /// The worth of the spare units.
  double budget() const { return prices.unit * spare_units; }
  /// One pattern for each machine, with its units where they are heading.
  void choose_units(MachineRates& machines) const;

  const Problem& problem;
  std::vector<Kind> kinds;
  Tiles tiles;
  std::vector<int> kind_of;  ///< By machine.
  bool uses_units = false;   ///< Otherwise they have no price, and each kind has one pattern, at its `high`.
  double spare_units = 0;    ///< N less the machines' minima.
  Prices prices;             ///< A task's price may be a little below 0 here.
  double target = 0;         ///< T. It is 0 only if C is.
  std::vector<double> scales;  ///< s
  double temperature = 0;      ///< τ
  double barrier = 0;          ///< ε
  double rate_error = 0;       ///< A knapsack is solved once its rate is this near, as a fraction.

 private:
  void find_kinds();
  void guess();
};

/// Calls body(i, a, b) with the times of the tile's tasks i to i + 3, four after four. Past the last task, a
/// is infinite.
template <class Body>
void each_four_tasks(const Kind& kind, const Tile& tile, const Body& body) {
  const auto tasks = static_cast<int>(tile.end);
  auto i = static_cast<int>(tile.first);
  for (; i + kFour <= tasks; i += kFour) body(i, four_at(kind.a + i), four_at(kind.b + i));
  if (i == tasks) return;
  const auto tail = [&](const double* times, double filler) {
    return Four{times[i], i + 1 < tasks ? times[i + 1] : filler, i + 2 < tasks ? times[i + 2] : filler,
                filler};
  };
  body(i, tail(kind.a, kInfinity), tail(kind.b, 0));
}

/// The length of an array that is read four at a time.
inline std::size_t padded(std::size_t count) {
  return (count + kFour - 1) / kFour * kFour;
}

}  // namespace evenspan::continuous
