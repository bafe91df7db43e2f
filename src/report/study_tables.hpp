// A study's tables.
#pragma once

#include "drawing/table.hpp"
#include "report/report_folder.hpp"
#include "summary/summary.hpp"

namespace evenspan {

/// "gap to the lower bound", or whatever this study's gaps are measured against.
std::string gap_name(const Plan& plan);

/// What the report opens with: the gap to the continuous bound if there is one, and its reference in words.
inline const Moments& lead_gap(const Plan& plan, const MethodFigures& figures) {
  return plan.has_bound() ? figures.to_continuous : figures.gap;
}
std::string reference_name(const Plan& plan);
/// Short enough for a title: a long name gives way to a number, which families_table() explains.
std::string family_label(const Summary& summary, const Pool& pool);
/// Where a study has several families, these name the pool's.
std::string id_for(const Summary& summary, const Pool& pool, const std::string& id);
std::string title_for(const Summary& summary, const Pool& pool, const std::string& title);

/// Whether there are enough methods and instances to rank.
bool has_ranks(const Plan& plan, const Pool& pool);

/// A table that does not apply has no rows.
Table lead_table(const Plan& plan, const Pool& pool);
Table methods_table(const Plan& plan, const Pool& pool);
Table pairs_table(const Plan& plan, const Pool& pool);
Table ranks_table(const Plan& plan, const Pool& pool);
Table trials_table(const Plan& plan, const Pool& pool);
Table ladder_losses_table(const Plan& plan, const Pool& pool);
Table cells_table(const Plan& plan, const Summary& summary);
Table families_table(const Plan& plan, const Summary& summary);
Table precision_table(const Plan& plan, const Summary& summary);
/// The cells that took all instances allowed without reaching the precision, in words.
std::vector<std::string> capped_cells(const Plan& plan, const Summary& summary);
Table worst_table(const Plan& plan, const Summary& summary);

/// Buchalski's Table 1 beside ours. It has no rows unless the study runs paper and lpt on cells of his grid.
Table paper_table(const Plan& plan, const Summary& summary);

}  // namespace evenspan
