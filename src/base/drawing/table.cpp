#include "base/drawing/table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text/csv.hpp"
#include "base/text/json_writer.hpp"

namespace evenspan {
namespace {

constexpr std::size_t kMostHtmlRows = 1000;
constexpr std::size_t kLineWidth = 100;

std::size_t width_of(std::string_view text) {
  return std::count_if(text.begin(), text.end(), starts_character);
}

/// Each row's cells through `cell`, with `between` them and `end` after them.
template <class Format>
std::string join_rows(const std::vector<std::vector<Value>>& rows, const char* between, const char* end,
                      Format cell) {
  std::string out;
  for (const auto& row : rows) {
    for (std::size_t column = 0; column < row.size(); ++column)
      out.append(column > 0 ? between : "").append(cell(row[column]));
    out += end;
  }
  return out;
}

std::vector<std::vector<Value>> header_of(const Table& table) {
  std::vector<std::vector<Value>> header(1);
  for (const std::string& column : table.columns) header[0].push_back({column});
  return header;
}

Use use_of(const Table& table, std::size_t column) {
  return table.uses.empty() ? Use::both : table.uses[column];
}

template <class Keep>
Table with_columns(const Table& table, Keep keep) {
  Table kept{table.id, table.title, table.caption, {}, std::vector<std::vector<Value>>(table.rows.size()),
             {},       table.keys,  table.note};
  for (std::size_t column = 0; column < table.columns.size(); ++column) {
    if (!keep(column)) continue;
    kept.columns.push_back(table.columns[column]);
    for (std::size_t row = 0; row < table.rows.size(); ++row)
      kept.rows[row].push_back(table.rows[row][column]);
  }
  return kept;
}

std::string html_cell(const Value& value) {
  return fmt::format(
      "<td{}>{}{}</td>", value.numeric ? " class=\"n\"" : "",
      value.bold ? "<strong>" + escape_markup(value.text) + "</strong>" : escape_markup(value.text),
      value.marks.empty() ? "" : "<sup>" + value.marks + "</sup>");
}

}  // namespace

void Table::add(std::vector<Entry> row) {
  for (std::size_t j = 0; rows.empty() && j < row.size(); ++j) {
    columns.push_back(row[j].column);
    uses.push_back(row[j].use);
  }
  std::ranges::transform(row, std::back_inserter(rows.emplace_back()),
                         [](Entry& entry) { return std::move(entry.value); });
}

Table in_print(const Table& table) {
  return with_columns(table, [&](std::size_t column) {
    const auto filled = [&](const std::vector<Value>& row) {
      return !row[column].marks.empty() ||
             (row[column].numeric ? row[column].text != "-" : !row[column].text.empty());
    };
    return use_of(table, column) != Use::stored && std::ranges::any_of(table.rows, filled);
  });
}

bool is_numeric(const Table& table, std::size_t column) {
  return std::any_of(table.rows.begin(), table.rows.end(),
                     [&](const auto& row) { return row[column].numeric; });
}

std::vector<std::string> wrap(std::string_view text, std::size_t width) {
  std::vector<std::string> lines;
  while (!text.empty()) {
    const std::string_view word = text.substr(0, text.find(' '));
    text.remove_prefix(std::min(text.size(), word.size() + 1));
    const bool fits = !lines.empty() && width_of(lines.back()) + 1 + width_of(word) <= width;
    (fits ? lines.back().append(" ") : lines.emplace_back()).append(word);
  }
  return lines;
}

Value count(double number) {
  return fixed(number, 0);
}

Value fixed(std::optional<double> number, int decimals) {
  std::string text = number ? fmt::format("{:.{}f}", *number, decimals) : "-";
  if (number && text.starts_with('-') && text.find_first_not_of("-0.") == std::string::npos) text.erase(0, 1);
  return {text, number, true};
}

Value percent(std::optional<double> fraction, int decimals) {
  constexpr double kLongest = 1e4;  // Larger fractions get an exponent.
  const std::optional<double> number = fraction ? std::optional(100 * *fraction) : std::nullopt;
  return fraction > kLongest ? significant(number) : fixed(number, decimals);
}

Value significant(std::optional<double> number, int digits) {
  return {number ? fmt::format("{:.{}g}", *number, digits) : "-", number, true};
}

std::string escape_markup(std::string_view text) {
  std::string out;
  for (const char c : printable(text, text.size())) {
    std::string_view("&<>\"'").find(c) != std::string_view::npos
        ? out += fmt::format("&#{};", static_cast<int>(c))
        : out += c;
  }
  return out;
}

std::string to_text(const Table& table) {
  const std::size_t columns = table.columns.size();
  std::vector<std::size_t> widths(columns);
  std::vector<std::vector<std::string>> headings(columns);
  std::vector<bool> right(columns);
  std::size_t depth = 0;
  for (std::size_t column = 0; column < columns; ++column) {
    for (const auto& row : table.rows)
      widths[column] = std::max(widths[column], width_of(printable(row[column].text)));
    headings[column] = wrap(table.columns[column], std::max<std::size_t>(widths[column], 10));
    for (const std::string& line : headings[column])
      widths[column] = std::max(widths[column], width_of(line));
    depth = std::max(depth, headings[column].size());
    right[column] = is_numeric(table, column);
  }
  std::string out = table.title.empty() ? "" : table.title + "\n";
  for (const std::string& line : wrap(table.caption, kLineWidth)) out.append(line) += '\n';
  if (!out.empty()) out += '\n';
  const auto add_line = [&](const auto& text_of) {
    for (std::size_t column = 0; column < columns; ++column) {
      const std::string text = text_of(column);
      const std::size_t padding = widths[column] - width_of(text);
      out.append(2 + (right[column] ? padding : 0), ' ')
          .append(text)
          .append(right[column] ? 0 : padding, ' ');
    }
    out.erase(out.find_last_not_of(' ') + 1) += '\n';
  };
  for (std::size_t above = depth; above > 0; --above) {
    add_line([&](std::size_t column) {
      return above <= headings[column].size() ? headings[column][headings[column].size() - above] : "";
    });
  }
  add_line([&](std::size_t column) { return std::string(widths[column], '-'); });
  for (const auto& row : table.rows)
    add_line([&](std::size_t column) { return printable(row[column].text); });
  return out;
}

std::string to_html(const Table& table) {
  std::string out = fmt::format("<h3>{}</h3>\n<p>{}</p>\n<div class=\"scroll\"><table>\n<thead><tr>",
                                escape_markup(table.title), escape_markup(table.caption));
  for (std::size_t column = 0; column < table.columns.size(); ++column) {
    out += fmt::format("<th{}>{}</th>", is_numeric(table, column) ? " class=\"n\"" : "",
                       escape_markup(table.columns[column]));
  }
  out += "</tr></thead>\n";
  for (std::size_t row = 0; row < std::min(table.rows.size(), kMostHtmlRows); ++row) {
    out += "<tr>";
    for (const Value& value : table.rows[row]) out += html_cell(value);
    out += "</tr>\n";
  }
  out += "</table></div>\n";
  if (!table.note.empty()) out += fmt::format("<p class=\"note\">{}</p>\n", escape_markup(table.note));
  if (table.rows.size() > kMostHtmlRows)
    out += fmt::format("<p>These are the first {} of {} rows.</p>\n", kMostHtmlRows, table.rows.size());
  return out;
}

std::string to_csv(const Table& table) {
  const auto cell = [](const Value& value) {
    std::string text = value.numeric ? "" : csv_text(value.stored.empty() ? value.text : value.stored);
    if (value.number) append_number(text, *value.number);
    return text;
  };
  const Table stored =
      with_columns(table, [&](std::size_t column) { return use_of(table, column) != Use::printed; });
  return join_rows(header_of(stored), ",", "\n", cell) + join_rows(stored.rows, ",", "\n", cell);
}

}  // namespace evenspan
