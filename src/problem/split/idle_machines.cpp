#include "problem/split/idle_machines.hpp"

#include <algorithm>

#include "problem/model/kinds.hpp"

namespace evenspan {
namespace {

/// A move is allowed if the units with which each machine would still end by the makespan sum to at most N.
class IdleMachines {
 public:
  IdleMachines(const Instance& instance, bool divisible, const Solution& solution, std::vector<int> counts)
      : assignment(solution.assignment),
        instance_(instance),
        divisible_(divisible),
        allowed_(instance, divisible),
        end_(solution.makespan * (1 + rounding_error(instance))),
        same_times_(lowest_with_same_times(instance)),
        counts_(std::move(counts)),
        loads_(loads_of(instance, assignment)),
        idle_(counts_.size()),
        spare_(allowed_.total()) {
    for (int k = instance.machines(); k-- > 0;) {
      spare_ -= need(k, loads_[k]);
      if (counts_[k] == 0) idle_[same_times_[k]].push_back(k);
    }
  }

  bool move(int task) {
    const int from = assignment[task];
    if (counts_[from] < 2) return false;
    const Load own = load_of(instance_, task, from);
    const Load rest{std::max(0.0, loads_[from].a - own.a), std::max(0.0, loads_[from].b - own.b)};
    std::vector<int>& idle = idle_[same_times_[from]];
    for (auto to = idle.end(); to != idle.begin();) {
      --to;
      const double more = need(from, rest) + need(*to, own) - need(from, loads_[from]) - allowed_.least(*to);
      if (more <= std::max(0.0, spare_)) {
        spare_ -= more;
        loads_[from] = rest;
        --counts_[from];
        counts_[assignment[task] = *to] = 1;
        idle.erase(to);
        return true;
      }
      if (!allowed_.limited()) break;  // The others would need as much.
    }
    return false;
  }

  std::vector<int> assignment;

 private:
  double need(int machine, const Load& load) const {
    const double units = std::max(allowed_.least(machine), units_needed(load, end_, divisible_));
    return units > allowed_.cap(machine) ? kInfinity : units;
  }

  const Instance& instance_;
  bool divisible_;
  AllowedUnits allowed_;
  double end_;
  std::vector<int> same_times_;
  std::vector<int> counts_;
  Loads loads_;
  std::vector<std::vector<int>> idle_;  ///< By the lowest machine with their times. The lowest is last.
  double spare_;
};

}  // namespace

bool use_idle_machines(const Instance& instance, bool divisible, Solution& solution) {
  for (bool any = false;; any = true) {
    std::vector<int> counts(instance.machines());
    for (const int machine : solution.assignment) ++counts[machine];
    if (std::ranges::min(counts) > 0 || std::ranges::max(counts) < 2) return any;
    IdleMachines idle(instance, divisible, solution, std::move(counts));
    bool moved = false;
    for (int task = instance.tasks(); task-- > 0;) moved |= idle.move(task);
    if (!moved) return any;
    Solution spread = with_best_split(instance, divisible, std::move(idle.assignment));
    if (spread.makespan > solution.makespan * (1 + 1e-14)) return any;  // Up to the rounding of real shares.
    solution = std::move(spread);
  }
}

}  // namespace evenspan
