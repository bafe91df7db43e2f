#include "study/row.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "io/csv.hpp"
#include "io/json_writer.hpp"
#include "solve/solve.hpp"

namespace evenspan {
namespace {

void append_cell(std::string& out, std::optional<double> value) {
  if (value) append_number(out, *value);
  out += ',';
}

void append_seconds(std::string& out, double seconds) {
  constexpr std::int64_t kBillion = 1'000'000'000;
  const auto nanoseconds = static_cast<std::int64_t>(seconds * 1e9);
  std::array<char, 32> digits{};
  char* point = std::to_chars(digits.data(), digits.data() + 20, nanoseconds / kBillion).ptr;
  const char* end = std::to_chars(point, point + 10, kBillion + nanoseconds % kBillion).ptr;
  *point = '.';
  out.append(digits.data(), end - digits.data());
}

std::string_view take_cell(std::string_view& rows) {
  std::size_t end = 0;
  for (bool quoted = false; end < rows.size() && (quoted || rows[end] != ','); ++end)
    quoted ^= rows[end] == '"';
  const std::string_view cell = rows.substr(0, end);
  rows.remove_prefix(std::min(rows.size(), end + 1));
  return cell;
}

double take_number(std::string_view& rows) {
  double value = NAN;
  const char* end = rows.starts_with(',')
                        ? rows.data()
                        : std::from_chars(rows.data(), rows.data() + rows.size(), value).ptr;
  rows.remove_prefix(std::min<std::size_t>(rows.size(), end - rows.data() + 1));
  return value;
}

}  // namespace

std::string row_text(std::string_view text) {
  std::string line(text);
  for (std::size_t at = 0; (at += utf8_prefix(std::string_view(line).substr(at))) < line.size();)
    line[at] = '?';
  std::replace_if(
      line.begin(), line.end(), [](char c) { return static_cast<unsigned char>(c) < ' '; }, ' ');
  return csv_text(line);
}

std::string plain_text(std::string_view cell) {
  if (trimmed(cell).empty()) return {};
  const Text text{"results.csv", "sep=,\n" + std::string(cell)};
  CsvReader csv(text);
  return csv.next() ? std::string(csv.name(0, "cell")) : "";
}

void append_outcome(std::string& out, const Outcome& outcome, const Knowledge& known) {
  if (!outcome.error.empty()) {
    append_seconds(out += ",,,,,,,,failed,,,", outcome.seconds);
    out.append(",").append(row_text(outcome.error)) += '\n';
    return;
  }
  const double makespan = outcome.makespan;
  const std::array references = {settle_bound(outcome.lemma1, makespan),
                                 settle_bound(known.continuous_bound, makespan),
                                 settle_bound(known.lower_bound, makespan)};
  append_cell(out, makespan);
  for (const auto& reference : references) append_cell(out, reference);
  for (const auto& reference : references) append_cell(out, gap_between(makespan, reference));
  append_cell(out, gap_between(makespan, settle_bound(known.optimum, makespan)));
  out.append(to_string(status_of(makespan, references[2])))
      .append(1, ',')
      .append(to_string(outcome.stopped_by)) += ',';
  append_cell(out, outcome.beta);
  append_seconds(out, outcome.seconds);
  out += ",\n";
}

StoredRow take_row(std::string_view& rows) {
  std::string_view line = rows.substr(0, rows.find('\n'));
  rows.remove_prefix(std::min(rows.size(), line.size() + 1));
  const auto skip = [&](int count) {
    const char* start = line.data();
    for (int cell = 0; cell < count; ++cell) take_cell(line);
    return std::string_view(start, line.data() - start);
  };
  StoredRow row{};
  row.instance = take_cell(line);
  row.cell = skip(4);
  skip(3);
  row.makespan = take_number(line);
  row.lemma1 = take_number(line);
  row.continuous_bound = take_number(line);
  row.lower_bound = take_number(line);
  skip(3);
  row.gap_to_optimum = take_number(line);
  row.optimal = take_cell(line) == "optimal";
  skip(1);
  row.beta = take_number(line);
  row.seconds = take_number(line);
  row.error = line;
  return row;
}

}  // namespace evenspan
