#include "base/text/json_records.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <set>

#include "base/text/csv.hpp"
#include "base/text/json_reader.hpp"
#include "base/text/names.hpp"
#include "base/text/number.hpp"

namespace evenspan {
namespace {

using Row = std::vector<std::string>;

/// A value as the text of a cell. A list gives its values between blanks, less those that repeat.
std::string cell_of(JsonReader& json) {  // NOLINT(misc-no-recursion)
  if (json.peek() == '"') return json.string();
  if (json.null()) return "";
  if (json.peek() == '[') {
    Row values;
    json.array([&] {  // NOLINT(misc-no-recursion)
      if (std::string value = cell_of(json); values.empty() || values.back() != value)
        values.push_back(std::move(value));
    });
    return fmt::to_string(fmt::join(values, " "));
  }
  for (const char* word : {"NaN", "Infinity"}) {
    if (json.take(word)) return word;
  }
  const char* start = json.place();
  json.skip();
  return std::string(trimmed({start, json.place()}));
}

void add_line(const Row& row, std::string& table) {
  for (std::size_t j = 0; j < row.size(); ++j)
    table.append(j > 0 ? "," : "")
        .append(looks_numeric(row[j]) && row[j].starts_with('-') ? row[j] : csv_text(row[j]));
  table += '\n';
}

/// One of hyperfine's results, whose mean is taken over failed runs too.
struct Runs {
  /// Adds their number, and gives the rest their mean.
  void leave_out_failed(NameIndex& keys, Row& row) const {
    const auto good = std::ranges::count(exit_codes, "0");
    if (times.size() != exit_codes.size() || good == std::ssize(times)) return;
    const auto cell = [&](const char* key) -> std::string& {
      const std::size_t column = keys.add(key);
      row.resize(std::max(row.size(), column + 1));
      return row[column];
    };
    double sum = 0;
    for (std::size_t run = 0; run < times.size(); ++run)
      sum += exit_codes[run] == "0" ? parse_plain(times[run]).value_or(NAN) : 0;
    cell("exit_codes") = good > 0 ? "0" : "failed";
    cell(kFailedRuns) = std::to_string(std::ssize(times) - std::max<std::ptrdiff_t>(1, good));
    if (good > 0) cell("mean") = fmt::to_string(sum / static_cast<double>(good));
  }

  Row times;
  Row exit_codes;
};

/// Google Benchmark's aggregates are no work. Where it gives a mean, that stands for the benchmark's runs.
void keep_means(const std::vector<std::string>& keys, std::vector<Row>& rows) {
  const auto column = [&](const char* key) {
    return static_cast<std::size_t>(std::ranges::find(keys, key) - keys.begin());
  };
  const std::size_t type = column("run_type");
  const std::size_t aggregate = column("aggregate_name");
  const std::size_t run = column("run_name");
  const std::size_t name = column("name");
  if (std::max({type, aggregate, run, name}) == keys.size()) return;
  std::set<std::string> averaged;
  for (Row& row : rows) {
    row.resize(keys.size());
    if (row[aggregate] == "mean") averaged.insert(row[name] = row[run]);
  }
  std::erase_if(rows, [&](const Row& row) {
    return row[aggregate] != "mean" && (row[type] == "aggregate" || averaged.contains(row[run]));
  });
}

std::string table_of_objects(const Text& text, JsonReader& json) {
  constexpr int kMostKeys = 1000;  // Each record has a cell for every key.
  NameIndex keys;
  std::vector<Row> rows;
  json.array([&] {
    Row& row = rows.emplace_back();
    Runs runs;
    const auto add = [&](const std::string& key, const char* place) {
      if ((key == "times" || key == "exit_codes") && json.peek() == '[') {
        JsonReader ahead = json;
        ahead.array([&] { (key == "times" ? runs.times : runs.exit_codes).push_back(cell_of(ahead)); });
      }
      const std::size_t column = keys.add(key);
      if (keys.size() > kMostKeys)
        text.fail_at(place, fmt::format("the records have more than {} keys; save them as CSV", kMostKeys));
      row.resize(std::max(row.size(), column + 1));
      row[column] = cell_of(json);
    };
    json.object([&](const std::string& key, const char* place) {
      if (json.peek() != '{') return add(key, place);
      const std::string prefix = key == "parameters" ? "parameter_" : key + "_";
      json.object([&](const std::string& inner, const char* own) { add(prefix + inner, own); });
    });
    runs.leave_out_failed(keys, row);
  });
  keep_means(keys.names(), rows);
  std::string table;
  add_line(keys.names(), table);
  for (const Row& row : rows) add_line(row, table);
  return table;
}

std::string table_of_lists(JsonReader& json) {
  std::string table;
  json.array([&] {
    Row row;
    json.array([&] { row.push_back(cell_of(json)); });
    add_line(row, table);
  });
  return table;
}

/// The first character of the first element of the list that starts here.
char first_inside(const char* list) {
  return *list == '[' ? list[1 + std::strspn(list + 1, " \t\n")] : '\0';
}

/// Whether the first row has a string, other than those that bar a pair in a matrix.
bool has_name(const char* lists) {
  const std::string_view row(lists, std::strcspn(lists, "]"));
  const std::size_t quote = row.find('"');
  return quote != std::string_view::npos && !lower_case(row.substr(quote, 5)).starts_with("\"inf\"") &&
         !row.substr(quote).starts_with("\"Infinity\"");
}

}  // namespace

std::optional<Text> records_as_table(const Text& text) {
  JsonReader json(text);
  std::optional<std::string> table;
  if (json.peek() == '[' && first_inside(json.place()) == '{') {
    table = table_of_objects(text, json);
  } else if (first_inside(json.place()) == '[' && has_name(json.place())) {
    table = table_of_lists(json);
  } else if (json.peek() == '{') {
    // An instance's matrices come after at most a few other keys, and need not be read twice.
    struct Instance {};
    try {
      json.object([&](const std::string& key, const char*) {
        if (key == "a" || key == "b") throw Instance{};
        if ((key != "results" && key != "benchmarks") || first_inside(json.place()) != '{')
          return json.skip();
        table = table_of_objects(text, json);
      });
    } catch (const Instance&) {
      return std::nullopt;
    }
  }
  if (!table) return std::nullopt;
  json.end();
  return Text{text.name + " (as a table)", *std::move(table)};
}

}  // namespace evenspan
