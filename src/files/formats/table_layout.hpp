// Which of a table's columns hold names and which hold times, told from its header and its first rows.
#pragma once

#include "base/text/csv.hpp"

namespace evenspan {

struct TableLayout {
  std::size_t width = 0;
  std::vector<std::string> headings;     ///< One for each column, or none if the table has no header.
  const char* place = nullptr;           ///< Of the first row.
  std::optional<std::size_t> names;      ///< The column that names the rows.
  std::vector<std::size_t> times;        ///< Rising.
  std::optional<std::size_t> time_unit;  ///< The column that gives each row's unit, such as ms.
};

/// Leaves `csv` before the first row of numbers. Throws InputError where only --columns can settle it.
TableLayout lay_out_table(const Text& text, CsvReader& csv, const ReadOptions& options);

/// "--columns" with these names, shortened if they are many.
std::string columns_flag(const std::vector<std::string>& names);

}  // namespace evenspan
