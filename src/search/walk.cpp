#include "search/walk.hpp"

#include "bound/domain.hpp"

namespace evenspan {

Walk::Walk(const Problem& problem, const Relaxation& guide, const Solution& start, double record)
    : problem_(problem),
      a_(problem.instance.a().data()),
      b_(problem.instance.b().data()),
      uses_units_(problem.uses_units()),
      assignment_(start.assignment),
      machines_(problem.machines),
      record_(record) {
  const Loads loads = loads_of(problem.instance, assignment_);
  for (int k = 0; k < problem.machines; ++k) {
    const double units = std::max(start.units[k], 1e-9 * problem.units / problem.machines);
    machines_[k] = {loads[k], units, 1 / units, guide.prices[k]};
  }
  count_needs();
}

void Walk::aim(double target, double stiffness) {
  target_ = target;
  stiffness_ = stiffness;
  for (Machine& machine : machines_) machine.energy = energy(machine, machine.load, machine.inverse);
}

double Walk::energy() const {
  double total = 0;
  for (const Machine& machine : machines_) total += machine.energy;
  return total;
}

double Walk::need(const Load& load) const {
  return std::min(2 * problem_.units, units_needed(problem_, load, just_below(record_)));
}

void Walk::count_needs() {
  needed_ = 0;
  for (Machine& machine : machines_) needed_ += machine.need = need(machine.load);
}

void Walk::apply(const Move& move) {
  for (int side = 0; side < 2; ++side) {
    Machine& machine = machines_[move.machines[side]];
    machine.load = move.loads[side];
    machine.units = move.units[side];
    machine.inverse = move.inverses[side];
    machine.energy = energy(machine, machine.load, machine.inverse);
    needed_ -= machine.need;
    needed_ += machine.need = need(machine.load);
    if (move.leaving[side] == Move::kNone) continue;
    assignment_[move.leaving[side]] = move.machines[1 - side];
    if (changed_.size() < best_.size()) changed_.push_back(move.leaving[side]);
  }
  work_ += 40;
  if (needed_ <= problem_.units) note_record();
}

void Walk::note_record() {
  Loads loads;
  for (const Machine& machine : machines_)
    loads.push_back({std::max(0.0, machine.load.a), std::max(0.0, machine.load.b)});
  record_ = std::min(just_below(record_), best_split(loads, problem_.units, problem_.divisible).makespan);
  if (changed_.size() >= best_.size()) {
    best_ = assignment_;
  } else {
    for (const int task : changed_) best_[task] = assignment_[task];
  }
  changed_.clear();
  count_needs();
  work_ += 300 + 80 * problem_.machines;
}

}  // namespace evenspan
