#include "exact/ascent.hpp"

namespace evenspan {
namespace {

/// The lowest target worth trying once `proved` is ruled out.
double next_above(const Problem& problem, double proved) {
  return problem.lift(problem.lift(proved) * (1 + 1e-9));
}

}  // namespace

Ascent::Ascent(const Problem& problem, Proof start, Prices prices)
    : problem_(problem),
      dual_(problem, nullptr, Packs::whole, {std::move(prices), 0, {}}),
      proof_(std::move(start)),
      first_(proof_.target) {}

bool Ascent::stalled(double goal) const {
  const double proved = problem_.lift(proof_.target);
  if (proved >= goal) return true;
  if (ceiling_ > goal) return false;
  return next_above(problem_, proof_.target) >= ceiling_ ||
         (ceiling_ - proved) * patience_ <= 0.4 * (ceiling_ - first_);
}

void Ascent::retry() {
  patience_ = std::min(2 * patience_, 1 << 16);
  if (patience_ > 2) ceiling_ = kInfinity;
  streak_ = 0;
}

double Ascent::next_target(double goal) const {
  if (ceiling_ > goal && (streak_ >= 2 || goal < proof_.target * (1 + 2e-4))) return goal;
  const double top = std::min(goal, ceiling_);
  const double lowest = next_above(problem_, proof_.target);
  double target = problem_.lift(proof_.target + 0.5 * (top - proof_.target));
  if (target >= ceiling_) target = lowest;
  return std::min(goal, std::max(target, lowest));
}

void Ascent::advance(double goal, Budget& budget) {
  while (!budget.exhausted() && !stalled(goal)) {
    if (target_ > goal) {
      target_ = next_target(goal);
      rounds_ = 0;
    }
    const int before = dual_.rounds();
    const Verdict verdict = dual_.refute(target_, kRounds * patience_ - rounds_, 8 * patience_, budget);
    rounds_ += std::max(1, dual_.rounds() - before);
    if (verdict == Verdict::undecided && rounds_ < kRounds * patience_) continue;
    if (verdict == Verdict::refuted) {
      proof_ = {target_, dual_.prices()};
      ++streak_;
    } else {
      ceiling_ = target_;
      streak_ = 0;
    }
    target_ = kInfinity;
  }
}

Proof counting_proof(const Problem& problem, Proof known, double goal, Budget& budget) {
  Dual dual(problem, nullptr, Packs::whole, {{std::vector<double>(problem.tasks, 1), 0}, 0, {}});
  double target = next_above(problem, known.target);
  for (int step = 0; step < 50 && known.target < target && target <= goal && !budget.deadline().passed();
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
