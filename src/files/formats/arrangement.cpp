#include "files/formats/arrangement.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/numeric/transpose.hpp"
#include "base/system/memory.hpp"
#include "base/text/ranges.hpp"
#include "problem/model/limits.hpp"

namespace evenspan {

void warn(const Text& text, const ReadOptions& options, std::string_view warning) {
  if (options.warn) options.warn(fmt::format("{}: {}", text.name, warning));
}

std::pair<int, int> parse_shape(const std::string& shape) {
  const std::string lower = lower_case(shape);
  const std::vector<std::string_view> parts = split_at(lower, 'x');
  if (parts.size() != 2)
    throw InputError(fmt::format("shape = {} is not tasks x machines, such as 512x16", shown(shape)));
  const std::int64_t tasks = parse_whole(parts[0], "shape");
  const std::int64_t machines = parse_whole(parts[1], "shape");
  check_size(tasks, machines);
  return {tasks, machines};
}

ParsedInstance from_durations(const Text& text, const ReadOptions& options,
                              const std::vector<double>& durations, std::vector<std::string> names,
                              std::optional<int> stated) {
  if (!wants_durations(options) && !stated && options.copies.empty()) {
    text.fail(
        fmt::format("this is a list of {} durations, which does not say what runs them; give --machines M or "
                    "--speeds S,...",
                    durations.size()));
  }
  const auto m = options.speeds.empty() ? options.machines.value_or(stated.value_or(1))
                                        : static_cast<int>(options.speeds.size());
  if (durations.empty()) text.fail("the list of durations is empty");
  InstanceData data{.tasks = static_cast<int>(durations.size()),
                    .machines = 1,
                    .a = durations,
                    .task_names = std::move(names),
                    .speeds = options.speeds};
  if (options.speeds.empty()) data.copies.push_back(m);
  return {std::move(data), m, "durations"};
}

std::string ListReading::words() const {
  return capacity ? fmt::format("{} sizes for bins of {}", durations.size(), *capacity)
                  : fmt::format("{} durations{}", durations.size(),
                                machines ? fmt::format(" on {} identical machines", *machines) : "");
}

ParsedInstance from_list(const Text& text, const ReadOptions& options, const ListReading& list) {
  if (list.capacity && !wants_durations(options) && options.copies.empty()) {
    text.fail(fmt::format(
        "it holds {}, and does not say what runs them. Give --machines M, or find the fewest bins with "
        "evenspan frontier FILE --machines 1:{} --deadline {}",
        list.words(), list.durations.size(), *list.capacity));
  }
  ParsedInstance parsed = from_durations(text, options, list.durations, {}, list.machines);
  parsed.format = list.format;
  parsed.capacity = list.capacity;
  return parsed;
}

ParsedInstance from_run(const Text& text, const ReadOptions& options, std::vector<double> values) {
  if (options.shape.empty()) {
    if (wants_durations(options)) return from_durations(text, options, values, {});
    text.fail(
        fmt::format("this is a bare run of {} numbers. If they are durations, give --machines M or --speeds "
                    "S,...; if they "
                    "are the times of N tasks on M machines, task by task, give --shape NxM",
                    values.size()));
  }
  const auto [n, m] = parse_shape(options.shape);
  const std::ptrdiff_t extra = std::ssize(values) - std::ptrdiff_t{n} * m;
  const bool sizes_lead = extra > 0 && extra <= 3 && (values[0] == n || (extra > 1 && values[1] == n));
  if (extra != 0 && !sizes_lead)
    text.fail(
        fmt::format("--shape {} needs {} numbers, but there are {}", options.shape, n * m, values.size()));
  values.erase(values.begin(), values.begin() + extra);
  return from_matrix(text, options,
                     options.rows == "machines" ? transposed({m, n, std::move(values)})
                                                : InstanceData{n, m, std::move(values)});
}

ParsedInstance from_matrix(const Text& text, const ReadOptions& options, InstanceData data,
                           std::string_view format) {
  if (data.machines == 1 && wants_durations(options))
    return from_durations(text, options, data.a, std::move(data.task_names));
  ReadOptions own = options;
  own.columns.clear();
  check_against_file(text, own, data.tasks, data.machines);
  const int machines = data.machines;
  return {std::move(data), machines, format};
}

void check_against_file(const Text& text, const ReadOptions& options, int tasks, int machines) {
  if (wants_durations(options) && machines > 1) {
    text.fail(
        fmt::format("--machines and --speeds are for a list of durations or one machine's times, but this "
                    "file has times on {} machines; leave them out, or give --copies",
                    machines));
  }
  if (!options.shape.empty() && parse_shape(options.shape) != std::pair(tasks, machines))
    text.fail(
        fmt::format("the file has {} tasks on {} machines, not --shape {}", tasks, machines, options.shape));
  if (!options.columns.empty()) warn(text, options, "it is no table, so --columns does not apply");
}

InstanceData transposed(InstanceData data) {
  transpose(data.a, data.tasks);
  return {data.machines,
          data.tasks,
          std::move(data.a),
          {},
          std::move(data.machine_names),
          std::move(data.task_names)};
}

void warn_if_wide(const Text& text, const ReadOptions& options, const InstanceData& data) {
  if (!options.rows.empty() || !options.shape.empty() || data.machines <= data.tasks) return;
  warn(text, options,
       fmt::format(
           "it was read as {} tasks on {} machines, which is more machines than tasks. If its rows are "
           "machines, give --rows machines",
           data.tasks, data.machines));
}

void fail_for_rows(const Text& text, std::size_t rows, std::size_t columns) {
  text.fail(
      fmt::format("it has {} rows of {} times, and no header that says what they are; give --rows tasks or "
                  "--rows machines",
                  rows, columns));
}

}  // namespace evenspan
