// A row of results.csv, written and read back.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "evenspan/solve.hpp"

namespace evenspan {

inline constexpr std::string_view kRowHeader =
    "instance,family,tasks,machines,units,seed,method,repeat,makespan,lemma1,continuous_bound,lower_bound,"
    "gap_to_lemma1,gap_to_continuous,gap,gap_to_optimum,status,stopped_by,beta,seconds,error\n";

/// What one run of one method gave.
struct Outcome {
  double makespan = 0;
  double lemma1 = 0;
  std::optional<double> beta;
  StoppedBy stopped_by = StoppedBy::done;
  double seconds = 0;
  std::string error;  ///< Not empty if the run failed.
  Schedule schedule;
};

/// What is known of the instance, whichever run found it.
struct Knowledge {
  std::optional<double> continuous_bound;
  std::optional<double> lower_bound;
  std::optional<double> optimum;
};

/// User text as a cell that stays on its line and runs no formula.
std::string row_text(std::string_view text);

/// Appends the columns from `makespan` on, and the line's end.
void append_outcome(std::string& out, const Outcome& outcome, const Knowledge& known);

/// A row as the report needs it. Numbers that are absent are NaN.
struct StoredRow {
  std::string_view instance;  ///< As a CSV cell.
  std::string_view cell;      ///< The cells of family, tasks, machines and units.
  double makespan;
  double lemma1;
  double continuous_bound;
  double lower_bound;
  double gap_to_optimum;
  double beta;
  double seconds;
  bool optimal;
  std::string_view error;  ///< As a CSV cell; not empty if the run failed.

  /// Whether it failed because its file could not be read, so that it has no sizes.
  bool unread() const { return cell.ends_with(",,"); }
};

/// Reads the first row of `rows`, which append_outcome() ended, and drops it from them.
StoredRow take_row(std::string_view& rows);

/// Undoes row_text().
std::string plain_text(std::string_view cell);

}  // namespace evenspan
