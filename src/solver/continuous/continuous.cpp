#include "solver/continuous/continuous.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <utility>

#include "solver/continuous/cover.hpp"
#include "solver/continuous/envelope.hpp"
#include "solver/continuous/newton.hpp"
#include "solver/continuous/tuning.hpp"

namespace evenspan {
namespace continuous {
namespace {

constexpr int kMostRounds = 150;
constexpr double kLeastTemperature = 1e-12;  // Below this, rounding is all that there is to follow.

class PathFollower {
 public:
  PathFollower(const Problem& problem, double tolerance, const Deadline& deadline,
               const std::function<bool()>& hurry, bool keep_cover)
      : mix_(problem),
        keep_cover_(keep_cover),
        tolerance_(tolerance),
        timed_(deadline.limit().has_value()),
        stop_(std::nullopt, [&] { return deadline.passed() || (hurry && proved_ && hurry()); }),
        newton_(mix_, stop_),
        envelope_(mix_, stop_) {}

  ContinuousBound run() {
    if (mix_.target == 0) return {{}, 0};
    mix_.rescale(kInfinity);
    mix_.set_temperature(kTuning.first_temperature);
    // The first guess proves something too, in case time runs out in the first round.
    Proof fallback;
    if (timed_) {
      fallback.target = envelope_.search().value_or(0);
      envelope_.copy_prices(fallback.prices);
    }
    proved_ = fallback.target > 0;
    while (++result_.rounds <= kMostRounds && mix_.temperature > kLeastTemperature) {
      if (!run_round()) break;
    }
    if (!done()) cover();
    if (stop_.passed() && fallback.target > result_.proof.target) result_.proof = fallback;
    result_.steps = newton_.steps();
    return std::move(result_);
  }

 private:
  bool done() const { return result_.upper <= (1 + tolerance_) * result_.proof.target; }
  double gap() const { return mix_.target / result_.proof.target - 1; }

  /// Returns whether another is needed.
  bool run_round() {
    const double tau = mix_.temperature;
    const int steps = newton_.steps();
    const double before = newton_.residual();
    goal_ = std::min(goal_, kTuning.residual * tau);
    const bool solved = newton_.solve(goal_) || newton_.residual() < kTuning.stalled * goal_;
    if (stop_.passed()) return false;
    // An attempt to close the gap costs as much as a step or two, so it is made sooner where they are many.
    const bool near = std::min(gap_, tau) < tolerance_ * std::max(2.0, 0.7 * (newton_.steps() - steps));
    if (solved && near && close_gap()) return false;
    // Where T is so high that every machine has time to spare, the gradient is 0, and only a cover shows
    // that.
    const bool slack = newton_.capacity() < kTuning.least_scale * mix_.problem.tasks;
    if (slack && !(solved && near) && cover()) return false;
    if (solved && !near) newton_.find_tangent();
    const double colder = solved ? cool() : tau;
    if (slack) mix_.target = std::min(mix_.target, result_.upper);
    // Patterns go only once at each temperature, when its prices have settled. More often, they can cycle.
    const bool thinning = solved && std::exchange(thinned_at_, tau) != tau;
    const std::optional<double> violation = choose_patterns(thinning ? kTuning.least_machines : -1);
    if (!violation || done()) return false;
    const bool enough_patterns = *violation < kTuning.violation;
    const bool failed = !solved && enough_patterns;
    const bool stuck = std::exchange(failed_, failed) && failed && newton_.residual() > before / 2;
    const bool lost = newton_.residual() > kTuning.lost * goal_;
    if (lost) cooling_ = std::min(kTuning.slowest_cooling, std::sqrt(cooling_));
    mix_.rescale(newton_.capacity());
    // A step moves a price by about τ. Where some must move a long way together, the residual stays small and
    // does not fall. At a higher temperature and the same goal, they get there in a few steps.
    const double warmer = std::min(kTuning.first_temperature, kTuning.reheating * tau);
    mix_.set_temperature(stuck || lost ? warmer : enough_patterns ? colder : tau);
    return true;
  }

