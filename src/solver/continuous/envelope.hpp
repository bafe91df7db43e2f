// The lower side of C: what each machine can earn at some prices, bounded over all real u with no smoothing.
// The same search shows at which units the machine should have patterns.
#pragma once

#include <vector>

#include "solver/continuous/mix.hpp"

namespace evenspan::continuous {

struct Envelope {
  Proof proof;  ///< With the mix's prices, raised to 0 where they are below.
  /// How much more the machines can earn than with their patterns, over the sum of their θ. Not finite if
  /// time ran out, or the prices are of no use.
  double violation = kInfinity;
  std::vector<std::vector<Pattern>> patterns{};  ///< For each kind, those that earn nearly the most.
};

struct EnvelopeOptions {
  /// To within this, each machine's earnings are bounded. Without it they are to a part of its θ, and
  /// patterns are chosen.
  std::optional<double> error{};
  double least_weight = 0;  ///< The patterns above this weight stay, whatever they earn.
};

/// The proof is sharp where it comes out near the mix's target.
Envelope bound_envelope(const Mix& mix, const EnvelopeOptions& options, const Deadline& deadline);

}  // namespace evenspan::continuous
