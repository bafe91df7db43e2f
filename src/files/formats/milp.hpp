// The whole variant as a mixed-integer linear program.
#pragma once

#include "evenspan/instance.hpp"
#include "files/formats/lp_file.hpp"

namespace evenspan {

/// `formulation` is "bits" or "levels", either with "+cuts" after it; empty takes the default.
/// In each, x_i_k puts task i on machine k, and u_k is machine k's units. `known` is any assignment, whose
/// makespan caps T.
Milp milp_of(const Instance& instance, const std::vector<int>& known, std::string formulation);

}  // namespace evenspan
