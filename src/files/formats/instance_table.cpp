// Tables of times: tasks by machines or the other way round, with or without a header, and lists of
// durations.
#include <fmt/format.h>

#include <algorithm>

#include "base/system/memory.hpp"
#include "base/text/headings.hpp"
#include "base/text/names.hpp"
#include "files/formats/arrangement.hpp"
#include "files/formats/table_layout.hpp"
#include "files/formats/table_review.hpp"
#include "problem/model/limits.hpp"

namespace evenspan {
namespace {

/// Reads the table as if its rows were tasks.
TimesTable read_rows(const Text& text, CsvReader& csv, const TableLayout& layout,
                     const ReadOptions& options) {
  TimesTable table{{.machines = static_cast<int>(layout.times.size())},
                   {},
                   std::vector(layout.times.size(), layout.place)};
  InstanceData& data = table.data;
  NameIndex columns;
  for (const std::size_t column : layout.times) {
    if (layout.headings.empty()) {
      table.machine_numbers.push_back(std::to_string(column + 1));
    } else if (layout.headings[column].empty()) {
      text.fail_at(layout.place,
                   fmt::format("column {} has no heading; fill one in, or choose the others with --columns",
                               column + 1));
    } else if (const int before = columns.size(); columns.add(layout.headings[column]) != before) {
      text.fail_at(layout.place,
                   fmt::format("there are two columns for {}; rename one", shown(layout.headings[column])));
    }
  }
  data.machine_names = columns.names();
  NumberReader numbers = csv.numbers(options.decimal, layout.times);
  reserve_large(data.a,
                std::min((count_of('\n', text.content) + 1) * layout.times.size(), text.content.size() / 2));
  // Most rows are a few fields of text and then nothing but short numbers, which are read in one sweep.
  const std::size_t lead = layout.times[0];
  const bool sweeps = layout.names.value_or(0) <= lead && !layout.time_unit;
  std::vector<TimeUnit> units;
  NameIndex rows;
  for (;; ++data.tasks) {
    const std::size_t before = data.a.size();
    if (sweeps && csv.next_plain(numbers, lead, layout.width - lead, data.a)) {
      if (lead + layout.times.size() < layout.width) {
        for (std::size_t j = 0; j < layout.times.size(); ++j)
          data.a[before + j] = data.a[before + layout.times[j] - lead];
        data.a.resize(before + layout.times.size());
      }
    } else if (csv.next()) {
      if (layout.headings.empty() && csv.row().size() != layout.width &&
          (!csv.has_gaps() || wants_durations(options))) {
        text.fail_at(csv.field(layout.width).place,
                     fmt::format("the row has {} cells, but the first has {}. If the lines only wrap one run "
                                 "of numbers, give --shape NxM, or --machines M for durations; for empty "
                                 "cells, --missing barred",
                                 csv.row().size(), layout.width));
      }
      csv.check_width(layout.width);
      for (const std::size_t column : layout.times)
        data.a.push_back(numbers.time(csv.field(column).value, csv.field(column).place));
      if (layout.time_unit) units.push_back(time_unit_in(text, csv.field(*layout.time_unit)));
    } else {
      break;
    }
    table.task_places.push_back(csv.field(layout.names.value_or(0)).place);
    if (layout.names && rows.add(csv.name(*layout.names, "row")) != data.tasks) {
      text.fail_at(table.task_places.back(),
                   fmt::format("{} has a row already; give each task one row and its own name. For a row to "
                               "each pair, head the columns task, machine, a and b",
                               shown(csv.field(*layout.names).value)));
    }
    if (std::ssize(data.a) > kMaxPairs)
      text.fail(fmt::format("the file passes the limit of {} pairs", kMaxPairs));
  }
  data.task_names = rows.names();
  if (numbers.saw_minutes()) warn(text, options, "times such as 1:30 were taken as minutes and seconds");
  if (std::ranges::adjacent_find(units, std::not_equal_to()) != units.end()) {
    for (std::size_t at = 0; at < data.a.size(); ++at)
      data.a[at] = units[at / layout.times.size()].in_seconds(data.a[at]);
    warn(text, options,
         fmt::format("{} differs from row to row, so all times were turned into seconds",
                     layout.headings.empty()
                         ? "the unit"
                         : "the column " + shown(layout.headings[layout.time_unit.value_or(0)])));
  }
  return table;
}

/// Above 0 where names such as job1 or m2 say that they are tasks', and below 0 for machines'. A whole word
/// counts 2.
int taskness(const std::vector<std::string>& names) {
  const std::string stem = names.empty() ? "" : stem_of(names[0]);
  if (stem.empty()) return 0;
  if (classify(stem) == Heading::task) return 2;
  if (classify(stem) == Heading::machine || stem == "cpu" || stem == "gpu") return -2;
  return stem == "j" || stem == "t" ? 1 : stem == "m" ? -1 : 0;
}

/// Turns the table round if its rows are machines.
void orient(const Text& text, const TableLayout& layout, const ReadOptions& options, TimesTable& table) {
  const InstanceData& data = table.data;
  const Heading corner =
      layout.names && !layout.headings.empty() ? classify(layout.headings[*layout.names]) : Heading::unknown;
  const int evidence = taskness(data.task_names) - taskness(data.machine_names);
  if (options.rows.empty() && corner != Heading::task && corner != Heading::machine && data.machines > 1) {
    if (evidence <= -2 ||
        (evidence <= 0 && (layout.headings.empty() || (!layout.names && data.machine_names[0] == "0"))))
      fail_for_rows(text, data.tasks, data.machines);
    if (evidence <= 0) warn_if_wide(text, options, data);
  }
  table.rows_are_machines = options.rows.empty() ? corner == Heading::machine : options.rows == "machines";
  if (corner == (table.rows_are_machines ? Heading::task : Heading::machine))
    warn(text, options,
         fmt::format("its rows were taken as {}, as --rows says, though its header says otherwise",
                     options.rows));
  if (!table.rows_are_machines) return;
  table.data = transposed(std::move(table.data));
  std::swap(table.task_places, table.machine_places);
  table.machine_numbers.clear();
}

}  // namespace

ParsedInstance parse_table(const Text& text, CsvReader csv, const ReadOptions& options) {
  const TableLayout layout = lay_out_table(text, csv, options);
  TimesTable table = read_rows(text, csv, layout, options);
  InstanceData& data = table.data;
  const bool one_line = data.tasks == 1 || data.machines == 1;
  const bool bare = !layout.names && (layout.headings.empty() || data.machines == 1);
  if (bare && (!options.shape.empty() || (layout.headings.empty() && one_line && options.rows.empty())))
    return from_run(text, options, std::move(data.a));
  if (wants_durations(options) && !one_line && layout.headings.empty() && options.rows.empty()) {
    text.fail(fmt::format(
        "it has {} columns of numbers, but a list of durations has one; choose it with --columns. For "
        "decimal commas give --decimal comma, and for a matrix --rows in place of --machines",
        data.machines));
  }
  ReadOptions own = options;
  if (wants_durations(options) && data.tasks == 1 && !layout.names)
    own.rows = "machines";  // A list in one row.
  orient(text, layout, own, table);
  review_table(text, own, table);
  if (data.machines > 1 && wants_durations(options) && !table.rows_are_machines) {
    text.fail(
        fmt::format("--machines and --speeds are for a list of durations, but there are {} columns of times; "
                    "choose one with --columns, or leave them out if those are the machines",
                    data.machines));
  }
  if (data.machines == 1 && !wants_durations(options)) {
    const bool unnamed = data.machine_names.empty() || !layout.names;
    if (unnamed ? options.rows.empty() : classify(data.machine_names[0]) >= Heading::duration)
      return from_durations(text, options, data.a, {});
    warn(text, options,
         "it has times on one machine only. If they are durations, give --machines M or --speeds S,...");
  }
  return from_matrix(text, options, std::move(data));
}

}  // namespace evenspan
