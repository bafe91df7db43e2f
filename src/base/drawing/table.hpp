// A table, as text, HTML, CSV and LaTeX. Text from users stays text in each.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/text/text.hpp"

namespace evenspan {

struct Value {
  std::string text;
  std::optional<double> number{};  ///< Every digit, for CSV.
  bool numeric = false;            ///< Aligned to the right.
  std::string stored{};            ///< For CSV, if it differs from the text.
  bool bold = false;
  std::string marks{};  ///< Of † and ‡, which the table's note explains.
};

/// An absent number shows as "-".
Value count(double number);
Value fixed(std::optional<double> number, int decimals);
Value percent(std::optional<double> fraction, int decimals = 2);
Value significant(std::optional<double> number, int digits = 3);

/// Scripts read the CSV file, which has every figure and keeps its columns. Readers get fewer.
enum class Use { both, stored, printed };

struct Entry {
  std::string column;
  Value value;
  Use use = Use::both;
};

struct Table {
  std::string id;  ///< The stem of its files.
  std::string title;
  std::string caption;
  std::vector<std::string> columns{};
  std::vector<std::vector<Value>> rows{};
  std::vector<Use> uses{};  ///< By column; empty for both.
  std::size_t keys = 1;     ///< The first columns in print, which name a row.
  std::string note{};       ///< It stands below the table.

  /// The first row gives the columns.
  void add(std::vector<Entry> row);
};

/// Without the columns that are only stored, or are empty.
Table in_print(const Table& table);

std::string to_text(const Table& table);
std::string to_html(const Table& table);
std::string to_csv(const Table& table);

bool is_numeric(const Table& table, std::size_t column);
/// Its words in lines of at most `width` characters, but for longer words.
std::vector<std::string> wrap(std::string_view text, std::size_t width);

/// Safe in HTML and SVG, as text or in an attribute.
std::string escape_markup(std::string_view text);

}  // namespace evenspan
