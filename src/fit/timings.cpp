#include "fit/timings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>
#include <set>
#include <tuple>

#include "fit/sources.hpp"
#include "model/limits.hpp"
#include "support/names.hpp"
#include "support/ranges.hpp"
#include "text/csv.hpp"

namespace evenspan {
namespace {

using Headings = std::vector<std::string>;

constexpr std::string_view kParameter = "parameter_";  // Starts the heading of each of hyperfine's.
constexpr std::size_t kFileName = SIZE_MAX;            // As a column.

/// What all files add to.
struct Gathered {
  Timings timings;
  NameIndex tasks;
  NameIndex machines;
  std::set<std::string> found;  ///< The headings that the options name, and some file has.
  std::string header;           ///< The first file's, for messages.
  bool several = false;
};

class TimingsReader {
 public:
  TimingsReader(const Text& text, const FitOptions& options, Gathered& all)
      : text_(text),
        options_(options),
        all_(all),
        csv_(text, {}, bars_missing(options.missing)),
        stem_(std::filesystem::path(text.name).stem()) {
    find_header();
    width_ = csv_.row().size();
    sacct_ = first_of({"ElapsedRaw", "Elapsed"}) && first_of({"JobID", "JobIDRaw", "AllocCPUS", "NCPUS"});
    hyperfine_ = csv_.column("command") && csv_.column("mean") && csv_.column("stddev");
    units_ =
        require("units", options.units_column,
                sacct_ ? Headings{"units", "AllocCPUS", "NCPUS", "ReqCPUS"} : Headings{"units", parameter()});
    time_ = require("time", options.time_column,
                    {"time", "seconds",
                     sacct_       ? "ElapsedRaw"
                     : hyperfine_ ? "mean"
                                  : "time",
                     sacct_ ? "Elapsed" : "time"});
    task_ = naming(options.task_column, {"task", sacct_ ? "JobName" : hyperfine_ ? "command" : "job"});
    machine_ = naming(options.machine_column, {"machine", sacct_ ? "Partition" : "machine"});
    if (task_.empty())
      warn_of_one("task", all.several ? "a task of its own, named after the file" : "one task");
    if (machine_.empty() && !hyperfine_) warn_of_one("machine", "one machine");
    if (sacct_) {
      job_ = first_of({"JobID", "JobIDRaw"});
      partition_ = csv_.column("Partition");
      state_ = csv_.column("State");
      if (!state_)
        warn("it has no column State, so failed jobs cannot be left out; add it to sacct --format");
    }
    if (hyperfine_) find_templates();
  }

  void read() {
    NumberReader numbers = csv_.numbers(options_.decimal, {units_, time_});
    for (row_ = 0; csv_.next(); ++row_) {
      csv_.check_width(width_);
      if (sacct_ && leaves_out()) continue;
      const Field count = csv_.field(units_);
      const Measurement row{all_.tasks.add(name(task_, "task", stem_)),
                            all_.machines.add(name(machine_, "machine", "machine")),
                            numbers.number(count.value, count.place), time(numbers)};
      if (!(row.units >= 1e-12 && row.units <= kMaxUnits)) {
        text_.fail_at(count.place, fmt::format("{} is no count of units; it must be above 0 and at most {}",
                                               shown(count.value), kMaxUnits));
      }
      all_.timings.rows.push_back(row);
    }
    if (cut_name_)
      warn("names that end in + were cut short, and may stand for several; run sacct with --parsable2");
  }

 private:
  void warn(std::string_view warning) const {
    all_.timings.warnings.push_back(fmt::format("{}: {}", text_.name, warning));
  }

  /// Only other columns could have told the rows apart.
  void warn_of_one(const char* role, const char* meaning) const {
    if (width_ <= 2 + task_.size() + machine_.size() && !all_.several) return;
    warn(fmt::format("it has no column of {0}s, so its rows are for {1}; --{0}-column names such a column",
                     role, meaning));
  }

  void find_header() {
    const Headings clues = {options_.units_column.empty() ? "units" : options_.units_column, "AllocCPUS",
                            "NCPUS", "stddev"};
    if (std::ranges::none_of(clues, [&](const std::string& clue) { return csv_.find_header({clue}); }))
      csv_.find_table();
    if (csv_.row().empty())
      text_.fail("there is no header; timings are CSV with the columns task, machine, units and time");
    constexpr std::size_t kMostShown = 20;
    for (std::size_t column = 0; column < std::min(csv_.row().size(), kMostShown); ++column)
      header_.append(column > 0 ? ", " : "").append(shown(csv_.field(column).value));
    if (all_.header.empty()) all_.header = header_;
  }

  std::optional<std::size_t> first_of(const Headings& headings) const {
    for (const std::string& heading : headings) {
      if (const auto column = csv_.column(heading)) return column;
    }
    return std::nullopt;
  }

  /// The heading of hyperfine's parameter, if it has just one.
  std::string parameter() const {
    const auto is_one = [](const Field& field) { return lower_case(field.value).starts_with(kParameter); };
    if (!hyperfine_ || std::ranges::count_if(csv_.row(), is_one) != 1) return "units";
    return std::string(std::ranges::find_if(csv_.row(), is_one)->value);
  }

  std::size_t require(const char* role, const std::string& given, const Headings& usual) const {
    if (const auto column =
            first_of(given.empty() ? usual : Headings{given, std::string(kParameter) + given}))
      return *column;
    text_.fail_at(
        csv_.field(0).place,
        fmt::format(
            "there is no column {0}; name the one that holds the {1} with --{1}-column. The columns are {2}",
            shown(given.empty() ? role : given), role, header_));
  }

