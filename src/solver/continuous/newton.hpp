// Finds the prices and the target at which the smoothed dual's gradient vanishes, by a damped Newton method
// whose equations are solved by conjugate gradients. The same equations give that point's tangent in τ.
#pragma once

#include "solver/continuous/smoothed_dual.hpp"

namespace evenspan::continuous {

class Newton {
 public:
  /// Past the deadline, its results are of no use.
  Newton(Mix& mix, const Deadline& deadline);

  /// Takes a few steps, until the residual is at most `goal`. Returns whether it is.
  bool solve(double goal);
  /// Aims at where the prices would be at a temperature of 0. It follows solve().
  void find_tangent();
  /// Sets the mix's prices, target and rates to this part of the way that was last aimed at.
  void move(double length);

  /// The mean size of the gradient's entries, or the relative error of T if that matters more.
  double residual() const { return residual_; }
  double capacity() const { return dual_.capacity(); }
  int steps() const { return steps_; }

 private:
  template <class Term>
  double sum_over(const Term& term) const;
  template <class Body>
  void each_entry(bool units, const Body& body) const;
  double dot(const Vector& one, const Vector& other) const;
  double sum_of_sizes(const Vector& vector) const;
  double along_prices(const Vector& vector) const;
  void evaluate();
  void aim(double cooling, double caution, double forcing);
  void find_direction(double caution, double forcing);
  void step(double forcing);

  Mix& mix_;
  const Deadline& deadline_;
  SmoothedDual dual_;
  /// Scales the damping. It falls with each full step, and rises with each shortened one.
  double caution_ = 0;
  double residual_ = kInfinity;
  double gradient_along_prices_ = 0;
  int steps_ = 0;

  // A step goes from `start_` along `direction_`, while T grows by the fraction `stretch_` and μ by
  // `follow_`.
  Prices start_;
  double start_target_ = 0;
  std::vector<MovingRate> rates_;
  Vector direction_;
  double stretch_ = 0;
  double follow_ = 0;
  Vector by_target_;  ///< By how much the last two lower the gradient.

  Vector side_;
  Vector damping_;
  Vector preconditioner_;
  Vector conjugate_;
  Vector product_;
};

}  // namespace evenspan::continuous
