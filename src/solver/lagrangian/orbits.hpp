// Which machines, and which tasks, can trade places at a node of the tree.
#pragma once

#include <vector>

#include "solver/lagrangian/domain.hpp"

namespace evenspan {

/// Machines that can trade all their open tasks and their units. The first answers for all.
using Orbit = std::vector<int>;

/// In the order of their first machines. Without a domain, for the whole problem.
std::vector<Orbit> machine_orbits(const Problem& problem, const Domain* domain);

/// For each open task, the lowest open one with the same times and the same machines left; -1 for the others.
std::vector<int> equal_open_tasks(const Problem& problem, const Domain* domain);

}  // namespace evenspan
