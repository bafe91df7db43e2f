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
        newton_(mix_, stop_) {}

  ContinuousBound run() {
    if (mix_.target == 0) return {{}, 0};
    double tau = kTuning.first_temperature;
    mix_.set_temperature(tau, kInfinity);
    // The first guess proves something too, in case time runs out in the first round.
    const Proof fallback = timed_ ? bound_envelope(mix_, {}, stop_).proof : Proof();
    proved_ = fallback.target > 0;
    double thinned_at = 0;
    while (++result_.rounds <= kMostRounds && tau > kLeastTemperature) {
      const int steps = newton_.steps();
      const double before = result_.rounds > 1 ? newton_.residual() : kInfinity;
      const double goal = std::min(kTuning.residual * tau, kTuning.most_residual);
      const bool solved = newton_.solve(goal) || newton_.residual() < kTuning.stalled * goal;
      if (stop_.passed()) break;
      if (solved) foothold_ = {mix_.prices, mix_.target, newton_.capacity(), tau};
      // An attempt to close the gap costs as much as a step or two, so it is made sooner where they are many.
      const bool near = std::min(gap_, tau) < tolerance_ * std::max(2.0, 0.7 * (newton_.steps() - steps));
      if (solved && near && close_gap()) break;
      // Where T is so high that every machine has time to spare, the gradient is 0, and only a cover shows
      // that.
      const bool slack = newton_.capacity() < kTuning.least_scale * mix_.problem.tasks;
      if (slack && !(solved && near) && cover()) break;
      const bool lost = foothold_.tau > 0 && newton_.residual() > kTuning.lost * goal;
      double colder = tau;
      if (solved) {
        if (!near) newton_.find_tangent();
        colder *= std::clamp(kTuning.least_cooling * tolerance_ / gap(), cooling_,
                             std::max(cooling_, kTuning.least_cooling));
        newton_.move(1 - colder / tau);
      }
      if (slack) mix_.target = std::min(mix_.target, result_.upper);
      // Patterns go only once at each temperature, when its prices have settled. More often, they can cycle.
      const bool thinning = solved && std::exchange(thinned_at, tau) != tau;
      const std::optional<double> violation = choose_patterns(thinning ? kTuning.least_weight : -1);
      if (!violation || done()) break;
      if (*violation < kTuning.violation) tau = colder;
      if (lost) tau = step_back();
      mix_.set_temperature(tau, lost ? foothold_.capacity : newton_.capacity());
      solved || lost || newton_.residual() < before / 2 ? creeping_from_.reset() : stride_on();
    }
    if (!done()) cover();
    if (stop_.passed() && fallback.target > result_.proof.target) result_.proof = fallback;
    result_.steps = newton_.steps();
    return std::move(result_);
  }

 private:
  bool done() const { return result_.upper <= (1 + tolerance_) * result_.proof.target; }
  double gap() const { return mix_.target / result_.proof.target - 1; }

  /// Newton's method has left the path. It goes back to the last point that it solved, with the patterns that
  /// it has found since, and cools more slowly from there.
  double step_back() {
    mix_.prices = foothold_.prices;
    mix_.target = foothold_.target;
    cooling_ = std::min(kTuning.slowest_cooling, std::sqrt(cooling_));
    return foothold_.tau;
  }

  /// The residual does not fall where some of the prices must rise a long way together, since steps are held
  /// to about τ. So each round that gains nothing adds the whole of its move again, which is Polyak's
  /// momentum.
  void stride_on() {
    const std::optional<Prices> from = std::exchange(creeping_from_, mix_.prices);
    if (!from) return;
    for (std::size_t i = 0; i < from->tasks.size(); ++i)
      mix_.prices.tasks[i] += mix_.prices.tasks[i] - from->tasks[i];
    mix_.prices.unit = std::max(mix_.prices.unit / 2, 2 * mix_.prices.unit - from->unit);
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
    keep(bound_envelope(mix_, {.error = error}, stop_).proof);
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
  std::optional<double> choose_patterns(double least_weight) {
    Envelope envelope = bound_envelope(mix_, {.least_weight = least_weight}, stop_);
    if (!std::isfinite(envelope.violation)) return std::nullopt;
    keep(std::move(envelope.proof));
    for (std::size_t j = 0; j < mix_.kinds.size(); ++j)
      mix_.kinds[j].patterns = std::move(envelope.patterns[j]);
    mix_.target = std::max(mix_.target, result_.proof.target);
    gap_ = gap();
    return envelope.violation;
  }

  void keep(Proof proof) {
    if (!(proof.target > result_.proof.target)) return;
    result_.proof = std::move(proof);
    mix_.choose_units(result_.machines);
    proved_ = true;
  }

  struct Foothold {
    Prices prices;
    double target = 0;
    double capacity = 0;
    double tau = 0;
  };

  Mix mix_;
  Foothold foothold_;
  std::optional<Prices> creeping_from_;
  double cooling_ = kTuning.cooling;
  bool keep_cover_;
  double tolerance_;
  bool timed_;
  std::atomic<bool> proved_ = false;
  Deadline stop_;
  Newton newton_;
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
