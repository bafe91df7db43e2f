// The upper side of the continuous relaxation: a mix made to cover every task, and the time by which it ends.
#pragma once

#include "bound/mix.hpp"

namespace evenspan {

/// Proved: C is at most this. It is close to C where the mix is close to optimal, and infinite if no cover
/// was made.
double covering_time(const Mix& mix);

}  // namespace evenspan
