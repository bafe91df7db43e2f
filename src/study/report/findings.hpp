// A study's results as data. Each sentence of a report is printed from one of these, and findings.json has
// them all. docs/reports.md lists the kinds, and tests/program/audit.py works each out again from
// results.csv.
#pragma once

#include <map>

#include "study/summary/duels.hpp"

namespace evenspan {

struct Finding {
  using Figures = std::map<std::string, std::optional<double>>;

  std::string kind;
  std::string text;
  std::vector<std::size_t> methods;  ///< In the scope.
  std::int64_t instances;            ///< Those that it rests on.
  Figures figures{};
  std::map<std::string, std::string> words{};  ///< Further members, such as its verdict.
  std::vector<Finding> parts{};                ///< What its text sums up. They have no text of their own.
};
using Findings = std::vector<Finding>;

inline Findings& operator+=(Findings& all, const Findings& more) {
  all.insert(all.end(), more.begin(), more.end());
  return all;
}

std::string findings_json(const Scope& scope, const Findings& findings);

// Each of the following gives none where it has nothing to say.

/// How far the method ends from the continuous bound, or from what stands in for it.
Findings gap_finding(const Population& all, std::size_t method);
/// What a reader must know of the means: a heavy tail, the instances that they leave out, the failures, and
/// unlike splits.
Findings caveats(const Population& all);
/// The least and the greatest mean gap of the focus, by family or else by cell.
Findings gap_range_finding(const Population& all);
/// The bound's own part of the focus's gap, and the method's.
Findings parts_finding(const Population& all);
/// How much was run, proved and verified.
Findings study_findings(const Population& all);
/// The cells that took all instances allowed without reaching the precision.
Findings cap_finding(const Population& all);

/// The baseline that was asked for, or else the front runner of the other methods.
std::optional<std::size_t> baseline_of(const Population& all);
Finding versus_finding(const Population& all, const Duel& duel);
/// Whom the focus beats and loses to, in one sentence.
Finding standing_finding(const Population& all, const Tournament& tournament);
/// The best method, or those that might be.
Findings best_finding(const Population& all, const Tournament& tournament);
/// The families and sizes at which the one method of a duel beats the other.
Findings where_finding(const Population& all, const Duel& overall);

/// Whether Buchalski's heuristic loses more by its split or by its assignment.
Findings sources_finding(const Population& all);
Findings ladder_findings(const Population& all);
Findings paper_table_finding(const Population& all);

}  // namespace evenspan
