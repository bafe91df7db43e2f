// The sums of every measure, cell by cell, in memory that does not grow with the number of instances.
#pragma once

#include <string>
#include <vector>

#include "base/text/names.hpp"
#include "study/summary/measures.hpp"
#include "study/summary/statistics.hpp"

namespace evenspan {

/// The sums over some independent rows of measures.
struct Sums {
  explicit Sums(const MeasureIndex& at) : measures(at.size()), signs(at.pairs()) {}

  void add(const MeasureIndex& at, std::span<const double> values);
  void merge(const Sums& other);

  double rows = 0;
  std::vector<Moments> measures;
  std::vector<Signs> signs;  ///< By pair.
};

/// How one method's results are spread.
struct Distributions {
  Histogram gaps;                  ///< To the yardstick.
  Histogram to_best;               ///< The makespan over the instance's best, less 1. A failure is infinite.
  std::vector<TimeCurves> curves;  ///< One, if the study keeps traces.
};

/// The instances of one family and size.
struct Cell {
  std::string family;
  double tasks;
  double machines;
  double units;
  int stratum;  ///< Cells of one stratum share their times. All files are one stratum.
  Sums sums;
  std::vector<Distributions> spreads;  ///< By method.
};

struct Example {
  double gap;
  std::string instance;
  int cell;
};

class Summary {
 public:
  static constexpr std::size_t kWorstKept = 3;
  static constexpr std::size_t kFailuresKept = 20;

  /// The scope must outlive it.
  explicit Summary(const Scope& scope);

  void add(const Observation& seen, std::string_view traces);
  /// Call it after the last of the instances that share one set of times.
  void end_set();
  /// `later` holds the instances after this one's.
  void merge(const Summary& later);

  std::int64_t failures() const;

  const Scope& scope;
  MeasureIndex at;
  std::int64_t instances = 0;
  std::int64_t unread = 0;           ///< Instances whose file could not be read. They are in no cell.
  std::int64_t wide_bounds = 0;      ///< Those whose continuous bound missed the tolerance.
  std::int64_t verified_bounds = 0;  ///< Those whose whole bound the checker verified.
  std::int64_t undecided = 0;        ///< Those whose certificate it left undecided.
  std::vector<Cell> cells;
  /// By stratum, with a row for each set of times: the mean over its instances. Empty where each set is one
  /// instance of a grid.
  std::vector<Sums> sets;
  std::vector<std::vector<Example>> worst;  ///< By method.
  std::vector<std::int64_t> failed_runs;    ///< By the plan's methods.
  std::vector<std::string> failure_notes;

 private:
  int cell_of(std::string_view columns);
  void count_rows(const Observation& seen);
  void add_traces(const Observation& seen, std::string_view lines, Cell& cell) const;
  void note_failure(std::string note);

  NameIndex cell_index_;
  NameIndex stratum_index_;
  bool shares_times_;
  int open_stratum_ = -1;
  std::vector<Moments> open_set_;
};

}  // namespace evenspan
