// The columns of a file of timings that give no task, machine, count of units or time. One that varies within
// a task and a machine is either understood, or named in a warning.
#pragma once

#include <map>
#include <set>
#include <tuple>

#include "base/text/csv.hpp"
#include "files/fit/timings.hpp"

namespace evenspan {

class OtherColumns {
 public:
  /// `csv` is at the header. `own` are the further headings, between blanks, that the file's source is known
  /// to write for each run.
  OtherColumns(const CsvReader& csv, const std::set<std::size_t>& used, std::string_view own);

  /// Whether the row is a mean or the like, where other rows give the number of a repeat.
  bool is_aggregate(const CsvReader& csv);
  /// Whether one of them says that the row's run failed.
  bool failed(const CsvReader& csv);
  /// Takes note of a row that is fitted.
  void note(const CsvReader& csv, const Measurement& row);
  std::vector<std::string> warnings() const;

 private:
  enum class Meaning { unknown, counter, measured, state, exit_code, success, failure };
  struct Column {
    std::size_t place;
    std::string heading;
    Meaning meaning;
    bool varies = false;             ///< Whether it differs among repeats.
    bool follows_units = false;      ///< Whether it differs between counts of units.
    bool is_units = true;            ///< Whether it only repeats that count.
    std::set<std::string> values{};  ///< Of a counter, all; of an outcome, those that were not understood.
    std::size_t understood = 0;      ///< Rows, of an outcome.

    bool is_outcome() const { return meaning >= Meaning::state; }
  };

  std::vector<Column> columns_;
  std::vector<std::size_t> repeats_;  ///< The places of those that number them.
  std::size_t rows_ = 0;
  std::size_t aggregates_ = 0;
  std::map<std::pair<int, int>, std::vector<std::string>> first_of_pairs_;
  std::map<std::tuple<int, int, double>, std::vector<std::string>> first_repeats_;
};

}  // namespace evenspan