  /// Moves the prices along their tangent to the next temperature, and returns that.
  double cool() {
    const double factor = std::clamp(kTuning.least_cooling * tolerance_ / gap(), cooling_,
                                     std::max(cooling_, kTuning.least_cooling));
    newton_.move(1 - factor);
    return factor * mix_.temperature;
  }

  bool cover() {
    const double time = stop_.passed() ? kInfinity : covering_time(mix_);
    if (time < result_.upper && keep_cover_) result_.cover = [mix = mix_] { return mean_cover(mix); };
    result_.upper = std::min(result_.upper, time);
    return done();
  }

  /// Tries both sides in earnest. Unless that ends the run, it leaves Newton's method with its tangent.
  bool close_gap() {
    constexpr double kFinestResidual = 1e-12;
    // The cover ends a little before T. It can only close the gap if that is nearly closed, or if T is far
    // off.
    const auto worth_covering = [&] { return std::min(gap(), mix_.temperature) < 1.5 * tolerance_; };
    const bool covered = worth_covering();
    if (covered && cover()) return true;
    newton_.find_tangent();
    const double enough =
        std::min(mix_.target, result_.upper) / (1 + (1 - kTuning.accuracy / 2) * tolerance_);
    newton_.move(1);
    // The lower side is tight only near the T at which the knapsacks are solved. So they are solved at the
    // least T that would close the gap.
    mix_.target = std::min(mix_.target, enough);
    const double error = kTuning.accuracy * tolerance_ * newton_.capacity() / mix_.problem.machines;
    prove(error);
    newton_.move(0);
    if (done() || (!covered && worth_covering() && cover())) return true;
    if (gap() >= tolerance_) return false;
    // T itself is low enough, so it is only the misses in cover that hold the upper side up.
    bool solved = true;
    while (solved && gap() < tolerance_ && newton_.residual() > kFinestResidual) {
      solved = newton_.solve(newton_.residual() / 10);
      if (cover() || stop_.passed()) return true;
    }
    newton_.find_tangent();
    return false;
  }

  /// Returns the violation, or nothing if time ran out or the prices broke down.
  std::optional<double> choose_patterns(double least_machines) {
    if (!prove()) return std::nullopt;
    envelope_.choose_patterns(least_machines);
    mix_.target = std::max(mix_.target, result_.proof.target);
    gap_ = gap();
    return envelope_.violation();
  }

  /// Raises the lower side, if the present prices can. False if the envelope could not be bounded.
  bool prove(std::optional<double> error = {}) {
    const std::optional<double> refuted = envelope_.search(error);
    if (refuted > result_.proof.target) {
      result_.proof.target = *refuted;
      envelope_.copy_prices(result_.proof.prices);
      mix_.choose_units(result_.machines);
      proved_ = true;
    }
    return refuted.has_value();
  }

  Mix mix_;
  double cooling_ = kTuning.cooling;
  double goal_ = kTuning.most_residual;  ///< For the residual. It never rises.
  double thinned_at_ = 0;                ///< The temperature at which patterns last went.
  bool failed_ = false;  ///< Whether the last round had the patterns, and still missed its goal.
  bool keep_cover_;
  double tolerance_;
  bool timed_;
  std::atomic<bool> proved_ = false;
  Deadline stop_;
  Newton newton_;
  Envelope envelope_;
  double gap_ = kInfinity;  ///< Between T and the lower side, as the round began.
  ContinuousBound result_;
};

}  // namespace
}  // namespace continuous

ContinuousBound continuous_bound(const Instance& instance, double tolerance, const Deadline& deadline,
                                 const std::function<bool()>& hurry, const Problem* laid_out,
                                 bool keep_cover) {
  const auto problem = laid_out != nullptr ? std::make_shared<const Problem>(*laid_out, true)
                                           : std::make_shared<const Problem>(instance, true, deadline);
  if (deadline.passed()) return {};
  ContinuousBound bound = continuous::PathFollower(*problem, tolerance, deadline, hurry, keep_cover).run();
  if (bound.cover)
    bound.cover = [problem, of_mix = std::move(bound.cover)] { return of_mix(); };  // A mix needs it.
  return bound;
}

}  // namespace evenspan
