// The knapsack problem with real weights:  max Σ p_j x_j  such that  Σ w_j x_j <= c,  x_j in {0, 1}.
//
// Taking items by falling ratio p / w, the break item is the first that does not fit. Its ratio r solves the
// fractional problem, whose value is  r c + Σ max(0, p_j - r w_j). Going against the greedy choice of item j
// loses |p_j - r w_j| of that bound, so only items near the break can differ in a better packing.
//
// The method is dynamic programming on an expanding core (Pisinger, 1997). A state is the weight and profit
// of a set of changes to the greedy packing. States that are dominated, or cannot beat the best, are dropped.
// With whole weights, a table by weight takes over where states abound (loss_table.hpp). What both
// leave in doubt may be settled by counting items (counting.hpp).
#pragma once

#include <vector>

#include "solver/knapsack/loss_table.hpp"

namespace evenspan {

/// Items with a ratio (profit / weight) of 0 or less are never packed.
struct Knapsack {
  const double* profit;
  const double* weight;
  const double* ratio;
  int count;
  double capacity;
};

/// What a 0/1 knapsack is asked for.
struct PackingGoal {
  double floor = 0;      ///< Packings worth no more than this are of no interest.
  double tolerance = 0;  ///< Nor are those within this of the best one found.
  double hint = 0;       ///< A guess at the break ratio.
  double quantum = 0;    ///< If above 0, it divides every weight and the capacity exactly.
  int most_states = 0;   ///< Past this many states the search stops, and only its bound stays valid.
};

struct Packing {
  double profit = 0;  ///< Of the chosen items; at most the floor if none were chosen.
  double upper = 0;   ///< No packing is worth more, up to rounding error.
};

/// Holds scratch space, so keep one for each thread.
class KnapsackSolver {
 public:
  /// The ratio of the first item that does not fit when they go in by falling ratio; 0 if all fit.
  double break_ratio(const Knapsack& knapsack, double hint);

  Packing pack(const Knapsack& knapsack, const PackingGoal& goal, std::vector<int>& chosen);

  /// Its first step: dynamic programming over undominated states, outwards from the break item. Where states
  /// abound, as when profits are nearly in proportion to whole weights, a LossTable takes over.
  Packing pack_by_core(const Knapsack& knapsack, const PackingGoal& goal, std::vector<int>& chosen);

  /// The work since the last call.
  Work take_work() { return std::exchange(work_, 0); }

 private:
  struct Item {
    double ratio;
    double weight;
    int index;

    bool operator<(const Item& other) const {
      return ratio != other.ratio ? ratio > other.ratio : index < other.index;
    }
  };
  struct State {
    double weight;
    double profit;
    int trail;
  };
  /// A state's last change from the greedy packing, and the change before it.
  struct Step {
    int item;
    int before;
  };
  struct Frontier;
  struct TableStart {
    State greedy;
    double ratio;
    int split;  ///< The items before it are in the greedy packing.
    double most_entries;
  };

  double guess_break_ratio(const Knapsack& knapsack);
  double break_near(const Knapsack& knapsack, double hint);
  void branch(const Knapsack& knapsack, const Item& item, double sign, Frontier& frontier);
  double search(const Knapsack& knapsack, double most_states, double ratio, int split, Frontier& frontier);

  void improve_by_table(const Knapsack& knapsack, const PackingGoal& goal, const TableStart& start,
                        Packing& packing, std::vector<int>& chosen);
  void narrow(const Knapsack& knapsack, double ratio, State& greedy, double& room);
  void toggle(int item, std::vector<int>& chosen) const;
  void trace(int split, int trail, std::vector<int>& chosen) const;

  std::vector<Item> items_;
  std::vector<State> states_;
  std::vector<State> merged_;
  std::vector<Step> steps_;
  std::vector<int> settled_;
  std::vector<int> packed_;
  std::vector<LossTable::Change> changes_;
  LossTable table_;
  Work work_ = 0;
};

}  // namespace evenspan
