// Delimited text: finding its dialect and header, reading its rows, and writing fields safely.
#pragma once

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "base/text/clock_time.hpp"
#include "base/text/number.hpp"

namespace evenspan {

struct Field {
  std::string_view value;  ///< Unquoted and trimmed; valid until the next row is read.
  const char* place;
};

class CsvReader {
 public:
  /// Tells the delimiter from a `sep=` line or from the first rows. It may be runs of blanks. A `decimal` of
  /// "comma" keeps a single column of numbers whole. With `gaps`, missing times are barred pairs.
  explicit CsvReader(const Text& text, const std::string& decimal = {}, bool gaps = false);

  bool has_gaps() const { return gaps_; }
  char delimiter() const { return delimiter_; }

  /// Moves to the next row that is not empty. Empty fields at its end are dropped.
  bool next();
  /// Makes next() give this row again.
  void unread() { at_ = row_start_; }
  /// A quicker next() for a row of `lead` fields and then `count` short numbers, which it appends to
  /// `values`. The row then holds those fields alone. For any other row it returns false and stays where it
  /// was.
  bool next_plain(const NumberReader& numbers, std::size_t lead, std::size_t count,
                  std::vector<double>& values);
  const std::vector<Field>& row() const { return row_; }
  /// Whether the row's values lie in the text itself, and so stay valid past the next row.
  bool row_outlives_next() const { return unescaped_.empty(); }
  /// A field of the row; past its end, an empty one.
  Field field(std::size_t column) const { return column < row_.size() ? row_[column] : Field{{}, row_end_}; }

  /// Moves past any title to the row that holds all these headings; stays put if there is none.
  bool find_header(const std::vector<std::string>& headings);
  /// Moves past any title to the row above the first row of numbers.
  void find_table();
  /// Whether any field of the row but the first is a number; or with gaps, the first is and the rest are
  /// missing.
  bool has_numbers() const;
  /// Whether the row is a number and then text alone, as in a list of times and names.
  bool leads_with_time() const;
  /// Whether the row's first field is empty or a usual heading for a column of names.
  bool names_rows() const;
  /// The column of the current row with this heading, in any letter case. Throws if there are two.
  std::optional<std::size_t> column(std::string_view heading) const;
  /// Throws if the row has fields beyond the header's.
  void check_width(std::size_t width) const {
    if (row_.size() > width) fail_width(width);
  }

  /// A reader for the numbers in these columns of the rows that follow.
  NumberReader numbers(const std::string& decimal, std::vector<std::size_t> columns) const;

  /// The field as a task's or a machine's name. Throws if it is empty.
  std::string_view name(std::size_t column, const char* kind) const {
    const bool usual = column < row_.size() && !row_[column].value.empty() && row_[column].value[0] != '\'';
    return usual ? row_[column].value : other_name(field(column), kind);
  }

 private:
  struct Fit;

  CsvReader(const Text& text, const char* from, char delimiter, bool blank_runs)
      : text_(&text), at_(from), delimiter_(delimiter), blank_runs_(blank_runs) {}
  const char* take_field(const char* at);
  Field quoted_field(const char* quote);
  Fit fit() const;
  void choose_delimiter(bool decimal_comma);
  std::string_view other_name(const Field& own, const char* kind) const;
  [[noreturn]] void fail_width(std::size_t width) const;

  const Text* text_;
  const char* at_;
  const char* row_end_ = nullptr;
  const char* row_start_ = nullptr;
  char delimiter_ = ',';
  bool blank_runs_ = false;  ///< Whether any run of spaces is one delimiter.
  bool single_ = false;      ///< Whether there is only one column.
  bool gaps_ = false;
  std::vector<Field> row_;
  std::deque<std::string> unescaped_;
};

/// Throws InputError unless the field names one.
TimeUnit time_unit_in(const Text& text, const Field& field);

/// A name as a CSV field. One that a spreadsheet would run as a formula gets a leading apostrophe,
/// which CsvReader::name() takes off again.
std::string csv_text(std::string_view name);

}  // namespace evenspan
