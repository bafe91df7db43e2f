// The Lagrangian bound without branching: the highest target that prices alone rule out.
#pragma once

#include "solver/lagrangian/lagrangian.hpp"

namespace evenspan {

/// The lowest target worth trying once `proved` is ruled out.
double next_above(const Problem& problem, double proved);

/// Bisects on the target, with one dual whose prices and columns carry over from try to try.
class RootBound {
 public:
  /// `start` may be any proof; `prices` begin the dual.
  RootBound(const Problem& problem, Proof start, Prices prices);

  /// Works towards ruling out `goal`, and picks up where it stopped.
  void advance(double goal, Budget& budget);

  /// Whether prices alone can hardly get nearer to `goal`, as far as it has tried.
  bool stalled(double goal) const;
  /// Goes on from a stall, with twice the patience and a finer bisection.
  void retry();
  /// Stalls at a coarser bisection, for a tree that is likely to be small.
  void hurry() { hurried_ = true; }

  /// The lowest target that it failed to rule out.
  double ceiling() const { return ceiling_; }

  const Proof& proof() const { return proof_; }
  const LagrangianDual& dual() const { return dual_; }

 private:
  double next_target(double goal) const;
  bool large() const;
  void try_break_even(double target, double goal, Budget& budget);

  const Problem& problem_;
  LagrangianDual dual_;
  Proof proof_;
  double first_;
  double ceiling_ = kInfinity;
  double target_ = kInfinity;  ///< Of the try under way.
  bool hurried_ = false;
  int patience_ = 1;
  double rounds_ = 0;
  int streak_ = 0;  ///< Tries in a row that succeeded.
};

/// The bound from counting alone: the target by which the machines cannot hold as many tasks as there are.
/// Returns `known` if that is no higher.
Proof counting_proof(const Problem& problem, Proof known, double goal, Budget& budget);

}  // namespace evenspan