  /// The columns that name a task or a machine. Files may have different ones of those that are given.
  std::vector<std::size_t> naming(const std::string& given, const Headings& usual) {
    if (const auto column = first_of(given.empty() ? usual : Headings{given})) {
      for (const std::string_view part : split_at(given, ',')) all_.found.emplace(part);
      return {*column};
    }
    std::vector<std::size_t> columns;
    for (const std::string_view part : split_at(given, ',')) {
      const auto column = part.empty() ? std::nullopt : csv_.column(part);
      if (!column && part != "file") continue;
      columns.push_back(column.value_or(kFileName));
      all_.found.emplace(part);
    }
    return columns;
  }

  void find_templates() {
    const std::string heading = lower_case(csv_.field(units_).value);
    if (!heading.starts_with(kParameter)) return;
    command_ = csv_.column("command");
    std::vector<std::pair<std::string, std::string>> commands;
    for (CsvReader rows = csv_; rows.next();)
      commands.emplace_back(rows.name(command_.value_or(0), "command"), rows.field(units_).value);
    templates_ = command_templates(commands, fmt::format("{{{}}}", heading.substr(kParameter.size())));
  }

  /// A step's id has a dot, and it has no partition of its own.
  bool leaves_out() {
    const bool step = job_ ? csv_.field(*job_).value.find('.') != std::string_view::npos
                           : partition_ && csv_.field(*partition_).value.empty();
    const bool failed = !step && state_ && !lower_case(csv_.field(*state_).value).starts_with("completed");
    all_.timings.job_steps += step ? 1 : 0;
    all_.timings.failed_jobs += failed ? 1 : 0;
    return step || failed;
  }

  std::string name(const std::vector<std::size_t>& columns, const char* kind, const std::string& otherwise) {
    std::string joined;
    for (const std::size_t column : columns) {
      if (!joined.empty()) joined += '/';
      joined += column == kFileName ? stem_ : column == command_ ? templates_[row_] : csv_.name(column, kind);
      cut_name_ |= sacct_ && joined.ends_with('+');
    }
    return columns.empty() ? otherwise : joined;
  }

  double time(NumberReader& numbers) const {
    const Field field = csv_.field(time_);
    if (field.value.find(':') == std::string_view::npos) return numbers.time(field.value, field.place);
    const std::optional<double> seconds = parse_clock_time(field.value);
    if (!seconds || !valid_time(*seconds))
      text_.fail_at(field.place, fmt::format("{} is no time; write seconds, MM:SS, HH:MM:SS or D-HH:MM:SS",
                                             shown(field.value)));
    return *seconds;
  }

  const Text& text_;
  const FitOptions& options_;
  Gathered& all_;
  CsvReader csv_;
  std::string stem_;
  std::string header_;
  std::size_t width_ = 0;
  bool sacct_ = false;
  bool hyperfine_ = false;
  std::size_t units_ = 0;
  std::size_t time_ = 0;
  std::vector<std::size_t> task_;
  std::vector<std::size_t> machine_;
  std::optional<std::size_t> job_;
  std::optional<std::size_t> partition_;
  std::optional<std::size_t> state_;
  std::optional<std::size_t> command_;
  std::vector<std::string> templates_;  ///< Of each row's command.
  std::size_t row_ = 0;
  bool cut_name_ = false;
};

}  // namespace

std::span<const Measurement> Timings::of_pair(int task, int machine) const {
  const auto [first, end] =
      std::equal_range(rows.begin(), rows.end(), Measurement{task, machine, 0, 0},
                       [](const Measurement& x, const Measurement& y) {
                         return std::pair(x.task, x.machine) < std::pair(y.task, y.machine);
                       });
  return {first, end};
}

Timings read_timings(std::vector<Text> texts, const FitOptions& options) {
  Gathered all;
  all.several = texts.size() > 1;
  Timings& timings = all.timings;
  for (Text& text : texts) {
    timings.source.append(timings.source.empty() ? "" : ", ").append(text.name);
    refuse_markup(text);
    delimit_fixed_columns(text.content);
    TimingsReader(text, options, all).read();
  }
  for (const auto& [role, given] :
       {std::pair{"task", options.task_column}, {"machine", options.machine_column}}) {
    for (const std::string_view part : split_at(given, ',')) {
      if (given.empty() || all.found.contains(std::string(part))) continue;
      throw InputError(fmt::format(
          "{0}: there is no column {1}; name those that hold the {2} with --{2}-column. The columns are {3}",
          timings.source, shown(part), role, all.header));
    }
  }
  if (timings.rows.empty()) {
    throw InputError(timings.source + ": there are no measurements below the header" +
                     (timings.job_steps + timings.failed_jobs > 0
                          ? ", but for job steps and jobs that did not complete"
                          : ""));
  }
  // A full order makes the fit the same however the rows are arranged.
  std::ranges::sort(timings.rows, {}, [](const Measurement& row) {
    return std::tuple(row.task, row.machine, row.units, row.time);
  });
  timings.tasks = all.tasks.names();
  timings.machines = all.machines.names();
  return std::move(timings);
}

Timings load_timings(const std::vector<std::string>& paths, const FitOptions& options) {
  if (paths.empty()) throw InputError("fit needs at least one file of timings");
  std::vector<Text> texts;
  texts.reserve(paths.size());
  for (const std::string& path : paths) texts.push_back(load_text(path, options.encoding));
  return read_timings(std::move(texts), options);
}

}  // namespace evenspan
