#include "problem/verify/node.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "problem/verify/knapsack.hpp"

namespace evenspan::plain {
namespace {

/// A machine needs u >= B / (T - A), and can have no more than the others leave. False if that fails.
bool narrow_units(const Claim& claim, std::vector<Machine>& machines) {
  // The minima are whole numbers, so they come off exactly, and only what lies above them is rounded.
  const std::vector<double>& minima = claim.instance.min_units();
  double spare =
      static_cast<double>(claim.instance.units()) - std::accumulate(minima.begin(), minima.end(), 0.0);
  if (claim.divisible) spare *= 1 + (claim.instance.machines() + 3.0) * kEpsilon;
  for (Machine& machine : machines) {
    if (machine.a > claim.target || (machine.a == claim.target && machine.b > 0)) return false;
    const double needed = machine.b > 0 ? machine.b / (claim.target - machine.a) : 0;
    machine.keep({claim.divisible ? needed : std::ceil(needed), kEndless});
    if (machine.units.empty()) return false;
    spare -= machine.count * (machine.units.front().low - (minima.empty() ? 0 : minima[machine.index]));
  }
  for (Machine& machine : machines) machine.keep({0, machine.units.front().low + std::max(0.0, spare)});
  return spare >= 0;
}

std::vector<Machine> each_machine(const Instance& instance) {
  std::vector<Machine> machines(instance.machines());
  for (int k = 0; k < instance.machines(); ++k) machines[k].index = k;
  return machines;
}

}  // namespace

Claim::Claim(const Instance& source, bool is_divisible, double ruled_out)
    : instance(source),
      divisible(is_divisible),
      target(ruled_out * (1 + 3 * (source.tasks() + 8.0) * kEpsilon)) {}

bool Machine::may_take(int task) const {
  return std::ranges::binary_search(open, task);
}

void Machine::keep(Span span) {
  for (Span& own : units) own = {std::max(own.low, span.low), std::min(own.high, span.high)};
  std::erase_if(units, [](const Span& own) { return own.low > own.high; });
}

void Machine::bar(Span span, bool divisible) {
  const double step = divisible ? 0 : 1;
  std::vector<Span> left;
  for (const Span& own : units) {
    if (own.low < span.low) left.push_back({own.low, std::min(own.high, span.low - step)});
    if (own.high > span.high) left.push_back({std::max(own.low, span.high + step), own.high});
  }
  units = std::move(left);
}

Node::Node(const Claim& claim) : Node(claim, each_machine(claim.instance)) {}

Node::Node(const Claim& claim, std::vector<Machine> kinds)
    : machines(std::move(kinds)), owner(claim.instance.tasks(), kOpen) {
  const Instance& instance = claim.instance;
  for (Machine& machine : machines) {
    const int k = machine.index;
    machine.open.resize(owner.size());
    std::iota(machine.open.begin(), machine.open.end(), 0);
    if (instance.has_bars()) std::erase_if(machine.open, [&](int i) { return instance.barred(i, k); });
    machine.units = {{claim.divisible ? 0.0 : 1.0, static_cast<double>(instance.units())}};
    if (!instance.min_units().empty()) machine.keep({instance.min_units()[k], kEndless});
    if (!instance.max_units().empty()) machine.keep({0, instance.max_units()[k]});
  }
}

void Node::assign(const Claim& claim, int task, int machine) {
  const double a = claim.instance.a(task, machines[machine].index);
  const double b = claim.instance.b(task, machines[machine].index);
  Machine& own = machines[machine];
  own.a += a;
  own.b += b;
  own.exact = own.exact && a == std::floor(a) && b == std::floor(b) && own.a + own.b < 0x1p52;
  owner[task] = machine;
}

void Node::propagate(const Claim& claim) {
  for (bool changed = !empty; changed;) {
    empty = !narrow_units(claim, machines);
    if (empty) return;
    std::vector<int> choices(owner.size());
    std::vector<int> last(owner.size());
    for (int k = 0; k < std::ssize(machines); ++k) {
      Machine& machine = machines[k];
      std::erase_if(machine.open, [&](int i) {
        const double b = machine.b + claim.instance.b(i, machine.index);
        return owner[i] != kOpen ||
               machine.a + claim.instance.a(i, machine.index) + (b > 0 ? b / machine.units.back().high : 0) >
                   claim.target;
      });
      for (const int i : machine.open) {
        choices[i] += std::min(machine.count, 2);
        last[i] = k;
      }
    }
    changed = false;
    for (int i = 0; i < std::ssize(owner); ++i) {
      if (owner[i] != kOpen || choices[i] > 1) continue;
      empty = choices[i] == 0;
      if (empty) return;
      assign(claim, i, last[i]);
      changed = true;
    }
  }
}

bool Node::same_machines(const Claim& claim, int one, int other) const {
  const Machine& x = machines[one];
  const Machine& y = machines[other];
  return x.exact && y.exact && x.a == y.a && x.b == y.b && x.units == y.units && x.open == y.open &&
         std::ranges::all_of(x.open, [&](int i) {
           return claim.instance.a(i, one) == claim.instance.a(i, other) &&
                  claim.instance.b(i, one) == claim.instance.b(i, other);
         });
}

bool Node::same_tasks(const Claim& claim, int one, int other) const {
  for (int k = 0; k < std::ssize(machines); ++k) {
    if (machines[k].may_take(one) != machines[k].may_take(other) ||
        claim.instance.a(one, k) != claim.instance.a(other, k) ||
        claim.instance.b(one, k) != claim.instance.b(other, k))
      return false;
  }
  return owner[one] == owner[other];
}

std::size_t Node::size() const {
  std::size_t count = owner.size();
  for (const Machine& machine : machines) count += 20 + machine.open.size() + 4 * machine.units.size();
  return count;
}

}  // namespace evenspan::plain
