#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#include "base/system/memory.hpp"
#include "base/text/json_reader.hpp"
#include "base/text/number.hpp"
#include "files/formats/arrangement.hpp"
#include "problem/model/limits.hpp"

namespace evenspan {
namespace {

constexpr std::array<std::string_view, 10> kInstanceKeys = {
    "units",          "a",         "b",         "tasks",        "machines",
    "measured_units", "min_units", "max_units", "measurements", "copies"};

struct Matrix {
  std::vector<double> values;
  std::size_t rows = 0;
  std::size_t columns = 0;
  const char* place = nullptr;
};

/// null, or infinity as Python and others write it, though JSON has no such value.
bool take_endless(JsonReader& json) {
  return json.peek() > '9' || json.peek() == '"'
             ? std::ranges::any_of(
                   std::array{"null", "Infinity", "inf", "Inf", "\"Infinity\"", "\"inf\"", "\"Inf\""},
                   [&](const char* word) { return json.take(word); })
             : false;
}

Matrix read_matrix(const Text& text, JsonReader& json, const std::string& name, const ReadOptions& options) {
  Matrix matrix;
  matrix.place = json.place();
  // The commas up to the next key bound the count, so the values never have to move.
  const std::string_view rest(matrix.place, text.end());
  const auto commas = static_cast<std::int64_t>(count_of(',', rest.substr(0, rest.find('"'))));
  if (commas > kMaxPairs)
    text.fail_at(matrix.place, fmt::format("{} passes the limit of {} pairs", name, kMaxPairs));
  reserve_large(matrix.values, commas + 1);
  json.array([&] {
    const char* row_place = json.place();
    const std::size_t before = matrix.values.size();
    bool all_short = true;  // Among long numbers, trying for short ones would only cost time.
    json.array([&] {
      if (all_short && json.short_numbers(matrix.values)) return;
      all_short = false;
      const char* place = json.place();
      if (take_endless(json)) return matrix.values.push_back(kBarred);
      const double time = json.peek() > '9' && json.take("NaN") ? NAN : json.number();
      if (!valid_time(time)) {
        const bool missing = std::isnan(time) || time == -1;
        if (missing && bars_missing(options.missing)) return matrix.values.push_back(kBarred);
        text.fail_at(place,
                     fmt::format("{}[{}][{}] = {} {}{}", name, matrix.rows, matrix.values.size() - before,
                                 shown({place, static_cast<std::size_t>(json.place() - place)}),
                                 time_fault(time), missing ? kMissingHint : ""));
      }
      matrix.values.push_back(time);
    });
    const std::size_t count = matrix.values.size() - before;
    if (matrix.rows == 0) matrix.columns = count;
    if (count != matrix.columns) {
      text.fail_at(row_place,
                   fmt::format("{}[{}] has {} values, but {}[0] has {}; each row needs one for every machine",
                               name, matrix.rows, count, name, matrix.columns));
    }
    ++matrix.rows;
  });
  if (matrix.values.empty())
    text.fail_at(
        matrix.place,
        fmt::format("{} is empty; it needs a row for each task and a column for each machine", name));
  return matrix;
}

std::vector<UnitRange> read_ranges(const Text& text, JsonReader& json) {
  std::vector<UnitRange> ranges;
  json.array([&] {
    const char* place = json.place();
    const std::vector<double> ends = json.numbers();
    if (ends.size() != 2) text.fail_at(place, "each entry of measured_units is a pair [low, high]");
    ranges.push_back({ends[0], ends[1]});
  });
  return ranges;
}

std::vector<Measurement> read_measurements(const Text& text, JsonReader& json) {
  std::vector<Measurement> measurements;
  json.array([&] {
    const char* place = json.place();
    const std::vector<double> parts = json.numbers();
    const auto is_index = [](double value) {
      return value >= 0 && value <= kMaxPairs && value == std::floor(value);
    };
    if (parts.size() != 4 || !is_index(parts[0]) || !is_index(parts[1]))
      text.fail_at(
          place,
          "each entry of measurements is [task, machine, units, time], where the first two count from 0");
    measurements.push_back({static_cast<int>(parts[0]), static_cast<int>(parts[1]), parts[2], parts[3]});
  });
  return measurements;
}

/// One number for all machines, or a list. `none` stands for null.
std::vector<double> read_limits(JsonReader& json, double none) {
  std::vector<double> limits;
  const auto read_one = [&] {
    limits.push_back(json.null() ? none : take_endless(json) ? HUGE_VAL : json.number());
  };
  json.peek() == '[' ? json.array(read_one) : read_one();
  return limits;
}

/// Where b alone is missing, the pair is barred only on request.
void bar_by_b(const Text& text, const ReadOptions& options, Matrix& a, const Matrix& b) {
  for (std::size_t at = 0; at < b.values.size(); ++at) {
    if (b.values[at] != kBarred || a.values[at] == kBarred) continue;
    if (!bars_missing(options.missing))
      text.fail_at(b.place,
                   fmt::format("b[{0}][{1}] is no finite number, though a[{0}][{1}] is; fill one in{2}",
                               at / b.columns, at % b.columns, kMissingHint));
    a.values[at] = kBarred;
  }
}

bool starts_list_of_numbers(JsonReader& json) {
  if (json.peek() != '[') return false;
  const char first = json.place()[1 + std::strspn(json.place() + 1, " \t\n")];
  return first != '[' && first != '{' && first != ']';
}

ParsedInstance read_durations(const Text& text, JsonReader& json, const ReadOptions& options) {
  std::vector<double> durations;
  std::vector<std::string> names;
  const auto read_one = [&] {
    const char* place = json.place();
    const double time = durations.emplace_back(json.number());
    if (!valid_time(time)) text.fail_at(place, fmt::format("{} {}", time, time_fault(time)));
  };
  if (json.peek() == '[') {
    json.array([&] {
      if (!json.short_numbers(durations)) read_one();
    });
    if (!options.shape.empty()) return from_run(text, options, std::move(durations));
  } else {
    json.object([&](const std::string& name, const char*) {
      names.push_back(name);
      read_one();
    });
  }
  return from_durations(text, options, durations, std::move(names));
}

/// Whether an object is one of ours and no list of durations: some value in it is a list or an object.
bool is_instance_object(const Text& text) {
  struct Found {};
  JsonReader json(text);
  bool only_units = true;
  try {
    json.object([&](const std::string& key, const char*) {
      if (json.peek() == '[' || json.peek() == '{') throw Found{};
      only_units &= key == "units";
      json.skip();
    });
  } catch (const Found&) {
    return true;
  }
  return only_units;
}

/// A list of durations, or a matrix with nothing around it.
std::optional<ParsedInstance> read_bare(const Text& text, const ReadOptions& options) {
  JsonReader json(text);
  std::optional<ParsedInstance> parsed;
  if (json.peek() == '{' ? !is_instance_object(text) : starts_list_of_numbers(json)) {
    parsed = read_durations(text, json, options);
  } else if (json.peek() == '[') {
    Matrix matrix = read_matrix(text, json, "the matrix", options);
    if (options.rows.empty()) fail_for_rows(text, matrix.rows, matrix.columns);
    InstanceData data{static_cast<int>(matrix.rows), static_cast<int>(matrix.columns),
                      std::move(matrix.values)};
    parsed = from_matrix(text, options,
                         options.rows == "machines" ? transposed(std::move(data)) : std::move(data));
  }
  if (parsed) json.end();
  return parsed;
}

}  // namespace

ParsedInstance parse_json_instance(const Text& text, const ReadOptions& options) {
  std::optional<ParsedInstance> bare = read_bare(text, options);
  return bare ? *std::move(bare) : parse_instance_object(text, options);
}

ParsedInstance parse_instance_object(const Text& text, const ReadOptions& options) {
  std::optional<ParsedInstance> listed;
  ParsedInstance parsed;
  Matrix a;
  Matrix b;
  JsonReader json(text);
  json.object([&](const std::string& key, const char* place) {
    if (key == "units") {
      parsed.units = json.whole_number();
    } else if (key == "a" || key == "b") {
      (key == "a" ? a : b) = read_matrix(text, json, key, options);
    } else if (key == "tasks" || key == "machines") {
      (key == "tasks" ? parsed.data.task_names : parsed.data.machine_names) = json.strings();
    } else if (key == "measured_units") {
      parsed.data.measured_units = read_ranges(text, json);
    } else if (key == "measurements") {
      parsed.data.measurements = read_measurements(text, json);
    } else if (key == "copies") {
      const auto read_count = [&] {
        const char* own = json.place();
        if (parsed.data.copies.emplace_back(static_cast<int>(json.whole_number(kMaxPairs))) < 1)
          text.fail_at(own, "each of copies must be 1 or more");
      };
      json.peek() == '[' ? json.array(read_count) : read_count();
    } else if (key == "min_units") {
      parsed.data.min_units = read_limits(json, 0);
    } else if (key == "max_units") {
      parsed.data.max_units = read_limits(json, HUGE_VAL);
    } else if ((key == "durations" || key == "times") && !listed &&
               (json.peek() == '{' || starts_list_of_numbers(json))) {
      listed = read_durations(text, json, options);
    } else {
      json.unknown_key(key, place, kInstanceKeys);
    }
  });
  json.end();
  if (listed) {
    if (a.place != nullptr || b.place != nullptr) text.fail("it has both durations and a matrix; keep one");
    if (!parsed.data.task_names.empty()) listed->data.task_names = std::move(parsed.data.task_names);
    listed->data.machine_names = std::move(parsed.data.machine_names);
    if (!parsed.data.copies.empty()) text.fail("copies are for a matrix; for durations, give --machines");
    listed->data.min_units = std::move(parsed.data.min_units);
    listed->data.max_units = std::move(parsed.data.max_units);
    return {std::move(listed->data), parsed.units ? parsed.units : listed->units};
  }
  if (a.place == nullptr) text.fail("the key \"a\" is missing; it holds a row of times for each task");
  if (b.place != nullptr && (b.rows != a.rows || b.columns != a.columns)) {
    text.fail_at(b.place, fmt::format("b has {} rows of {}, but a has {} rows of {}", b.rows, b.columns,
                                      a.rows, a.columns));
  }
  parsed.data.tasks = static_cast<int>(a.rows);
  parsed.data.machines = static_cast<int>(a.columns);
  check_against_file(text, options, parsed.data.tasks, parsed.data.machines);
  bar_by_b(text, options, a, b);
  parsed.data.a = std::move(a.values);
  parsed.data.b = std::move(b.values);
  return parsed;
}

}  // namespace evenspan
