// The words and names that a report's sentences, tables and plots share.
#pragma once

#include "base/drawing/table.hpp"
#include "study/summary/duels.hpp"

namespace evenspan {

/// "gap to the lower bound", or whatever Gap::yardstick is measured against.
std::string gap_name(const Scope& scope);
/// The same for Gap::lead, and its reference alone.
std::string lead_gap_name(const Scope& scope);
std::string reference_name(const Scope& scope);
/// "mean" or "geometric mean".
std::string mean_name(const Population& instances);
/// Whether the lower bound can lie above the continuous one.
bool has_higher_bound(const Plan& plan);

/// As findings.json and the CSV files spell it.
const char* name_of(Ruling verdict);
/// Its label in print, and its name in CSV.
Value method_value(const Scope& scope, std::size_t method);

/// With about three digits.
std::string percent_text(std::optional<double> fraction);
/// The same, but only all of a whole is "100%".
std::string share_text(double share);
/// "1 cell" or "2 cells".
std::string counted(std::int64_t number, std::string_view noun);
/// "a, b and c".
std::string listed(const std::vector<std::string>& parts, std::string_view last = "and");

/// Short enough for a title: a long name gives way to a number, which families_table() explains.
std::string family_label(const Plan& plan, const std::string& family);
/// Where a study has several families, these name that of the instances.
std::string id_for(const Population& instances, const std::string& id);
std::string title_for(const Population& instances, const std::string& title);

}  // namespace evenspan
