#include "solver/lagrangian/orbits.hpp"

#include <algorithm>

namespace evenspan {
namespace {

/// Sums that came out equal are known to be equal only if they are exact.
bool same_state(const Problem& problem, const MachineDomain& one, const MachineDomain& other) {
  constexpr double kExactSums = 0x1p52;
  const double size = one.fixed.a + one.fixed.b;
  const bool exact = size == 0 || (problem.quantum() > 0 && size < kExactSums);
  return exact && one.fixed.a == other.fixed.a && one.fixed.b == other.fixed.b && one.low == other.low &&
         one.high == other.high && one.holes == other.holes && one.tasks == other.tasks;
}

}  // namespace

std::vector<Orbit> machine_orbits(const Problem& problem, const Domain* domain) {
  const std::vector<int>& kinds = problem.machine_kinds().of;
  std::vector<Orbit> orbits;
  std::vector<std::vector<int>> by_kind(problem.machines);
  for (int k = 0; k < problem.machines; ++k) {
    std::vector<int>& of_kind = by_kind[kinds[k]];
    const auto found = std::ranges::find_if(of_kind, [&](int orbit) {
      return domain == nullptr ||
             same_state(problem, domain->machines[orbits[orbit][0]], domain->machines[k]);
    });
    if (found != of_kind.end()) {
      orbits[*found].push_back(k);
    } else {
      of_kind.push_back(static_cast<int>(orbits.size()));
      orbits.push_back({k});
    }
  }
  return orbits;
}

// Each machine in turn splits every class into the tasks that it may take and the rest.
std::vector<int> equal_open_tasks(const Problem& problem, const Domain* domain) {
  std::vector<int> classes = problem.task_kinds().lowest;
  if (domain == nullptr) return classes;
  struct Split {
    int machine = -1;
    int into = 0;
  };
  std::vector<Split> splits(problem.tasks);
  for (int k = 0; k < problem.machines && problem.task_kinds().any; ++k) {
    for (const int task : domain->machines[k].tasks) {
      if (splits[classes[task]].machine != k) {
        splits[classes[task]] = {k, static_cast<int>(splits.size())};
        splits.emplace_back();
      }
      classes[task] = splits[classes[task]].into;
    }
  }
  std::vector<int> lowest(splits.size(), -1);
  for (int task = 0; task < problem.tasks; ++task) {
    const bool open = domain->owner[task] == Domain::kOpen;
    if (open && lowest[classes[task]] < 0) lowest[classes[task]] = task;
    classes[task] = open ? lowest[classes[task]] : -1;
  }
  return classes;
}

}  // namespace evenspan
