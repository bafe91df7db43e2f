// The multipliers of the Lagrangian relaxation.
#pragma once

#include <vector>

namespace evenspan {

struct Prices {
  std::vector<double> tasks;  ///< π
  double unit = 0;            ///< μ
};

/// Prices under which no schedule ends by the target. Without prices, nothing is proved.
struct Proof {
  double target = 0;
  Prices prices;
};

/// For each machine, its real units and the price λ of its time.
struct MachineRates {
  std::vector<double> units;
  std::vector<double> rates;
};

}  // namespace evenspan
