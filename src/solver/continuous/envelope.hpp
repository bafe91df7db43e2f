// The lower side of C: what each machine can earn at some prices, bounded over all real u with no smoothing.
// The same search shows at which units the machine should have patterns.
#pragma once

#include <optional>
#include <vector>

#include "solver/continuous/mix.hpp"

namespace evenspan::continuous {

class Envelope {
 public:
  /// A fractional knapsack at some units.
  struct Node {
    double units;
    double rate;
    double step;               ///< The first relative change, in the search for the best rate.
    double upper = kInfinity;  ///< H (envelope.cpp), less the units' cost.
    double lower = 0;          ///< The worth of a real fractional packing, less the same.
    double parallel = 0;       ///< That packing's sum of b.
    double arc = kInfinity;    ///< A bound for all units from the node before to this one, once it is close.
    int pattern = -1;          ///< Its place in the kind, if it is one.
  };
  /// What the search finds for one kind.
  struct Curve {
    std::vector<Node> nodes;  ///< By rising units.
    double error = 0;
    double window = 0;  ///< Units that earn within this of the best are searched as closely as the best.
    double best = 0;
    double best_pattern = 0;
  };

  Envelope(Mix& mix, const Deadline& deadline);

  /// Bounds each machine's earnings at the mix's prices, to within `error`, or else to a part of its θ.
  /// Returns the highest target that this rules out, which is sharp only where it comes out near the mix's
  /// target. It is nothing if time ran out, or the prices are of no use.
  std::optional<double> search(std::optional<double> error = {});

  // These follow a search that gave a target.
  /// The mix's prices, raised to 0 where they are below.
  void copy_prices(Prices& prices) const;
  /// How much more the machines can earn than with their patterns, over the sum of their θ.
  double violation() const;
  /// Gives each kind the patterns that earn nearly the most. One that makes up more than `least_machines`
  /// stays, whatever it earns.
  void choose_patterns(double least_machines);

 private:
  double highest_refuted() const;

  Mix& mix_;
  const Deadline& deadline_;
  std::vector<double> prices_;  ///< None below 0, and padded.
  std::vector<Curve> curves_;
  std::vector<double> merits_;
  std::vector<Pattern> chosen_;
};

}  // namespace evenspan::continuous
