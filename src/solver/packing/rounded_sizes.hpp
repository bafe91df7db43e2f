// Bounds for whole durations on identical machines, from prices that round the durations.
//
// Durations are counted in quanta, and C is the room by the target. Any prices prove that no schedule ends by
// then if they sum to more than m times what fits on one machine. These are tried, for each divisor d:
//
//   π(p) = floor(p / d), of which at most floor(C / d) fit. With d = 2 this counts the machines that must
//   leave a step unused for lack of an odd duration.
//
// and for each threshold t (Martello and Toth, 1990):
//
//   π(p) = 0 below t, and p up to C / 2. No two longer tasks share a machine, so each is priced at C less the
//   most that the others can add to it. At most C fits.
#pragma once

#include "problem/model/prices.hpp"
#include "problem/model/problem.hpp"

namespace evenspan {

/// Raises `known`, as long as those prices rule out the next makespan up to `goal`.
Proof rounded_size_proof(const DurationList& list, const Lattice& lattice, Proof known, double goal,
                         Budget& budget);

}  // namespace evenspan
