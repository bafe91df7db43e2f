// The guide: a linear relaxation that tells the search which pairs are worth trying. Nothing here is a proof.
//
// The problem. For given units u, let p_ik = a_ik + b_ik / u_k, and allow fractions x_ik of tasks:
//
//   min T  such that  Σ_i p_ik x_ik <= T for each machine,  Σ_k x_ik = 1 for each task,  x >= 0.
//
// Its dual gives each machine a rate λ_k >= 0, with Σ λ = 1, and is  max_λ Σ_i min_k λ_k p_ik.
//
// The method is entropic smoothing with Newton's method. The minimum becomes -τ ln Σ_k exp(-λ_k p_ik / τ), so
// each task is spread over the machines in proportion to those exponentials (soft_assignment.hpp). The
// temperature τ falls level by level. Between Newton steps the units move to u_k ∝ √(λ_k B_k), where B_k is
// the machine's sum of b x, since there one more unit saves the same on every machine.
#pragma once

#include <vector>

#include "base/system/budget.hpp"
#include "problem/model/loads.hpp"
#include "problem/model/prices.hpp"
#include "problem/model/problem.hpp"

namespace evenspan {

struct Guide {
  std::vector<double> rates;  ///< λ, one for each machine.
  std::vector<double> units;
  Loads loads;
  double unit_price = 0;
  double value = 0;   ///< The sum of each task's least cost: the relaxation's makespan under these units.
  double excess = 0;  ///< What the shared tasks cost above that.
  double temperature = 0;
  std::vector<double> least_costs;

  double cost(const Problem& problem, int task, int machine) const {
    return rates[machine] * load_of(problem.instance, task, machine).time(units[machine]);
  }
};

/// Finds prices and real units together, cooling until the temperature is `precision` of a mean task's cost.
Guide find_guide(const Problem& problem, double precision, Budget& budget);

/// The search's guide. It begins at `start`, unless that is empty.
Guide root_guide(const Problem& problem, Budget& budget, const MachineRates& start = {});

/// Each task at its least cost.
Prices prices_of(const Problem& problem, const Guide& guide);

/// Solves again from `guide` at this temperature, keeping its units.
void reprice(const Problem& problem, double temperature, Guide& guide, Budget& budget);

/// The same for other units.
void reprice(const Problem& problem, std::vector<double> units, double temperature, Guide& guide,
             Budget& budget);

}  // namespace evenspan
