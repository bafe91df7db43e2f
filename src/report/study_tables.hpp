// A study's tables and findings.
#pragma once

#include "report/table.hpp"
#include "study/summary.hpp"

namespace evenspan {

/// "gap to the lower bound", or whatever this study's gaps are measured against.
std::string gap_name(const Plan& plan);

/// A few sentences, computed from the data.
std::vector<std::string> findings(const Plan& plan, const Summary& summary);

Table methods_table(const Plan& plan, const Summary& summary);
Table cells_table(const Plan& plan, const Summary& summary);
Table pairs_table(const Plan& plan, const Summary& summary);
Table trials_table(const Plan& plan, const Summary& summary);
Table worst_table(const Plan& plan, const Summary& summary);

/// Buchalski's Table 1 beside ours. It has no rows unless the study runs paper and lpt on cells of his grid.
Table paper_table(const Plan& plan, const Summary& summary);

}  // namespace evenspan
