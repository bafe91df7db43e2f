#include "solver/exact/root_bound.hpp"

#include <algorithm>
#include <cassert>

#include "base/system/parallel.hpp"
#include "problem/model/thresholds.hpp"

namespace evenspan {
namespace {

struct RootTuning {
  int rounds = 60;              ///< A target gets so many rounds of pricing, times the patience.
  int foresight = 16;           ///< Times the patience; see LagrangianDual::refute().
  int most_patience = 1 << 16;  ///< The patience doubles with each retry, up to this.
  double stall = 0.1;           ///< The bisection ends with this part of its range left, over the patience.
  double hurried_stall = 0.3;   ///< The same after hurry().
  int streak = 2;               ///< After so many targets in a row were ruled out, the goal is tried.
  double near_goal = 2e-4;      ///< The goal is tried too once it is within this relative gap.
  /// On many pairs, a bisection may not end in time. So it starts at the lowest target, and also
  /// tries the one at which its prices should break even.
  double caution = 0.25;         ///< That target is lowered by this part of the step.
  double least_rise = 0.04;      ///< It is tried only if it closes this part of the gap.
  int most_counting_steps = 50;  ///< Of the counting bound's bisection.
};
constexpr RootTuning kRoot;

}  // namespace

double next_above(const Problem& problem, double proved) {
  return problem.lift(problem.lift(proved) * (1 + kOptimalGap));
}

RootBound::RootBound(const Problem& problem, Proof start, Prices prices)
    : problem_(problem),
      dual_(problem, nullptr, {std::move(prices), 0, {}}),
      proof_(std::move(start)),
      first_(proof_.target) {}

bool RootBound::large() const {
  return problem_.pairs() >= kThresholds.priced_pairs;
}

bool RootBound::stalled(double goal) const {
  const double proved = problem_.lift(proof_.target);
  if (proved >= goal) return true;
  if (ceiling_ > goal) return false;
  return next_above(problem_, proof_.target) >= ceiling_ ||
         (ceiling_ - proved) * patience_ <=
             (hurried_ ? kRoot.hurried_stall : kRoot.stall) * (ceiling_ - first_);
}

void RootBound::retry() {
  patience_ = std::min(2 * patience_, kRoot.most_patience);
  if (patience_ > 2) ceiling_ = kInfinity;
  streak_ = 0;
}

double RootBound::next_target(double goal) const {
  if (ceiling_ > goal &&
      ((streak_ >= kRoot.streak && !large()) || goal < proof_.target * (1 + kRoot.near_goal)))
    return goal;
  const double top = std::min(goal, ceiling_);
  const double lowest = next_above(problem_, proof_.target);
  double target = problem_.lift(proof_.target + 0.5 * (top - proof_.target));
  if (target >= ceiling_ || (large() && rounds_ == 0)) target = lowest;
  return std::min(goal, std::max(target, lowest));
}

// Prices that fall short of their target often rule out a lower one, and those that pass it a higher one. One
// evaluation shows that.
void RootBound::try_break_even(double target, double goal, Budget& budget) {
  const double even = dual_.break_even();
  target = problem_.lift(std::min(goal, even - kRoot.caution * std::abs(even - target)));
  if (target > std::lerp(problem_.lift(proof_.target), goal, kRoot.least_rise) &&
      !budget.deadline().passed() && dual_.evaluate(target, budget).surplus > 0)
    proof_ = {target, dual_.prices()};
}

void RootBound::advance(double goal, Budget& budget) {
  while (!budget.exhausted() && !stalled(goal)) {
    if (target_ > goal) {
      target_ = next_target(goal);
      rounds_ = 0;
    }
    const double before = dual_.rounds();
    const Verdict verdict =
        dual_.refute(target_, kRoot.rounds * patience_ - rounds_, kRoot.foresight * patience_, budget);
    rounds_ += dual_.rounds() > before ? dual_.rounds() - before : 1;
    const double tried = target_;
    if (verdict == Verdict::refuted) {
      assert(target_ > proof_.target);
      proof_ = {target_, dual_.prices()};
      ++streak_;
      target_ = kInfinity;
    } else if (verdict == Verdict::plausible || rounds_ >= kRoot.rounds * patience_) {
      ceiling_ = std::exchange(target_, kInfinity);
      streak_ = 0;
    }
    if (large()) try_break_even(tried, goal, budget);
    if (proof_.target >= target_) target_ = kInfinity;
  }
}

Proof counting_proof(const Problem& problem, Proof known, double goal, Budget& budget) {
  LagrangianDual dual(problem, nullptr, {{std::vector<double>(problem.tasks, 1), 0}, 0, {}});
  double target = next_above(problem, known.target);
  for (int step = 0; step < kRoot.most_counting_steps && known.target < target && target <= goal &&
                     !budget.deadline().passed();
       ++step) {
    if (dual.evaluate(target, budget).surplus > 0) {
      known = {target, dual.prices()};
    } else if (step == 0 || next_above(problem, known.target) >= target) {
      break;
    } else {
      goal = target;
    }
    target = std::min(goal, problem.lift(0.5 * (known.target + goal)));
    if (target == goal && step > 0) target = next_above(problem, known.target);
  }
  return known;
}

}  // namespace evenspan
