#include "files/formats/instance_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text/json_records.hpp"
#include "base/text/ranges.hpp"
#include "files/formats/arrangement.hpp"
#include "problem/model/limits.hpp"

namespace evenspan {
namespace {

struct Format {
  std::string_view name;
  const char* title;
  const char* layout;
};

constexpr Format kFormats[] = {
    {"json", "JSON", "an object with the matrix a, or a list of durations"},
    {"pairs", "a row for each pair", "the columns task, machine, a and perhaps b"},
    {"table", "a table", "rows of times"},
    {"durations", "a list of durations", "numbers, perhaps each with a name"},
    {"counted", "a counted list", "n on a line of its own, and n durations"},
    {"pcmax", "P||Cmax", "n and m in either order, and n durations"},
    {"etc", "an ETC matrix", "n and m, and n times m numbers"},
    {"fanjul-ruiz", "a Fanjul-Ruiz matrix",
     "lines \"n m 1\" and \"m\", and for each task pairs of machine and time"},
    {"bpp", "bin packing", "n, the capacity and n sizes"},
    {"csp", "cutting stock", "n, the capacity and n pairs of a size and its demand"},
    {"or-library", "OR-Library's bin packing",
     "a name, a line \"capacity n best\" and n sizes within that capacity"},
};

const Format& format_named(std::string_view name) {
  const Format* found =
      std::ranges::find(kFormats, name.starts_with("or-library:") ? format_name(name) : name, &Format::name);
  if (found != std::end(kFormats)) return *found;
  throw InputError(
      fmt::format("unknown format {}; an instance's formats are {}", shown(name), format_names()));
}

std::optional<ParsedInstance> parse_delimited(const Text& text, const ReadOptions& options) {
  const CsvReader csv(text, options.decimal, bars_missing(options.missing));
  std::optional<ParsedInstance> parsed =
      allows(options, "pairs") ? parse_pairs(text, csv, options) : std::nullopt;
  if (parsed) parsed->format = "pairs";
  if (parsed || (!allows(options, "table") && !allows(options, "durations"))) return parsed;
  return parse_table(text, csv, options);
}

/// A table of our own making. The records of hyperfine and of Google Benchmark each have one time among their
/// figures.
std::optional<ParsedInstance> parse_converted(const Text& table, ReadOptions options) {
  options.decimal = "point";
  if (options.format == "json") options.format.clear();
  CsvReader csv(table);
  if (options.columns.empty() && csv.next() && csv.column("command") && csv.column("mean") &&
      csv.column("stddev"))
    options.columns = {"mean"};
  if (options.columns.empty() && csv.column("run_type") && csv.column("real_time"))
    options.columns = {"real_time"};
  return parse_delimited(table, options);
}

std::optional<ParsedInstance> parse_any(const Text& text, const ReadOptions& options,
                                        std::vector<std::string>& warnings) {
  const std::string_view content = trimmed(text.content);
  if (options.format == "json" || content.starts_with('{') ||
      (content.starts_with('[') && content.ends_with(']'))) {
    const std::optional<Text> table = records_as_table(text);
    std::optional<ParsedInstance> parsed =
        table ? parse_converted(*table, options) : parse_json_instance(text, options);
    if (parsed && options.format == "json") parsed->format = "json";
    return parsed;
  }
  refuse_markup(text);
  if (options.format != "table" && options.format != "pairs") {
    if (auto parsed = parse_number_run(text, options)) return parsed;
  }
  try {
    return parse_delimited(text, options);
  } catch (const InputError&) {
    const std::optional<Text> table =
        allows(options, "durations") && options.columns.empty() ? named_times_as_table(text) : std::nullopt;
    if (!table) throw;
    warnings.clear();
    // Where that fails too, a table's own fault says more, unless no table was found at all.
    try {
      return parse_converted(*table, options);
    } catch (const InputError&) {
      if (CsvReader csv(text); (csv.find_table(), csv.row().empty())) throw;
    }
    throw;
  }
}

}  // namespace

std::string format_names() {
  std::string names;
  for (const Format& format : kFormats) names.append(names.empty() ? "" : ", ").append(format.name);
  return names;
}

void check_read_options(const ReadOptions& options) {
  if (!options.rows.empty() && options.rows != "tasks" && options.rows != "machines")
    throw InputError(fmt::format("rows = {} is neither tasks nor machines", shown(options.rows)));
  if (!options.format.empty()) format_named(options.format);
  if (!options.shape.empty()) parse_shape(options.shape);
  bars_missing(options.missing);
  if (options.machines) check_size(1, *options.machines);
  check_speeds(options.speeds);
  if (!options.copies.empty() && wants_durations(options))
    throw InputError("--copies takes the place of --machines and --speeds; give one of them");
  if (options.machines && !options.speeds.empty() && *options.machines != std::ssize(options.speeds)) {
    throw InputError(fmt::format("there are {} speeds for {} machines; give the speeds alone",
                                 options.speeds.size(), *options.machines));
  }
}

ParsedInstance parse_instance(const Text& text, const ReadOptions& options) {
  check_read_options(options);
  std::vector<std::string> warnings;
  ReadOptions own = options;
  own.warn = [&](const std::string& warning) { warnings.push_back(warning); };
  std::optional<ParsedInstance> found = parse_any(text, own, warnings);
  // One machine's times are a list of durations in any format.
  if (!found || !(allows(options, found->format) ||
                  (found->format == "durations" && among("table etc fanjul-ruiz", options.format)))) {
    const Format& format = format_named(options.format);
    text.fail(fmt::format("it does not fit --format {}, which is {}", format.name, format.layout));
  }
  ParsedInstance parsed = *std::move(found);
  parsed.warnings = std::move(warnings);
  InstanceData& data = parsed.data;
  if (!options.copies.empty() || wants_durations(options)) {
    data.copies =
        options.speeds.empty() && options.machines ? std::vector{*options.machines} : options.copies;
    data.speeds = options.speeds;
  }
  if (data.copies.size() == 1) data.copies.resize(data.machines, data.copies[0]);
  // Without b, the units are of no account, and a file's own need not do for the copies.
  if (const bool copied = machines_in(data) > data.machines;
      copied && parsed.units && std::ranges::count(data.b, 0.0) == std::ssize(data.b))
    parsed.units = std::max(*parsed.units, machines_in(data));
  parsed.shares_units = (!options.copies.empty() || wants_durations(options)) &&
                        machines_in(data) > data.machines && !data.measured_units.empty() &&
                        std::ranges::count(data.b, 0.0) < std::ssize(data.b);
  try {
    if (machines_in(data) > data.machines) check_copies(data.tasks, machines_in(data));
  } catch (const InputError& error) {
    text.fail(error.what());
  }
  if (!options.min_units.empty()) data.min_units = options.min_units;
  if (!options.max_units.empty()) data.max_units = options.max_units;
  return parsed;
}

Instance finish_instance(const Text& text, ParsedInstance parsed, std::optional<std::int64_t> units,
                         const ReadOptions& options) {
  if (!units && !parsed.units) text.fail("the file does not say how many units there are; give --units N");
  const std::int64_t count = units.value_or(parsed.units.value_or(0));
  if (!units && parsed.shares_units) {
    parsed.warnings.push_back(fmt::format(
        "{}: its {} machines share the {} units that were measured without copies; give --units for all "
        "of them together, as in --units {}m",
        text.name, parsed.machines(), count, count / parsed.data.machines));
  }
  std::optional<Instance> instance;
  try {
    instance.emplace(std::move(parsed.data), count);
  } catch (const InputError& error) {
    text.fail(error.what());
  }
  for (const std::string& warning : options.warn ? parsed.warnings : std::vector<std::string>())
    options.warn(warning);
  if (options.tell) {
    const auto counted = [](int number, const char* noun) {
      return fmt::format("{} {}{}", number, noun, number == 1 ? "" : "s");
    };
    options.tell(fmt::format(
        "Read {} as {}{} (--format {}): {} on {}.", text.name, format_named(parsed.format).title,
        parsed.capacity ? fmt::format(" with a capacity of {}", *parsed.capacity) : "", parsed.format,
        counted(instance->tasks(), "task"), counted(instance->machines(), "machine")));
  }
  return *std::move(instance);
}

}  // namespace evenspan
