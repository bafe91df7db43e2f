// A row of results.csv, written and read back. A new column is a row of the table in row.cpp.
#pragma once

#include <cmath>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "evenspan/solve.hpp"
#include "problem/model/feature_list.hpp"

namespace evenspan {

/// Ends the error of a run that failed through its surroundings, and not through the method.
inline constexpr std::string_view kTriedAgain = "; the same command tries it again";

/// What one run of one method gave.
struct Outcome {
  double makespan = 0;
  double lemma1 = 0;
  std::optional<double> beta{};
  StoppedBy stopped_by = StoppedBy::done;
  double seconds = 0;
  std::string error{};  ///< Not empty if the run failed.
  Schedule schedule{};
  std::optional<double> best_beta{};  ///< For the ladder: the best real β, and the makespan under its shares.
  std::optional<double> best_beta_makespan{};
  std::vector<Progress> trace{};  ///< Each better makespan, if the study keeps them.
  double cpu_seconds = 0;
  bool own_split = false;  ///< Whether its units follow a rule of its own, and not the best split.
  bool timed_out = false;  ///< No row keeps it.
};

/// What is known of the instance, whichever run found it.
struct Knowledge {
  std::optional<double> continuous_bound{};
  std::optional<double> lower_bound{};
  std::optional<double> optimum{};
  std::optional<double> continuous_upper{};
  std::optional<double> certified_bound{};

  bool operator==(const Knowledge&) const = default;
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
  std::optional<std::uint64_t> method_seed{};  ///< It is not read back.
  const Features* features = nullptr;          ///< Nor is this: see StoredRow::feature_fields.
};

/// A row as it is read back. Numbers that are absent, or have no column, are NaN.
struct StoredRow : RowLabel {
  double makespan = NAN;
  double lemma1 = NAN;
  double continuous_bound = NAN;
  double continuous_upper = NAN;
  double lower_bound = NAN;
  double certified_bound = NAN;
  double gap_to_optimum = NAN;
  double beta = NAN;
  double best_beta = NAN;
  double best_beta_makespan = NAN;
  double seconds = NAN;
  double cpu_seconds = NAN;
  std::string_view stopped_by{};
  bool optimal = false;
  std::optional<bool> own_split{};
  std::string_view error{};  ///< As a CSV field; not empty if the run failed.

  std::string_view feature_fields{};  ///< All of them, with their commas.

  bool unread() const { return tasks.empty(); }
  bool to_retry() const { return unread() || error.find(kTriedAgain) != std::string_view::npos; }
  /// Without its schedule and its trace.
  Outcome outcome() const;
};

/// A quick look that spares parsing: false only if none of these rows failed.
bool has_failure(std::string_view rows);

/// The rows whose run failed.
std::int64_t failures_in(std::string_view rows);

/// What the rows of one instance were written from, or nothing if all of them failed.
std::optional<Knowledge> knowledge_in(std::span<const StoredRow> rows);

struct ResultColumn;

/// The columns of one study, which may be fewer than this version knows.
class RowFormat {
 public:
  /// Every column but the features'.
  RowFormat();
  /// Those that this header line names. One that this version does not know is left empty, and is not read.
  explicit RowFormat(std::string_view header);

  /// With its line end.
  const std::string& header() const { return header_; }
  bool has(std::string_view column) const;
  bool has_features() const { return has(kFeatures[0].name); }
  RowFormat with_features(bool wanted) const;
  void append(std::string& out, const RowLabel& label, const Outcome& outcome, const Knowledge& known) const;
  /// Reads the first of `rows`, and drops it from them.
  StoredRow take(std::string_view& rows) const;
  /// Gives the last of `rows`, which has all of these columns but the features', these features.
  void add_features(std::string& rows, const Features& features) const;
  /// Rows of this format, without their features.
  std::string without_features(std::string_view rows) const;

 private:
  std::string header_;
  std::vector<const ResultColumn*> columns_;
  std::size_t before_features_ = 0;  ///< Columns, also where there are no features.
  std::size_t after_features_ = 0;
};

/// User text as a field that stays on its line and runs no formula.
std::string row_text(std::string_view text);
/// Undoes row_text().
std::string plain_text(std::string_view field);

}  // namespace evenspan
