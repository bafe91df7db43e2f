// A study's tables. One that does not apply has no rows.
#pragma once

#include "base/drawing/table.hpp"
#include "study/summary/population.hpp"

namespace evenspan {

/// Sizes down and methods across, with the least gap in bold.
Table sizes_table(const Population& all);
Table methods_table(const Population& instances);
Table parts_table(const Population& instances);
Table cells_table(const Population& all);
Table trials_table(const Population& instances);
Table ladder_losses_table(const Population& instances);
Table families_table(const Population& all);
Table precision_table(const Population& all);
/// The cells that took all instances allowed without reaching the precision, in words.
std::vector<std::string> capped_cells(const Population& all);

/// The focus against each other method.
Table versus_table(const Population& instances);
Table pairs_table(const Population& instances);
/// Whether there are enough methods and instances to rank.
bool has_ranks(const Population& instances);
Table ranks_table(const Population& instances);

Table worst_table(const Population& all);

/// Buchalski's Table 1 beside ours. It has no rows unless the study runs paper and lpt on cells of his grid.
Table paper_table(const Population& all);

/// Two percentages in one cell, or one if they print alike.
Value range_value(std::optional<double> low, std::optional<double> high, int decimals = 2);

}  // namespace evenspan
