#include "bound/mix.hpp"

#include <algorithm>
#include <cassert>
#include <map>

#include "model/loads.hpp"

namespace evenspan {
namespace {

bool same_times(const Instance& instance, int task, int one, int other) {
  return instance.a(task, one) == instance.a(task, other) && instance.b(task, one) == instance.b(task, other);
}

/// Splits the machines into kinds task by task, so that the matrices are read in their own order.
void find_kinds(Mix& mix) {
  const int m = mix.instance.machines();
  std::vector<int> first(m, 0);  // Of each machine's kind so far.
  const AllowedUnits allowed(mix.instance, true);
  std::map<std::pair<double, double>, int> by_limits;
  for (int k = 0; k < m && allowed.limited(); ++k)
    first[k] = by_limits.try_emplace({allowed.least(k), allowed.cap(k)}, k).first->second;
  std::vector<int> moved;
  std::vector<int> before(m);
  for (int i = 0, kinds = std::max(1, static_cast<int>(by_limits.size()));
       i < mix.instance.tasks() && kinds < m; ++i) {
    moved.clear();
    for (int k = 1; k < m; ++k) {
      if (same_times(mix.instance, i, k, first[k])) continue;
      const auto twin = std::ranges::find_if(
          moved, [&](int l) { return before[l] == first[k] && same_times(mix.instance, i, k, l); });
      before[k] = first[k];
      first[k] = twin == moved.end() ? k : *twin;
      if (first[k] != k) continue;
      moved.push_back(k);
      ++kinds;
    }
  }
  mix.kind_of.resize(m);
  for (int k = 0; k < m; ++k) {
    mix.kind_of[k] = first[k] == k ? static_cast<int>(mix.kinds.size()) : mix.kind_of[first[k]];
    if (first[k] == k)
      mix.kinds.push_back(
          {k, 0, 0, 0, allowed.least(k), std::min(mix.units(), allowed.cap(k)), allowed.cap(k)});
    ++mix.kinds[mix.kind_of[k]].count;
  }
}

}  // namespace

Mix::Mix(const Instance& source)
    : instance(source), uses_units(std::ranges::any_of(source.b(), [](double b) { return b > 0; })) {
  find_kinds(*this);
  const Loads tied = tied_loads(source);
  for (MachineKind& kind : kinds) kind.tied_b = tied.empty() ? 0 : tied[kind.machine].b;
  const AllowedUnits allowed(source, true);
  spare_units = allowed.spare();
  // Limits leave no choice if the minima take all units, or the maxima leave some.
  double most = 0;
  for (MachineKind& kind : kinds) {
    if (spare_units == 0) kind.high = kind.low;
    most += kind.count * kind.high;
  }
  if (allowed.limited() && most <= units()) uses_units = false;
}

void Mix::set_patterns(std::vector<Pattern> sorted) {
  patterns = std::move(sorted);
  int end = 0;
  for (int number = 0; number < std::ssize(kinds); ++number) {
    MachineKind& kind = kinds[number];
    double weight = 0;
    for (kind.first = end; end < std::ssize(patterns) && patterns[end].kind == number; ++end)
      weight += patterns[end].weight;
    kind.end = end;
    assert(kind.end > kind.first);
    for (int c = kind.first; c < end; ++c) patterns[c].weight *= kind.count / weight;
  }
}

std::size_t Mix::pairs() const {
  std::size_t count = 0;
  for (const TaskChunk& chunk : chunks) count += chunk.pairs;
  return count;
}

double Mix::capacity() const {
  double rates = 0;
  for (const Pattern& pattern : patterns) rates += pattern.weight * pattern.rate;
  return rates * target;
}

}  // namespace evenspan
