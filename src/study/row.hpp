// A row of results.csv, written and read back. A new column is a row of the table in row.cpp.
#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "evenspan/solve.hpp"

namespace evenspan {

/// What one run of one method gave.
struct Outcome {
  double makespan = 0;
  double lemma1 = 0;
  std::optional<double> beta{};
  StoppedBy stopped_by = StoppedBy::done;
  double seconds = 0;
  std::string error{};  ///< Not empty if the run failed.
  Schedule schedule{};
};

/// What is known of the instance, whichever run found it.
struct Knowledge {
  std::optional<double> continuous_bound{};
  std::optional<double> lower_bound{};
  std::optional<double> optimum{};
  std::optional<double> continuous_upper{};
  std::optional<double> certified_bound{};
};

/// Which run of which instance a row is, as CSV fields. The sizes are empty if its file could not be read.
struct RowLabel {
  std::string_view instance;
  std::string_view family;
  std::string_view tasks;
  std::string_view machines;
  std::string_view units;
  std::string_view seed{};
  std::string_view method{};
  std::string_view repeat{};
};

/// A row as the report needs it. Numbers that are absent, or have no column, are NaN.
struct StoredRow : RowLabel {
  double makespan = NAN;
  double lemma1 = NAN;
  double continuous_bound = NAN;
  double continuous_upper = NAN;
  double lower_bound = NAN;
  double certified_bound = NAN;
  double gap_to_optimum = NAN;
  double beta = NAN;
  double seconds = NAN;
  bool optimal = false;
  std::string_view error{};  ///< As a CSV field; not empty if the run failed.

  bool unread() const { return tasks.empty(); }
};

struct ResultColumn;

/// The columns of one study, which may be fewer than this version knows.
class RowFormat {
 public:
  /// Every column.
  RowFormat();
  /// Those that this header line names. One that this version does not know is left empty, and is not read.
  explicit RowFormat(std::string_view header);

  /// With its line end.
  const std::string& header() const { return header_; }
  bool has(std::string_view column) const;
  void append(std::string& out, const RowLabel& label, const Outcome& outcome, const Knowledge& known) const;
  /// Reads the first of `rows`, and drops it from them.
  StoredRow take(std::string_view& rows) const;

 private:
  std::string header_;
  std::vector<const ResultColumn*> columns_;
};

/// User text as a field that stays on its line and runs no formula.
std::string row_text(std::string_view text);
/// Undoes row_text().
std::string plain_text(std::string_view field);

}  // namespace evenspan
