#include "solver/continuous/newton.hpp"

#include <algorithm>

#include "solver/continuous/tuning.hpp"

namespace evenspan::continuous {
namespace {

constexpr double kMostCaution = 3;
constexpr double kLongestStretch = 0.3;

}  // namespace

/// The sum of term(i) over i = 0, 4, ... in a vector.
template <class Term>
double Newton::sum_over(const Term& term) const {
  return with_wide_lanes([&] {
    return mix_.tiles.sum([&](const Tile& tile) {
      Four total{};
      for (std::size_t i = tile.first, end = tile.end_in(side_.size()); i < end; i += kFour) total += term(i);
      return sum(total);
    });
  });
}

/// Calls body(i) for each task, and with `units` for their entry too.
template <class Body>
void Newton::each_entry(bool units, const Body& body) const {
  with_wide_lanes([&] {
    mix_.tiles.each([&](const Tile& tile) {
      for (std::size_t i = tile.first, end = tile.end + (units && tile.last ? 1 : 0); i < end; ++i) body(i);
    });
  });
}

double Newton::dot(const Vector& one, const Vector& other) const {
  return sum_over([&](std::size_t i) { return four_at(&one[i]) * four_at(&other[i]); });
}

double Newton::sum_of_sizes(const Vector& vector) const {
  return sum_over([&](std::size_t i) { return magnitude(four_at(&vector[i])); });
}

Newton::Newton(Mix& mix, const Deadline& deadline) : mix_(mix), deadline_(deadline), dual_(mix) {
  for (Vector* own : {&direction_, &by_target_, &side_, &damping_, &preconditioner_, &conjugate_, &product_})
    own->resize(dual_.gradient().size());
  start_ = mix.prices;
}

/// Its product with the change that raises all prices in proportion.
double Newton::along_prices(const Vector& vector) const {
  return dot(vector, dual_.scaling());
}

void Newton::evaluate() {
  constexpr double kTargetWeight = 3;
  dual_.evaluate(deadline_);
  gradient_along_prices_ = along_prices(dual_.gradient());
  residual_ = std::max(sum_of_sizes(dual_.gradient()) / mix_.problem.tasks,
                       kTargetWeight * std::abs(gradient_along_prices_) / dual_.capacity());
}

// Solves (H + damping) direction = side, with H's diagonal as the preconditioner. The damping is such that an
// entry without curvature moves by at most τ / caution, as in Levenberg and Marquardt's method.
void Newton::find_direction(double caution, double forcing) {
  constexpr double kLeastCurvature = 1e-100;
  const std::size_t n = mix_.problem.tasks;
  const double mean = sum_of_sizes(side_) / static_cast<double>(n);
  const double per_side = caution / mix_.temperature;
  // μ may move further where all units together are worth less than a task.
  const double budget = mix_.budget();
  damping_[n] = per_side * (std::abs(side_[n]) + budget * mean) / (1 + 1 / (budget + mix_.temperature));
  const Vector& diagonal = dual_.diagonal();
  each_entry(false, [&, scales = mix_.scales.data()](std::size_t i) {
    damping_[i] = per_side * (std::abs(side_[i]) + scales[i] * mean);
  });
  each_entry(true, [&](std::size_t i) {
    preconditioner_[i] = 1 / (diagonal[i] + damping_[i] + kLeastCurvature);
    conjugate_[i] = preconditioner_[i] * side_[i];
  });
  double norm = dot(conjugate_, side_);
  const double goal = forcing * norm;
  for (int round = 0; round < kTuning.most_products && norm > goal; ++round) {
    if (n > kTasksBetweenPolls && deadline_.passed()) return;
    dual_.multiply(conjugate_, {}, product_);
    double* const product = product_.data();
    double* const conjugate = conjugate_.data();
    double* const side = side_.data();
    double* const direction = direction_.data();
    const double* const preconditioner = preconditioner_.data();
    const double curvature = sum_over([=, damping = damping_.data()](std::size_t i) {
      put_four(product + i, four_at(product + i) + four_at(damping + i) * four_at(conjugate + i));
      return four_at(product + i) * four_at(conjugate + i);
    });
    if (!(curvature > 0)) return;
    const double next = sum_over([=, length = norm / curvature](std::size_t i) {
      const Four left = four_at(side + i) - length * four_at(product + i);
      put_four(side + i, left);
      put_four(direction + i, four_at(direction + i) + length * four_at(conjugate + i));
      return left * left * four_at(preconditioner + i);
    });
    each_entry(true, [=, turn = next / norm](std::size_t i) {
      conjugate[i] = preconditioner[i] * side[i] + turn * conjugate[i];
    });
    norm = next;
  }
}

// D is homogeneous in the prices, so its Hessian all but vanishes along them, and that part of the gradient
// is for T to mend. D falls with T by the capacity, which gives the stretch. The prices' step is then for the
// rest.
void Newton::aim(double cooling, double caution, double forcing) {
  const std::size_t n = mix_.problem.tasks;
  each_entry(true, [&, gradient = dual_.gradient().data()](std::size_t i) {
    side_[i] = gradient[i];
    direction_[i] = 0;
  });
  const auto subtract = [&](Shift shift) {
    dual_.multiply(direction_, shift, by_target_);
    each_entry(true, [&](std::size_t i) { side_[i] -= by_target_[i]; });
  };
  if (cooling > 0) subtract({.cooling = cooling});
  const double damping = cooling > 0 ? 0 : 2 * caution * sum_of_sizes(side_) / mix_.temperature;
  stretch_ =
      std::clamp(along_prices(side_) / (dual_.capacity() + damping), -kLongestStretch, kLongestStretch);
  // Where the times are mostly b, a unit buys more in a longer T.
  direction_[n] = follow_ = stretch_ * std::min(1.0, mix_.budget() / dual_.capacity());
  subtract({.stretch = stretch_});
  direction_[n] = 0;
  find_direction(caution, forcing);

  each_entry(true, [&](std::size_t i) { conjugate_[i] = direction_[i]; });
  conjugate_[n] += follow_;
  dual_.follow_rates(conjugate_, {stretch_, cooling}, rates_);
  each_entry(false, [&](std::size_t i) { start_.tasks[i] = mix_.prices.tasks[i]; });
  start_.unit = mix_.prices.unit;
  start_target_ = mix_.target;
}

void Newton::find_tangent() {
  aim(1, kTuning.tangent_caution, kTuning.tangent_forcing);
}

void Newton::move(double length) {
  const std::size_t n = mix_.problem.tasks;
  each_entry(false, [&, length](std::size_t i) {
    mix_.prices.tasks[i] = start_.tasks[i] + length * mix_.scales[i] * direction_[i];
  });
  mix_.prices.unit = start_.unit * std::max(0.1, 1 + length * (direction_[n] + follow_));
  mix_.target = start_target_ * (1 + length * stretch_);
  auto moving = rates_.begin();
  for (Kind& kind : mix_.kinds) {
    for (Pattern& pattern : kind.patterns) {
      pattern.rate = moving->rate * (1 + std::clamp(length * moving->change, -0.5, 1.0));
      ++moving;
    }
  }
}

// The line search is on the integral of the gradient along the step, in which T's entry is the gradient's
// part along the prices. For the prices that is the rise of D, less what T's move does to it by the trapezoid
// rule. It is reckoned as if T had taken its whole step already.
void Newton::step(double forcing) {
  constexpr int kMostTrials = 8;
  constexpr double kLeastRise = 0.05;  // Of what the first slope promises.
  constexpr double kOvershoot = 0.2;   // Of that slope. Near the optimum the rise is lost in rounding.
  const Vector& gradient = dual_.gradient();
  const std::size_t n = mix_.problem.tasks;
  aim(0, caution_, forcing);
  const double by_target = dot(by_target_, direction_);
  const auto slope_at = [&](double length) {
    return dot(gradient, direction_) + stretch_ * gradient_along_prices_ - (1 - length) * by_target;
  };
  const auto beyond_value = [&] {
    return stretch_ * (dual_.capacity() + gradient_along_prices_) - follow_ * gradient[n];
  };
  const double slope = slope_at(0);
  const double value = dual_.value();
  const double first_beyond = beyond_value();
  double length =
      1 / std::max({1.0, direction_[n] / 3, -direction_[n] / 0.75});  // μ changes at most fourfold.
  for (int trial = 1;; ++trial) {
    move(length);
    evaluate();
    const double rise =
        dual_.value() - value + length * ((first_beyond + beyond_value()) / 2 - (1 - length / 2) * by_target);
    const double end_slope = slope_at(length);
    if (rise > kLeastRise * length * slope || !(end_slope < -kOvershoot * slope) || trial == kMostTrials ||
        deadline_.passed())
      break;
    length *= std::clamp(slope / (slope - end_slope), 0.2, 0.6);
  }
  caution_ = std::min(length == 1 ? caution_ / kTuning.relief : 2 * caution_ / length, kMostCaution);
  ++steps_;
}

bool Newton::solve(double goal) {
  // A rate that is off by e τ before its last correction leaves an error of about e² in the fractions.
  constexpr double kNoise = 1e-3;
  mix_.rate_error = std::sqrt(kNoise * goal) * mix_.temperature;
  caution_ = std::max(caution_, kTuning.caution);
  evaluate();
  for (int round = 0; round < kTuning.most_steps && residual() > goal && !deadline_.passed(); ++round)
    step(kTuning.forcing /
         (1 + round * round / 4.0));  // The longer it takes, the more the equations' error may be why.
  return residual() <= goal;
}

}  // namespace evenspan::continuous
