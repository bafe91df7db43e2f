// The upper side of C: a mix made to cover every task, and the time by which it then ends.
#pragma once

#include "solver/continuous/continuous.hpp"
#include "solver/continuous/mix.hpp"

namespace evenspan::continuous {

/// Proved: C is at most this. It is close to C where the mix is close to optimal, and may be infinite. The
/// weights must be as an evaluation of the smoothed dual left them.
double covering_time(const Mix& mix);
/// What ends by that time, which must be finite.
Cover mean_cover(const Mix& mix);

}  // namespace evenspan::continuous
