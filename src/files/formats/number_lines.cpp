#include "files/formats/number_lines.hpp"

#include <fmt/format.h>

#include <cmath>

#include "base/system/memory.hpp"

namespace evenspan {
namespace {

/// Appends the times of a line of short numbers whose machines come in order, as in the public files.
/// For any other line it returns false and changes nothing.
bool read_plain_row(Tokens& tokens, const NumberReader& numbers, std::size_t machines,
                    std::vector<double>& times) {
  Tokens ahead = tokens;
  if (ahead.next() != "0" || *ahead.place() == '\n') return false;
  const std::size_t first = times.size();
  thread_local std::vector<double> row;
  row.assign(1, 0);
  ahead.take_short_times(numbers, 2 * machines - 1, row);
  if (row.size() < 2 * machines || !ahead.at_line_end()) return false;
  for (std::size_t k = 0; k < machines && row[2 * k] == static_cast<double>(k); ++k)
    times.push_back(row[2 * k + 1]);
  if (times.size() < first + machines) {
    times.resize(first);
    return false;
  }
  tokens = ahead;
  return true;
}

/// With `gaps`, a task is barred from the machines that its line leaves out.
void read_pairs(const Text& text, Tokens& tokens, NumberReader& numbers, bool gaps, InstanceData& data) {
  const auto m = static_cast<std::size_t>(data.machines);
  tokens.next();
  for (int i = 0; i < data.tasks; ++i) {
    if (read_plain_row(tokens, numbers, m, data.a)) continue;
    data.a.resize(data.a.size() + m, -1);
    for (std::size_t pair = 0; pair < m; ++pair) {
      const bool cut = pair > 0 && tokens.at_line_end();
      if (cut && gaps) break;
      const char* line_end = tokens.place();
      const std::string_view machine = tokens.next();
      if (cut || machine.empty() || tokens.at_line_end()) {
        text.fail_at(line_end, fmt::format("task {} has {} of its {} pairs of machine and time{}", i, pair, m,
                                           cut ? "; add the rest" + std::string(kMissingHint) : ""));
      }
      const double k = numbers.number(machine, machine.data());
      if (!(k >= 0 && k < data.machines) || k != std::floor(k)) {
        text.fail_at(machine.data(),
                     fmt::format("{} is no machine; they run from 0 to {}", shown(machine), m - 1));
      }
      double& slot = data.a[i * m + static_cast<std::size_t>(k)];
      if (slot >= 0) text.fail_at(machine.data(), fmt::format("task {} lists machine {} twice", i, k));
      const std::string_view time = tokens.next();
      slot = numbers.time(time, time.data());
    }
    std::replace(data.a.end() - data.machines, data.a.end(), -1.0, kBarred);
    if (!tokens.at_line_end())
      text.fail_at(tokens.place(), fmt::format("task {} has more than {} pairs of machine and time", i, m));
  }
}

}  // namespace

NumberLines::NumberLines(const Text& text, const ReadOptions& options, Tokens start)
    : text(text),
      options(options),
      start(start),
      numbers(text, options.decimal, true, [start](const auto& found) {
        Tokens rest = start;
        for (std::string_view token = rest.next(); !token.empty() && !found(token);) token = rest.next();
      }) {
  numbers.bar_missing(bars_missing(options.missing));
}

std::vector<double> NumberLines::read_times(Tokens tokens, double expected) {
  std::vector<double> times;
  const double most = static_cast<double>(text.content.size()) / 2;
  reserve_large(times, static_cast<std::size_t>(expected >= 1 && expected <= most ? expected : most / 4));
  for (std::size_t turn = 0; std::ssize(times) <= kMaxPairs; ++turn) {
    const std::size_t before = times.size();
    // Among long numbers, trying for short ones every time would only cost time.
    if (turn % 8 == 0) tokens.take_short_times(numbers, kMaxPairs, times);
    if (times.size() > before) continue;
    const std::string_view token = tokens.next();
    if (token.empty()) return times;
    refuse_resources(token);
    times.push_back(numbers.time(token, token.data()));
  }
  text.fail(fmt::format("the file passes the limit of {} pairs", kMaxPairs));
}

void NumberLines::check_sizes(double tasks, double machines, bool like_machines) const {
  if (tasks >= 1 && machines >= 1 &&
      tasks * (like_machines && machines <= kMaxCopies ? 1 : machines) <= kMaxPairs)
    return;
  text.fail_at(Tokens(start).next().data(),
               fmt::format("the header claims {} tasks on {} machines; an instance has from 1 to {} pairs",
                           tasks, machines, kMaxPairs));
}

void NumberLines::refuse_resources(std::string_view token) const {
  if (token[0] <= '9' || (!lower_case(token).starts_with("resource") && token != "SSD")) return;
  text.fail_at(
      token.data(),
      fmt::format("the section {} makes this another problem: there, tasks {}, which evenspan does not "
                  "model. To schedule the times alone, cut the file here",
                  shown(token),
                  token == "SSD" ? "have setup times" : "hold a renewable resource while they run"));
}

void NumberLines::fail_extra(std::string_view extra, double claimed) const {
  refuse_resources(extra);
  text.fail_at(extra.data(), fmt::format("{} follows the last of the {} times that the header claims",
                                         shown(extra), claimed));
}

std::optional<ParsedInstance> parse_dimacs(NumberLines& lines) {
  Tokens tokens = lines.start;
  const std::vector<std::string_view> line = tokens.line(5);
  if (line.size() < 2 || line[0] != "p" || line[1] != "p_cmax") return std::nullopt;
  if (line.size() != 4 || !is_count(line[2]) || !is_count(line[3]))
    lines.text.fail_at(line[0].data(),
                       "this line must be p p_cmax, and then the numbers of tasks and of machines");
  const double n = parse_plain(line[2]).value_or(0);
  const double m = parse_plain(line[3]).value_or(0);
  lines.check_sizes(n, m, true);
  std::vector<double> durations = lines.read_times(tokens, n + 1);
  if (!holds_durations(durations, n))
    lines.text.fail_at(line[0].data(),
                       fmt::format("the header claims {} durations and a closing 0, but {} numbers follow", n,
                                   durations.size()));
  durations.resize(static_cast<std::size_t>(n));
  return from_list(lines.text, lines.options, {"pcmax", std::move(durations), static_cast<int>(m)});
}

std::optional<ParsedInstance> parse_fanjul_ruiz(NumberLines& lines) {
  Tokens tokens = lines.start;
  const std::vector<std::string_view> first = tokens.line(4);
  Tokens ahead = tokens;
  if (first.size() < 2 || first.size() > 3 || !is_count(first[0]) || !is_count(first[1]) ||
      ahead.line(2) != std::vector{first[1]} || ahead.line(2).size() != 2)
    return std::nullopt;
  const double n = parse_plain(first[0]).value_or(0);
  const double m = parse_plain(first[1]).value_or(0);
  lines.check_sizes(n, m);
  const bool gaps = bars_missing(lines.options.missing);
  if (4 * (gaps ? std::max(n, m) : n * m) > static_cast<double>(lines.text.content.size())) {
    lines.text.fail_at(first[0].data(),
                       fmt::format("the header claims {} tasks on {} machines, more than the "
                                   "file's {} bytes can hold; times are missing. Add them{}",
                                   n, m, lines.text.content.size(), kMissingHint));
  }
  InstanceData data{.tasks = static_cast<int>(n), .machines = static_cast<int>(m)};
  reserve_large(data.a, static_cast<std::size_t>(n * m));
  read_pairs(lines.text, tokens, lines.numbers, gaps, data);
  if (const std::string_view extra = tokens.next(); !extra.empty()) lines.fail_extra(extra, n * m);
  return from_matrix(lines.text, lines.options, std::move(data), "fanjul-ruiz");
}

std::optional<ParsedInstance> parse_or_library(NumberLines& lines) {
  const std::string& format = lines.options.format;
  const std::string wanted = format.substr(std::min(format.size(), format_name(format).size() + 1));
  Tokens tokens = lines.start;
  std::vector<std::string_view> line = tokens.line(4);
  const double stated = line.size() == 1 && is_count(line[0]) ? parse_plain(line[0]).value_or(0) : 0;
  if (stated > 0) line = tokens.line(4);
  if (line.size() != 1 || line[0].empty() || looks_numeric(line[0])) return std::nullopt;
  std::vector<std::string> names;
  ListReading chosen{"or-library"};
  for (; !line[0].empty(); line = tokens.line(4)) {
    const std::string_view name = line[0];
    line = tokens.line(4);
    const bool headed = line.size() == 3 && parse_plain(line[0]) && is_count(line[1]) && is_count(line[2]);
    if (names.empty() && !(headed && Tokens(tokens).count_line() == 1)) return std::nullopt;
    if (!headed)
      lines.text.fail_at(
          name.data(),
          fmt::format("{} is no name of a problem with a line of capacity, sizes and best known below it",
                      shown(name)));
    ListReading problem{"or-library", {}, {}, parse_plain(line[0])};
    while (static_cast<double>(problem.durations.size()) < parse_plain(line[1])) {
      const std::string_view size = tokens.next();
      if (!looks_numeric(size))
        lines.text.fail_at(size.data(), fmt::format("the problem {} has {} of its {} sizes", shown(name),
                                                    problem.durations.size(), line[1]));
      problem.durations.push_back(lines.numbers.time(size, size.data()));
    }
    if (names.emplace_back(name) == wanted || wanted.empty()) chosen = std::move(problem);
  }
  if (chosen.durations.empty() || (names.size() > 1 && wanted.empty())) {
    lines.text.fail(fmt::format(
        "it holds {} bin-packing problems, from {} to {}; choose one as in --format or-library:{}",
        names.size(), shown(names[0]), shown(names.back()), printable(names[0])));
  }
  return from_list(lines.text, lines.options, chosen);
}

}  // namespace evenspan
