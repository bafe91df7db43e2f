#include "solver/lagrangian/domain.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <numeric>

namespace evenspan {
namespace {

/// Each machine needs the units for its fixed tasks, and can have no more than the others leave: high <= low
/// + N - Σ low.
bool tighten_units(const Problem& problem, double target, Domain& domain) {
  // Counted above the machines' least, so that the rounding error is a part of the spare units alone.
  const AllowedUnits& allowed = problem.allowed();
  double claimed = 0;
  for (int k = 0; k < problem.machines; ++k) {
    MachineDomain& machine = domain.machines[k];
    machine.low = std::max(machine.low, units_needed(machine.fixed, target, problem.divisible));
    machine.trim_units();
    claimed += machine.low - allowed.least(k);
  }
  const double spare =
      allowed.spare() - claimed + (problem.divisible ? problem.rounding() * allowed.spare() : 0);
  if (spare < 0) return false;
  for (MachineDomain& machine : domain.machines) {
    machine.high = std::min(machine.high, machine.low + spare);
    machine.trim_units();
    if (machine.high < machine.low) return false;
    assert(std::ranges::is_sorted(machine.holes) && std::ranges::is_sorted(machine.tasks));
  }
  return true;
}

}  // namespace

StoredDomain::StoredDomain(Domain domain) : domain_(std::move(domain)) {
  std::vector<MachineDomain>& machines = domain_.machines;
  for (int k = 1; k < std::ssize(machines); ++k) {
    if (!machines[k].tasks.empty() && machines[k].tasks == machines[k - 1].tasks) repeats_.push_back(k);
  }
  for (const int k : repeats_) machines[k].tasks = std::vector<int>();
}

Domain StoredDomain::restored() const {
  Domain domain = domain_;
  for (const int k : repeats_) domain.machines[k].tasks = domain.machines[k - 1].tasks;
  return domain;
}

std::size_t StoredDomain::bytes() const {
  return 12 * domain_.owner.size() + 4 * domain_.arcs() + 128 * domain_.machines.size();
}

double MachineDomain::units_from(double units) const {
  units = std::max(units, low);
  for (const double hole : holes) units += hole == units ? 1 : 0;
  return units;
}

void MachineDomain::bar_units(double units) {
  const auto place = std::ranges::lower_bound(holes, units);
  if (place == holes.end() || *place != units) holes.insert(place, units);
}

void MachineDomain::trim_units() {
  low = units_from(low);
  while (std::ranges::binary_search(holes, high)) --high;
  std::erase_if(holes, [&](double hole) { return hole < low || hole > high; });
}

Domain Domain::whole(const Problem& problem) {
  std::vector<int> all(problem.tasks);
  std::iota(all.begin(), all.end(), 0);
  Domain domain{{}, std::vector<int>(problem.tasks, kOpen)};
  domain.machines.reserve(problem.machines);
  for (int k = 0; k < problem.machines; ++k) {
    domain.machines.push_back({all, {}, problem.allowed().least(k), problem.allowed().most(k)});
    if (problem.instance.has_bars())
      std::erase_if(domain.machines[k].tasks, [&](int i) { return problem.a(k)[i] == kBarred; });
  }
  return domain;
}

void Domain::assign(const Problem& problem, int task, int machine) {
  assert(owner[task] == kOpen);
  assert(problem.a(machine)[task] != kBarred);
  owner[task] = machine;
  machines[machine].fixed.a += problem.a(machine)[task];
  machines[machine].fixed.b += problem.b(machine)[task];
}

void Domain::forbid(int task, int machine) {
  std::erase(machines[machine].tasks, task);
}

bool Domain::propagate(const Problem& problem, double target) {
  target *= 1 + problem.rounding();
  std::vector<int> choices(problem.tasks);
  std::vector<int> last_choice(problem.tasks);
  for (bool changed = true; changed;) {
    if (!tighten_units(problem, target, *this)) return false;
    std::fill(choices.begin(), choices.end(), 0);
    for (int k = 0; k < problem.machines; ++k) {
      MachineDomain& machine = machines[k];
      std::erase_if(machine.tasks, [&](int i) {
        const Load with{machine.fixed.a + problem.a(k)[i], machine.fixed.b + problem.b(k)[i]};
        return owner[i] != kOpen || with.time(machine.high) > target;
      });
      for (const int i : machine.tasks) {
        ++choices[i];
        last_choice[i] = k;
      }
    }
    changed = false;
    for (int i = 0; i < problem.tasks; ++i) {
      if (owner[i] != kOpen || choices[i] > 1) continue;
      if (choices[i] == 0) return false;
      assign(problem, i, last_choice[i]);
      changed = true;
    }
  }
  return true;
}

std::size_t Domain::arcs() const {
  std::size_t count = 0;
  for (const MachineDomain& machine : machines) count += machine.tasks.size();
  return count;
}

}  // namespace evenspan
