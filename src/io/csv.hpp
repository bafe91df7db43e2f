// Delimited text: finding its dialect and header, reading its rows, and writing cells safely.
#pragma once

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "io/number.hpp"

namespace evenspan {

struct Cell {
  std::string_view value;  ///< Unquoted and trimmed; valid until the next row is read.
  const char* place;
};

class CsvReader {
 public:
  /// Tells the delimiter from a `sep=` line or from the first rows.
  explicit CsvReader(const Text& text);

  /// Moves to the next row that is not empty. Empty cells at its end are dropped.
  bool next();
  /// A quicker next() for a row of a bare name and `count` short numbers, which it appends to `values`.
  /// The row then holds the name alone. For any other row it returns false and changes nothing.
  bool next_plain(const NumberReader& numbers, std::size_t count, std::vector<double>& values);
  const std::vector<Cell>& row() const { return row_; }
  /// Whether the row's values lie in the text itself, and so stay valid past the next row.
  bool row_outlives_next() const { return unescaped_.empty(); }
  /// A cell of the row; past its end, an empty one.
  Cell cell(std::size_t column) const { return column < row_.size() ? row_[column] : Cell{{}, row_end_}; }

  /// Moves past any title to the row that holds all these headings; stays put if there is none.
  bool find_header(const std::vector<std::string>& headings);
  /// Moves past any title to the row above the first row of numbers.
  void find_table();
  /// Whether any cell of the row but the first is a number.
  bool has_numbers() const;
  /// Whether the row's first cell is empty or a usual heading for a column of tasks.
  bool names_rows() const;
  /// The column of the current row with this heading, in any letter case. Throws if there are two.
  std::optional<std::size_t> column(std::string_view heading) const;
  /// Throws if the row has cells beyond the header's.
  void check_width(std::size_t width) const {
    if (row_.size() > width) fail_width(width);
  }

  /// A reader for the numbers in these columns of the rows that follow.
  NumberReader numbers(const std::string& decimal, std::vector<std::size_t> columns) const;

  /// The cell as a task's or a machine's name. Throws if it is empty.
  std::string_view name(std::size_t column, const char* kind) const {
    const bool usual = column < row_.size() && !row_[column].value.empty() && row_[column].value[0] != '\'';
    return usual ? row_[column].value : other_name(cell(column), kind);
  }

 private:
  CsvReader(const Text& text, const char* from, char delimiter)
      : text_(&text), at_(from), delimiter_(delimiter) {}
  Cell quoted_cell(const char* quote);
  std::size_t usual_width() const;
  std::string_view other_name(const Cell& own, const char* kind) const;
  [[noreturn]] void fail_width(std::size_t width) const;

  const Text* text_;
  const char* at_;
  const char* row_end_ = nullptr;
  char delimiter_ = ',';
  std::vector<Cell> row_;
  std::deque<std::string> unescaped_;
};

/// A name as a CSV cell. One that a spreadsheet would run as a formula gets a leading apostrophe,
/// which CsvReader::name() takes off again.
std::string csv_text(std::string_view name);

}  // namespace evenspan
