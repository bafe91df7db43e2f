// The state of one run of simulated annealing. With t_k = A_k + B_k / u_k, the guide's rates λ_k, a target T
// and a stiffness s from 0 to 1, it minimises the energy
//
//   E = Σ_k λ_k ((t_k - T) + s |t_k - T|).
//
// At s = 0 that is what the tasks cost at the guide's rates, so each wants its cheapest machine. At s = 1
// only time past the target counts. A move changes two machines, so its change of E takes constant time.
//
// A schedule is judged under its best split, not under the chain's own units. Each machine therefore keeps
// the units that it would need to beat the best makespan, and once those sum to at most N the chain has
// beaten it.
#pragma once

#include <array>
#include <cmath>
#include <vector>

#include "problem/split/solution.hpp"
#include "solver/guide/guide.hpp"

namespace evenspan {

/// New loads and units for two machines, and the tasks that change between them.
struct Move {
  static constexpr int kNone = -1;

  std::array<int, 2> machines;
  std::array<int, 2> leaving;  ///< The task that leaves each machine for the other, or kNone.
  std::array<Load, 2> loads;
  std::array<double, 2> units;
  std::array<double, 2> inverses;  ///< 1 / units.
};

class Chain {
 public:
  /// Remembers only schedules that end before `record`.
  Chain(const Problem& problem, const Guide& guide, const Solution& start, double record);

  int machine_of(int task) const { return assignment_[task]; }
  double record() const { return record_; }
  void aim(double target, double stiffness);

  /// Either task may be Move::kNone; with neither, only a following rebalance() changes anything.
  Move exchange(int from, int to, int task, int partner) const {
    const Machine& one = machines_[from];
    const Machine& other = machines_[to];
    Move move{{from, to},
              {task, partner},
              {one.load, other.load},
              {one.units, other.units},
              {one.inverse, other.inverse}};
    for (int side = 0; side < 2; ++side) {
      if (move.leaving[side] == Move::kNone) continue;
      const std::size_t row = static_cast<std::size_t>(move.leaving[side]) * machines_.size();
      move.loads[side].a -= a_[row + move.machines[side]];
      move.loads[1 - side].a += a_[row + move.machines[1 - side]];
      if (!uses_units_) continue;
      move.loads[side].b -= b_[row + move.machines[side]];
      move.loads[1 - side].b += b_[row + move.machines[1 - side]];
    }
    return move;
  }

  /// Shares the two machines' units so that they finish together, as nearly as the variant allows.
  /// With u of their U units on the first, a + b / u = a' + b' / (U - u) is a quadratic in u. `dither` in [0,
  /// 1) decides the rounding.
  void rebalance(Move& move, double dither) const {
    const double total = move.units[0] + move.units[1];
    const double first = std::max(move.loads[0].b, 0.0);
    const double lead = move.loads[0].a - move.loads[1].a;
    const double linear = first + move.loads[1].b - lead * total;
    const double root = std::sqrt(std::max(0.0, linear * linear + 4 * lead * first * total));
    double share = linear > 0 ? 2 * first * total / (linear + root) : (root - linear) / (2 * lead);
    if (!(share >= 0)) return;
    if (!problem_.divisible)
      share = static_cast<double>(static_cast<std::int64_t>(std::min(share, total) + dither));
    const double least = problem_.divisible ? kLeastShare * total : 1;
    share = std::max(least, std::min(share, total - least));
    if (const AllowedUnits& allowed = problem_.allowed(); allowed.limited()) {
      share = allowed.clamp(move.machines[0], total - allowed.clamp(move.machines[1], total - share));
      if (!(share > 0 && share < total)) return;
    }
    move.units = {share, total - share};
    move.inverses = {1 / share, 1 / (total - share)};
  }

  /// The change in energy.
  double price(const Move& move) const {
    const Machine& one = machines_[move.machines[0]];
    const Machine& other = machines_[move.machines[1]];
    return energy(one, move.loads[0], move.inverses[0]) + energy(other, move.loads[1], move.inverses[1]) -
           one.energy - other.energy;
  }

  void apply(const Move& move);
  double energy() const;

  /// The best assignment seen, or nothing if none beat the record.
  const std::vector<int>& best() const { return best_; }
  Work take_work() { return std::exchange(work_, 0); }

 private:
  static constexpr double kLeastShare = 1e-9;  ///< Of the units at hand, so that 1 / units stays finite.

  struct Machine {
    Load load;
    double units = 0;
    double inverse = 0;
    double rate = 0;
    double energy = 0;
    double need = 0;  ///< The units with which it would beat the record.
  };

  double energy(const Machine& machine, const Load& load, double inverse) const {
    const double late = load.time_by_inverse(inverse) - target_;
    return machine.rate * (late + stiffness_ * std::abs(late));
  }
  /// For debug builds: the energy of the move's two machines, from the assignment, and its rounding error.
  double energy_from_scratch(const Move& move) const;
  double energy_error(const Move& move) const;
  double need(int machine) const;
  void count_needs();
  void note_record();

  const Problem& problem_;
  const double* a_;
  const double* b_;
  bool uses_units_;
  std::vector<int> assignment_;
  std::vector<Machine> machines_;
  std::vector<int> best_;
  std::vector<int> changed_;  ///< The tasks that may differ from best_; as long as best_ means any.
  double record_;
  double needed_ = 0;
  double target_ = 0;
  double stiffness_ = 0;
  Work work_ = 0;
  [[maybe_unused]] std::uint64_t applied_ = 0;
};

}  // namespace evenspan
