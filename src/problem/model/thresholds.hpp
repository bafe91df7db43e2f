// Every size at which the solver changes what it does, with the reason. Elsewhere, mechanisms share a budget
// by what they gain (solver/solve/portfolio.hpp). A pair is a task with a machine, and a distinct pair is a
// task with a kind of machine.
#pragma once

namespace evenspan {

struct Thresholds {
  /// Up to so many pairs, a pass over all of them takes under a millisecond. So like machines are not
  /// grouped, and a search waits for the continuous bound, whose rates start its guide.
  double cheap_pairs = 1e5;
  /// Memory: a node of branch-and-price, and the times of a list on machines of many speeds, are held for
  /// each pair. Past so many pairs there is no tree, a list is not laid out, and the guide is solved less
  /// sharply.
  double held_pairs = 1e6;
  /// A list with more distinct pairs is laid out only within `held_pairs`, since column generation then adds
  /// nothing to the bounds from rounded sizes. And past so many pairs, the root's bisection may not end, so
  /// it starts from below.
  double priced_pairs = 2e4;
  /// From so many machines on, a list's first schedule comes from MULTIFIT. On fewer, the packer visits them
  /// all in a moment, and does better from LPT's even loads.
  int multifit_machines = 4000;
  /// Memory and time: the guide's Hessian has a row and a column for each machine, and past so many only its
  /// diagonal is kept.
  int dense_hessian_machines = 256;
  /// On fewer machines ejection chains are short, and the improver leaves out its tactic of covering.
  int covering_machines = 20;
};
inline constexpr Thresholds kThresholds;

}  // namespace evenspan
