// The tuning of the continuous bound. No value bears on whether a bound is true. continuous.hpp has the
// symbols.
#pragma once

namespace evenspan::continuous {

struct Tuning {
  // The smoothing.
  double first_temperature = 0.16;
  double cooling = 0.42;         ///< From round to round, τ falls by this factor.
  double least_cooling = 0.7;    ///< Where the gap is nearly closed, the factor rises up to this.
  double slowest_cooling = 0.8;  ///< After the path was lost.
  double reheating = 10;       ///< τ rises by this factor where the path is lost, or a round gains nothing.
  double pattern_heat = 0.75;  ///< θ over τ Σ s x (1 - x). Colder is exact sooner, and harder to solve.
  double least_scale = 0.1;    ///< Of a mean price: the least s, and the like for θ and ε.
  double give = 0.5;           ///< g

  // Newton's method. Residuals are the mean misses in cover, weighted by price.
  double residual = 0.5;        ///< A temperature is solved at a residual of this times τ.
  double most_residual = 0.05;  ///< That goal is never above this.
  double stalled = 3;           ///< After the last step, so many times the goal counts as solved.
  double lost = 30;             ///< Past so many times the goal, the path is lost.
  double caution = 0.1;         ///< The least damping of a temperature's first step.
  double relief = 1.5;          ///< Each full step divides the damping by this.
  double tangent_caution = 0.02;
  double forcing = 0.05;  ///< Conjugate gradients stop at this part of the squared residual, at first.
  double tangent_forcing = 0.004;
  int most_products = 200;  ///< In one step.
  int most_steps = 20;      ///< Between two choices of patterns.

  // The choice of patterns. The first three are in θ.
  double spacing = 0.25;           ///< What the units between two patterns may earn above them.
  double window = 0.5;             ///< Units that earn within this of the best become a pattern.
  double violation = 2;            ///< If the patterns lacked more than this, the temperature stays.
  double least_machines = 0.0025;  ///< Outside the window, a pattern goes if its weight makes up fewer.

  double accuracy = 0.1;  ///< Of the tolerance: what the last proof may leave to the maximum over u.
};
inline constexpr Tuning kTuning;

}  // namespace evenspan::continuous
