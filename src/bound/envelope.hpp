// The lower side of the continuous relaxation: what each machine can earn at a mix's prices, bounded over all
// real u.
#pragma once

#include <vector>

#include "bound/mix.hpp"
#include "support/budget.hpp"

namespace evenspan {

struct Envelope {
  double bound = 0;  ///< Proved: the mix's prices, raised to 0 where they are below, rule out this target.
  /// How much more the machines can earn than with their patterns, over the mix's capacity.
  double violation = 0;
  std::vector<Pattern>
      peaks;  ///< New patterns that earn more, in the order of their kinds. They have no weight yet.
  Work work = 0;
};

/// `accuracy` is the error that may be left in the machines' earnings, over the mix's capacity. Past the
/// deadline, the bound is 0.
Envelope bound_envelope(const Mix& mix, double accuracy, const Deadline& deadline);

}  // namespace evenspan
