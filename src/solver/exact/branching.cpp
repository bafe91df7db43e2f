#include "solver/exact/branching.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <map>

namespace evenspan {
namespace {

/// A score estimates what the bound gains, in mean task prices.
struct BranchingTuning {
  double task_weight = 2;           ///< Times a task's price and x (1 - x), for its fraction x on a machine.
  double least_price = 0.01;        ///< It lets a task without a price be chosen.
  double whole_task = 1e-3;         ///< It lets a task that is not split be chosen.
  double units_weight = 30;         ///< Times the unit price and the spread of a machine's units.
  double least_units_score = 0.01;  ///< Below it, cutting the units gains too little.
  double end_margin = 0.05;     ///< Of a real range of units: a cut nearer to an end would hardly narrow it.
  double widest_counted = 100;  ///< A wider range of whole units is cut, not counted.
};
constexpr BranchingTuning kBranching;

struct Candidate {
  double score = -1;
  int machine = -1;
  int task = -1;
  double value = 0;  ///< The task's fraction, or the units at which to cut.
  Branch::Rule rule = Branch::Rule::task;
};

Candidate best_task(const Domain& domain, const Prices& prices, const FractionalSchedule& fractional) {
  Candidate best;
  for (int k = 0; k < std::ssize(domain.machines); ++k) {
    for (const int task : domain.machines[k].tasks) {
      const double fraction = fractional.fraction(task, k);
      const double doubt = std::max(0.0, fraction * (1 - fraction)) + kBranching.whole_task * fraction;
      const double score =
          kBranching.task_weight * doubt * (std::max(0.0, prices.tasks[task]) + kBranching.least_price);
      if (score > best.score || best.task < 0) best = {score, k, task, fraction};
    }
  }
  return best;
}

struct WeightedUnits {
  double units;
  double weight;
};

/// Deals an orbit's weight out to its machines, by rising units.
std::vector<std::vector<WeightedUnits>> units_by_rank(const OrbitColumns& orbit) {
  std::vector<WeightedUnits> all;
  const auto count = static_cast<double>(orbit.machines.size());
  for (const auto& [column, weight] : orbit.columns) {
    if (weight > 0) all.push_back({column.units, weight * count});
  }
  std::ranges::stable_sort(all, {}, &WeightedUnits::units);
  std::vector<std::vector<WeightedUnits>> ranks(orbit.machines.size());
  std::size_t rank = 0;
  double room = 1;
  for (WeightedUnits part : all) {
    for (; part.weight > room && rank + 1 < ranks.size(); ++rank) {
      ranks[rank].push_back({part.units, room});
      part.weight -= std::exchange(room, 1);
    }
    ranks[rank].push_back(part);
    room -= part.weight;
  }
  return ranks;
}

double mean_of(const std::vector<WeightedUnits>& parts) {
  double mean = 0;
  for (const auto [units, weight] : parts) mean += weight * units;
  return mean;
}

/// Of the orbit's highest machine: only a cut through its units parts the fractional schedule from both
/// children.
Candidate best_cut(const Problem& problem, const MachineDomain& machine, const OrbitColumns& orbit) {
  const std::vector<WeightedUnits> parts = units_by_rank(orbit).back();
  const double mean = mean_of(parts);
  double spread = 0;
  for (const auto [units, weight] : parts) spread += weight * std::abs(units - mean);
  const double margin = problem.divisible ? kBranching.end_margin * (machine.high - machine.low) : 0;
  const bool inside = mean > machine.low + margin && mean < machine.high - margin;
  return {inside ? spread : -1, orbit.machines[0], -1, mean, Branch::Rule::more};
}

/// The whole units that the number of the orbit's machines with them is least sure of. Deciding one count
/// after another reaches each split of the units once, whichever machines hold them.
Candidate best_count(const MachineDomain& machine, const OrbitColumns& orbit) {
  std::map<double, double> holders;
  for (const auto& [column, weight] : orbit.columns)
    holders[column.units] += weight * static_cast<double>(orbit.machines.size());
  Candidate best;
  for (const auto& [units, count] : holders) {
    if (machine.low == machine.high || units > machine.high || machine.units_from(units) != units) continue;
    const double part = count - std::floor(count);
    const double score = 2 * std::min(part, 1 - part);
    if (score > best.score) best = {score, orbit.machines[0], -1, units, Branch::Rule::exactly};
  }
  return best;
}

Candidate best_units(const Problem& problem, const Domain& domain, const WarmStart& dual) {
  Candidate best;
  for (const OrbitColumns& orbit : dual.orbits) {
    const MachineDomain& machine = domain.machines[orbit.machines[0]];
    const bool counts = orbit.machines.size() > 1 && !problem.divisible &&
                        machine.high - machine.low < kBranching.widest_counted;
    Candidate own = counts ? best_count(machine, orbit) : best_cut(problem, machine, orbit);
    own.score *= kBranching.units_weight * dual.prices.unit;
    if (own.score > kBranching.least_units_score && own.score > best.score) best = own;
  }
  return best;
}

/// The machine first, and then the rest of its orbit.
Orbit orbit_of(const Problem& problem, const Domain& domain, int machine) {
  for (Orbit& orbit : machine_orbits(problem, &domain)) {
    const auto place = std::ranges::find(orbit, machine);
    if (place == orbit.end()) continue;
    std::iter_swap(orbit.begin(), place);
    return std::move(orbit);
  }
  return {machine};
}

}  // namespace

FractionalSchedule::FractionalSchedule(const Problem& problem, const WarmStart& dual)
    : tasks_(problem.tasks), fractions_(static_cast<std::size_t>(problem.tasks) * problem.machines) {
  const auto row = [&](int machine) { return &fractions_[static_cast<std::size_t>(machine) * tasks_]; };
  for (const auto& [machines, columns] : dual.orbits) {
    for (const auto& [column, weight] : columns) column.add_to(row(machines[0]), weight);
    for (std::size_t j = 1; j < machines.size(); ++j) std::copy_n(row(machines[0]), tasks_, row(machines[j]));
  }
}

std::vector<int> FractionalSchedule::round(const Domain& domain) const {
  std::vector<int> assignment = domain.owner;
  for (int k = 0; k < std::ssize(domain.machines); ++k) {
    for (const int task : domain.machines[k].tasks) {
      if (assignment[task] == Domain::kOpen || fraction(task, k) > fraction(task, assignment[task]))
        assignment[task] = k;
    }
  }
  return assignment;
}

std::vector<double> likely_units(const Problem& problem, const WarmStart& dual) {
  std::vector<double> units(dual.orbits.empty() ? 0 : problem.machines);
  for (const OrbitColumns& orbit : dual.orbits) {
    const auto ranks = units_by_rank(orbit);
    for (std::size_t rank = 0; rank < ranks.size(); ++rank)
      units[orbit.machines[rank]] = mean_of(ranks[rank]);
  }
  return units;
}

Domain Branch::one(const Problem& problem, Domain domain) const {
  MachineDomain& first = domain.machines[machines[0]];
  if (rule == Rule::task) domain.assign(problem, tasks[0], machines[0]);
  if (rule == Rule::more) first.low = problem.divisible ? cut : cut + 1;
  if (rule == Rule::exactly) first.low = first.high = cut;
  return domain;
}

Domain Branch::none(Domain domain) const {
  for (const int k : machines) {
    for (const int task : tasks) domain.forbid(task, k);
    if (rule == Rule::more) domain.machines[k].high = cut;
    if (rule == Rule::exactly) domain.machines[k].bar_units(cut);
  }
  return domain;
}

Branch choose_branch(const Problem& problem, const Domain& domain, const WarmStart& dual,
                     const FractionalSchedule& fractional) {
  const Candidate task = best_task(domain, dual.prices, fractional);
  const Candidate cut = problem.uses_units() ? best_units(problem, domain, dual) : Candidate{};
  if (cut.score > task.score) {
    const double top = problem.divisible ? cut.value : std::floor(cut.value);
    return {cut.rule,
            orbit_of(problem, domain, cut.machine),
            {},
            top,
            cut.rule == Branch::Rule::exactly || cut.value - top >= 0.5};
  }
  assert(task.task >= 0 && domain.owner[task.task] == Domain::kOpen);
  Branch branch{Branch::Rule::task, orbit_of(problem, domain, task.machine), {task.task}};
  const std::vector<int> classes = equal_open_tasks(problem, &domain);
  for (int other = 0; other < problem.tasks; ++other) {
    if (other != task.task && classes[other] == classes[task.task]) branch.tasks.push_back(other);
  }
  return branch;
}

Branch longest_task_branch(const Problem& problem, const Domain& domain) {
  std::vector<std::pair<double, int>> quickest(problem.tasks, {-1, -1});
  for (int k = 0; k < problem.machines; ++k) {
    for (const int task : domain.machines[k].tasks) {
      const double time = load_of(problem.instance, task, k).time(domain.machines[k].high);
      if (quickest[task].second < 0 || time < quickest[task].first) quickest[task] = {time, k};
    }
  }
  const auto longest = std::ranges::max_element(quickest);
  return {Branch::Rule::task,
          orbit_of(problem, domain, longest->second),
          {static_cast<int>(longest - quickest.begin())}};
}

}  // namespace evenspan
