#include "files/fit/timings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>
#include <set>
#include <tuple>

#include "base/text/accents.hpp"
#include "base/text/csv.hpp"
#include "base/text/headings.hpp"
#include "base/text/json_records.hpp"
#include "base/text/names.hpp"
#include "base/text/ranges.hpp"
#include "files/fit/other_columns.hpp"
#include "files/fit/slurm_jobs.hpp"
#include "files/fit/sources.hpp"
#include "problem/model/limits.hpp"

namespace evenspan {
namespace {

using Headings = std::vector<std::string>;

constexpr std::string_view kParameter = "parameter_";  // Starts the heading of each of hyperfine's.
constexpr std::size_t kFileName = SIZE_MAX;            // As a column.

// What these sources write for each run beside its time, in lower case.
constexpr std::string_view kOfSacct =
    "jobid jobidraw elapsed elapsedraw eligible cputime cputimeraw totalcpu usercpu systemcpu avecpu maxrss "
    "averss maxvmsize "
    "avevmsize maxdiskread maxdiskwrite consumedenergy timelimit reqmem account user qos "
    "alloccpus ncpus reqcpus ntasks nnodes allocnodes alloctres reqtres";
constexpr std::string_view kOfHyperfine =
    "command mean stddev median user system min max times memoryusagebyte failedruns";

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
  TimingsReader(const Text& text, std::string stem, const FitOptions& options, Gathered& all)
      : text_(text),
        options_(options),
        all_(all),
        csv_(text, {}, bars_missing(options.missing)),
        stem_(std::move(stem)) {
    find_header();
    width_ = csv_.row().size();
    if (first_of({"ElapsedRaw", "Elapsed"}) && first_of({"JobID", "JobIDRaw", "AllocCPUS", "NCPUS"}))
      slurm_.emplace(csv_);
    hyperfine_ = csv_.column("command") && csv_.column("mean") && csv_.column("stddev");
    find_times();
    task_ = naming(options.task_column, {"task", slurm_ ? "JobName" : hyperfine_ ? "command" : "job"});
    machine_ = naming(options.machine_column, {"machine", slurm_ ? "Partition" : "machine"});
    if (task_.empty() && !units_ && times_[0].column > 0) task_ = {0};
    if (task_.empty())
      warn_of_one("task", all.several ? "a task of its own, named after the file" : "one task");
    if (machine_.empty() && !hyperfine_) warn_of_one("machine", "one machine");
    time_unit_ = first_of({"time_unit", "time unit", "TimeUnit"});
    if (CsvReader below = csv_; !time_unit_ && csv_.column("unit") && below.next() &&
                                parse_time_unit(below.field(csv_.column("unit").value_or(0)).value))
      time_unit_ = csv_.column("unit");
    if (hyperfine_) find_templates();
  }

  void read() {
    std::vector<std::size_t> numeric(times_.size());
    std::ranges::transform(times_, numeric.begin(), &TimeColumn::column);
    if (units_) numeric.push_back(*units_);
    NumberReader numbers = csv_.numbers(options_.decimal, numeric);
    std::set<std::size_t> used(numeric.begin(), numeric.end());
    for (const auto* columns : {&task_, &machine_, &parameters_})
      used.insert(columns->begin(), columns->end());
    if (time_unit_) used.insert(*time_unit_);
    OtherColumns others(csv_, used, slurm_ ? kOfSacct : hyperfine_ ? kOfHyperfine : "");
    const std::optional<std::size_t> state = slurm_ ? csv_.column("State") : std::nullopt;
    const std::optional<std::size_t> failed_runs = hyperfine_ ? csv_.column(kFailedRuns) : std::nullopt;
    for (row_ = 0; csv_.next(); ++row_) {
      csv_.check_width(width_);
      if (failed_runs)
        all_.timings.failed_jobs +=
            std::llround(std::min(1e9, parse_plain(csv_.field(*failed_runs).value).value_or(0)));
      if (slurm_ && slurm_->is_step(csv_)) {
        ++all_.timings.job_steps;
      } else if (hyperfine_ && command_ && csv_.field(units_.value_or(0)).value.empty()) {
        warn(fmt::format("the result {} has no count of units, so it was left out",
                         shown(csv_.field(*command_).value)));
      } else if (others.is_aggregate(csv_)) {
        continue;
      } else if ((state && !lower_case(csv_.field(*state).value).starts_with("completed")) ||
                 (slurm_ && slurm_->has_failed_step(csv_)) || others.failed(csv_)) {
        ++all_.timings.failed_jobs;
      } else {
        add_row(numbers, others);
      }
    }
    if (cut_name_)
      warn("names that end in + were cut short, and may stand for several; run sacct with --parsable2");
    for (const std::string& warning : slurm_ ? slurm_->warnings() : Headings()) warn(warning);
    for (const std::string& warning : others.warnings()) warn(warning);
  }

 private:
  struct TimeColumn {
    std::size_t column;
    double units = 0;  ///< If its heading gives them.
  };

  void warn(std::string_view warning) const {
    all_.timings.warnings.push_back(fmt::format("{}: {}", text_.name, warning));
  }

  /// Only other columns could have told the rows apart.
  void warn_of_one(const char* role, const char* meaning) const {
    if (width_ <= times_.size() + (units_ ? 1 : 0) + task_.size() + machine_.size() && !all_.several) return;
    warn(fmt::format("it has no column of {0}s, so its rows are for {1}; --{0}-column names such a column",
                     role, meaning));
  }

