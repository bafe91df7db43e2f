// Chooses the pairs of tasks and patterns that the master works on. Most tasks have one clear machine, and
// are settled.
#pragma once

#include "bound/mix.hpp"

namespace evenspan {

/// Replaces the patterns, and lists each pair whose cost is at most `reach` times a task's price above that
/// price. A pair keeps the fraction that it had in its pattern's origin. All multipliers start on the central
/// path.
void list_pairs(Mix& mix, std::vector<Pattern> sorted, double reach);

/// About how many pairs list_pairs() would list, from a sample of the tasks.
double expected_pairs(const Mix& mix, const std::vector<Pattern>& patterns, double reach);

/// Moves each settled task's price back between its own machine's costs and the others', as the rates now
/// are.
void price_settled_tasks(Mix& mix);

}  // namespace evenspan
