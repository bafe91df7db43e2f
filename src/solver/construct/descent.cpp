#include "solver/construct/descent.hpp"

namespace evenspan {
namespace {

constexpr Work kExchangeWork = 4;  // Of trying one,
constexpr Work kSplitWork = 375;   // and of the split after it.

/// Moves a task off the last machine to finish, or swaps it, if both machines then end earlier than that did.
bool exchange(const Instance& instance, const Loads& loads, Solution& solution, Budget& budget) {
  std::vector<int>& machine_of = solution.assignment;
  int last = 0;
  while (loads[last].time(solution.units[last]) < solution.makespan) ++last;
  const auto ends_earlier = [&](int k, int leaving, int coming) {
    const Load out = leaving < 0 ? Load{} : load_of(instance, leaving, k);
    const Load in = coming < 0 ? Load{} : load_of(instance, coming, k);
    return Load{loads[k].a - out.a + in.a, loads[k].b - out.b + in.b}.time(solution.units[k]) <
           just_below(solution.makespan);
  };
  for (int i = 0; i < instance.tasks(); ++i) {
    if (machine_of[i] != last) continue;
    if (budget.exhausted()) return false;
    budget.spend(kExchangeWork * (instance.tasks() + instance.machines()));
    // A partner below 0 stands for a machine that gives nothing back.
    for (int partner = -instance.machines(); partner < instance.tasks(); ++partner) {
      const int k = partner < 0 ? -1 - partner : machine_of[partner];
      if (k == last || !ends_earlier(k, partner, i) || !ends_earlier(last, i, partner)) continue;
      if (partner >= 0) machine_of[partner] = last;
      machine_of[i] = k;
      return true;
    }
  }
  return false;
}

}  // namespace

Solution descend(const Instance& instance, bool divisible, std::vector<int> start, int most_exchanges,
                 Budget& budget) {
  Solution solution = with_best_split(instance, divisible, std::move(start));
  for (int step = 0;
       step < most_exchanges && exchange(instance, loads_of(instance, solution.assignment), solution, budget);
       ++step) {
    solution = with_best_split(instance, divisible, std::move(solution.assignment));
    budget.spend(kSplitWork);
  }
  return solution;
}

}  // namespace evenspan
