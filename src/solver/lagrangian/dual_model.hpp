// What the columns found so far say of the surplus, and where to price next.
#pragma once

#include <memory>
#include <vector>

#include "solver/lagrangian/orbits.hpp"
#include "solver/lagrangian/pricer.hpp"

namespace evenspan {

/// The part of the problem that a dual works on.
struct DualScope {
  const Problem& problem;
  const Domain* domain;  ///< Null for the whole problem.
  std::vector<int> open;
  std::vector<Orbit> orbits;

  /// Σ π - μ N
  double income(const Prices& prices) const;
};

class DualModel {
 public:
  DualModel() = default;
  DualModel(const DualModel&) = delete;
  DualModel& operator=(const DualModel&) = delete;
  virtual ~DualModel() = default;

  /// Makes prices fit to be a centre.
  virtual void align(Prices& centre) = 0;
  /// Takes an orbit's columns from another model. Their weights may have any sum.
  virtual void inherit(int orbit, std::vector<WeightedColumn> columns, Budget& budget) = 0;
  /// Takes the new columns of one round of pricing, by orbit.
  virtual void keep(std::vector<PricingResult>& priced, Budget& budget) = 0;

  /// The most that one machine of the orbit earns with a known column.
  virtual double best(int orbit, const Prices& prices) const = 0;
  virtual Work scan_work(int orbit) const = 0;

  /// Finds trial prices near the centre, whose surplus is `estimate`. Returns the gain that it predicts
  /// there.
  virtual double propose(const Prices& centre, double estimate, Prices& trial, Budget& budget) = 0;
  /// Whether a proof is not to be expected after that proposal; see LagrangianDual::refute().
  virtual bool hopeless(double estimate, double gain, double foresight) = 0;
  /// Hears how much of the predicted gain came true.
  virtual void learn(double rise, double gain) = 0;

  /// The fractional schedule of one machine of the orbit, and perhaps columns without weight.
  virtual std::vector<WeightedColumn> columns(int orbit) const = 0;
  /// What one of its rounds counts for, against a limit on rounds.
  virtual double round_size() const = 0;
  /// Whether its columns without weight are worth their memory in a warm start.
  virtual bool hands_on_idle_columns() const = 0;
};

/// A proximal bundle method, whose rounds are cheap at any size. It keeps its step in `step`; 0 lets it
/// choose.
std::unique_ptr<DualModel> proximal_model(const DualScope& scope, double& step);

/// The linear program over the columns. It ends exactly, also where prices tie, as they do for a few tasks on
/// each of many like machines.
std::unique_ptr<DualModel> master_model(const DualScope& scope);
bool suits_master(const DualScope& scope);

}  // namespace evenspan