  void add_row(NumberReader& numbers, OtherColumns& others) {
    const std::string own = name(task_, "task", stem_);
    const int known = all_.tasks.size();
    const int task = all_.tasks.add(own + (slurm_ ? slurm_->element(csv_) : ""));
    if (!task_.empty() && task == known && classify(own) == Heading::total)
      warn(fmt::format("the row {} was taken as a task; remove it if it sums up the others", shown(own)));
    const int machine = all_.machines.add(name(machine_, "machine", "machine"));
    for (const TimeColumn& times : times_) {
      const Field count = csv_.field(units_.value_or(times.column));
      const Field time = csv_.field(times.column);
      if (!units_ && marks_missing(time.value)) continue;  // Not every task is timed at every count.
      Measurement row{task, machine, units_ ? numbers.number(count.value, count.place) : times.units,
                      numbers.time(time.value, time.place)};
      if (!(row.units >= 1e-12 && row.units <= kMaxUnits)) {
        text_.fail_at(count.place, fmt::format("{} is no count of units; it must be above 0 and at most {}",
                                               row.units, kMaxUnits));
      }
      if (time_unit_) row.time = time_unit_in(text_, csv_.field(*time_unit_)).in_seconds(row.time);
      others.note(csv_, row);
      all_.timings.rows.push_back(row);
    }
  }

  /// A column of units and one of times, or else a column of times for each count of units.
  void find_times() {
    const Headings of_units =
        slurm_ ? Headings{"units", "AllocCPUS", "NCPUS", "ReqCPUS"} : Headings{"units", parameter()};
    if (options_.units_column.empty() && options_.time_column.empty() && !first_of(of_units)) {
      for (std::size_t column = 0; column < width_; ++column) {
        const std::string_view heading = csv_.field(column).value;
        const std::optional<double> units = csv_.names_rows() && column > 0 && parse_plain(heading)
                                                ? parse_plain(heading)
                                                : units_in(heading);
        if (units) times_.push_back({column, *units});
      }
      if (times_.size() > 1) return;
    }
    units_ = require("units", options_.units_column, of_units);
    times_ = {{require("time", options_.time_column,
                       {"time", "seconds",
                        slurm_       ? "ElapsedRaw"
                        : hyperfine_ ? "mean"
                                     : "time",
                        slurm_ ? "Elapsed" : "time"})}};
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
    const std::string heading = lower_case(csv_.field(units_.value_or(0)).value);
    if (!heading.starts_with(kParameter)) return;
    command_ = csv_.column("command");
    for (std::size_t column = 0; column < width_ && options_.task_column.empty(); ++column) {
      if (column != units_ && std::ranges::count(machine_, column) == 0 &&
          lower_case(csv_.field(column).value).starts_with(kParameter))
        parameters_.push_back(column);
    }
    std::vector<std::pair<std::string, std::string>> commands;
    Headings settings;  // Of each row's other parameters.
    for (CsvReader rows = csv_; rows.next();) {
      commands.emplace_back(rows.name(command_.value_or(0), "command"), rows.field(units_.value_or(0)).value);
      std::string& own = settings.emplace_back();
      for (const std::size_t column : parameters_)
        own += fmt::format(" {}={}", csv_.field(column).value.substr(kParameter.size()),
                           rows.field(column).value);
    }
    templates_ = command_templates(commands, fmt::format("{{{}}}", heading.substr(kParameter.size())));
    // Those are different work, so they go into the name where the command does not show them.
    std::map<std::string, std::set<std::string>> settings_of;
    for (std::size_t row = 0; row < settings.size(); ++row)
      settings_of[templates_[row]].insert(settings[row]);
    for (std::size_t row = 0; row < settings.size(); ++row)
      templates_[row] += settings_of[templates_[row]].size() > 1 ? settings[row] : "";
  }

  std::string name(const std::vector<std::size_t>& columns, const char* kind, const std::string& otherwise) {
    std::string joined;
    for (const std::size_t column : columns) {
      if (!joined.empty()) joined += '/';
      joined += column == kFileName ? stem_ : column == command_ ? templates_[row_] : csv_.name(column, kind);
      cut_name_ |= slurm_ && joined.ends_with('+');
    }
    return composed(columns.empty() ? otherwise : joined);
  }

  const Text& text_;
  const FitOptions& options_;
  Gathered& all_;
  CsvReader csv_;
  std::string stem_;
  std::string header_;
  std::size_t width_ = 0;
  std::optional<SlurmJobs> slurm_;
  bool hyperfine_ = false;
  std::optional<std::size_t> units_;
  std::vector<TimeColumn> times_;
  std::optional<std::size_t> time_unit_;
  std::vector<std::size_t> task_;
  std::vector<std::size_t> machine_;
  std::vector<std::size_t> parameters_;  ///< hyperfine's others.
  std::optional<std::size_t> command_;
  std::vector<std::string> templates_;  ///< Of each row's command.
  std::size_t row_ = 0;
  bool cut_name_ = false;
};

}  // namespace

std::span<const Measurement> of_pair(const std::vector<Measurement>& rows, int task, int machine) {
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
    const std::string stem = std::filesystem::path(text.name).stem();
    if (const std::optional<Text> table = records_as_table(text)) {
      FitOptions own = options;
      own.decimal = "point";
      TimingsReader(*table, stem, own, all).read();
      continue;
    }
    refuse_markup(text);
    delimit_fixed_columns(text.content);
    uncomment_header(text.content);
    TimingsReader(text, stem, options, all).read();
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
                          ? ", but for job steps and runs that did not complete"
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
