#include "solver/search/chain.hpp"

#include <algorithm>
#include <cassert>
#include <numeric>

#include "problem/split/within_limits.hpp"

namespace evenspan {
namespace {

struct ChainWork {
  Work move = 40;                ///< Applying one.
  Work record = 300;             ///< Splitting the units for a new best schedule.
  Work record_per_machine = 80;  ///< That split's work for each machine.
};
constexpr ChainWork kChainWork;

/// Debug builds check one move in this many against its price, since each check reads every task.
[[maybe_unused]] constexpr int kCheckedEvery = 32;

}  // namespace

Chain::Chain(const Problem& problem, const Guide& guide, const Solution& start, double record)
    : problem_(problem),
      a_(problem.instance.a().data()),
      b_(problem.instance.b().data()),
      uses_units_(problem.uses_units()),
      assignment_(start.assignment),
      machines_(problem.machines),
      record_(record) {
  const Loads loads = loads_of(problem.instance, assignment_);
  std::vector<double> units = start.units;
  for (double& own : units) own = std::max(own, kLeastShare * problem.units / problem.machines);
  // Moves only pass units between machines, so those that the caps left over are dealt out first.
  if (problem.allowed().limited())
    units =
        problem.divisible ? scale_within(problem.allowed(), units) : round_within(problem.allowed(), units);
  for (int k = 0; k < problem.machines; ++k)
    machines_[k] = {loads[k], units[k], 1 / units[k], guide.rates[k]};
  count_needs();
}

void Chain::aim(double target, double stiffness) {
  assert(stiffness >= 0 && stiffness <= 1);  // Past 1, ending early would cost energy.
  target_ = target;
  stiffness_ = stiffness;
  for (Machine& machine : machines_) machine.energy = energy(machine, machine.load, machine.inverse);
}

double Chain::energy() const {
  double total = 0;
  for (const Machine& machine : machines_) total += machine.energy;
  return total;
}

#ifndef NDEBUG
double Chain::energy_from_scratch(const Move& move) const {
  double total = 0;
  for (const int k : move.machines) {
    Load load;
    for (int i = 0; i < problem_.tasks; ++i) {
      if (assignment_[i] == k) load = {load.a + problem_.a(k)[i], load.b + problem_.b(k)[i]};
    }
    total += energy(machines_[k], load, 1 / machines_[k].units);
  }
  return total;
}

// A running load keeps the rounding errors of every task that has passed through it.
double Chain::energy_error(const Move& move) const {
  double scale = 0;
  for (const int k : move.machines) {
    Load all{target_, 0};
    for (int i = 0; i < problem_.tasks; ++i) {
      if (problem_.a(k)[i] != kBarred) all = {all.a + problem_.a(k)[i], all.b + problem_.b(k)[i]};
    }
    scale += machines_[k].rate * all.time(std::min({machines_[k].units, move.units[0], move.units[1]}));
  }
  return 1e-9 * scale;
}
#endif

double Chain::need(int machine) const {
  const AllowedUnits& allowed = problem_.allowed();
  const double units = units_needed(machines_[machine].load, just_below(record_), problem_.divisible);
  return std::min(2 * problem_.units,
                  units > allowed.cap(machine) ? kInfinity : std::max(allowed.least(machine), units));
}

void Chain::count_needs() {
  needed_ = 0;
  for (int k = 0; k < problem_.machines; ++k) needed_ += machines_[k].need = need(k);
}

void Chain::apply(const Move& move) {
#ifndef NDEBUG
  const bool checked = ++applied_ % kCheckedEvery == 1;
  const double expected = checked ? energy_from_scratch(move) + price(move) : 0;
  const double error = checked ? energy_error(move) : 0;
#endif
  for (int side = 0; side < 2; ++side) {
    Machine& machine = machines_[move.machines[side]];
    machine.load = move.loads[side];
    machine.units = move.units[side];
    machine.inverse = move.inverses[side];
    machine.energy = energy(machine, machine.load, machine.inverse);
    needed_ -= machine.need;
    needed_ += machine.need = need(move.machines[side]);
    if (move.leaving[side] == Move::kNone) continue;
    assignment_[move.leaving[side]] = move.machines[1 - side];
    if (changed_.size() < best_.size()) changed_.push_back(move.leaving[side]);
  }
  assert(!checked || std::abs(energy_from_scratch(move) - expected) <= error);
  work_ += kChainWork.move;
  if (needed_ <= problem_.units) note_record();
}

void Chain::note_record() {
  assert(needed_ <= problem_.units);
  Loads loads;
  for (const Machine& machine : machines_)
    loads.push_back({std::max(0.0, machine.load.a), std::max(0.0, machine.load.b)});
  record_ = std::min(just_below(record_), best_split(problem_.instance, loads, problem_.divisible).makespan);
  if (changed_.size() >= best_.size()) {
    best_ = assignment_;
  } else {
    for (const int task : changed_) best_[task] = assignment_[task];
  }
  changed_.clear();
  count_needs();
  work_ += kChainWork.record + kChainWork.record_per_machine * problem_.machines;
}

}  // namespace evenspan
