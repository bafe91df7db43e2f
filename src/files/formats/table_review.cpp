#include "files/formats/table_review.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "base/text/headings.hpp"
#include "files/formats/arrangement.hpp"
#include "files/formats/table_layout.hpp"

namespace evenspan {
namespace {

constexpr int kFewestForPattern = 3;  // Fewer numbers follow a rule by chance too often to mention it,
constexpr int kFewestForRefusal = 4;  // and fewer than these too often to refuse them.
constexpr int kMostSummaries = 6;     // Sums without a telling name are looked for in this many last lines.

/// The tasks or the machines of a table. A line is one of them, with its time beside each of the other kind.
struct Axis {
  const std::vector<double>& values;
  std::size_t line_stride;
  std::size_t stride;
  std::vector<std::string>& names;
  const std::vector<const char*>& places;
  const char* noun;       ///< "row" or "column".
  std::vector<int> kept;  ///< Rising.
  std::vector<Heading> kinds;

  double at(int line, int place) const { return values[line * line_stride + place * stride]; }
  /// The kept lines that no name marks as a summary.
  std::vector<int> plain() const {
    std::vector<int> lines = kept;
    std::erase_if(
        lines, [&](int line) { return kinds[line] == Heading::total || kinds[line] == Heading::statistic; });
    return lines;
  }
};

enum Statistic : std::size_t {
  kSum,
  kMean,
  kLeast,
  kMost,
  kMedian,
  kDeviation,
  kSampleDeviation,
  kStatistics
};

std::array<double, kStatistics> statistics_of(std::vector<double>& values) {
  const auto count = static_cast<double>(values.size());
  const double sum = std::accumulate(values.begin(), values.end(), 0.0);
  double squares = 0;
  for (const double value : values) squares += (value - sum / count) * (value - sum / count);
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  const double below = values.size() % 2 == 0 ? *std::max_element(values.begin(), middle) : *middle;
  return {sum,
          sum / count,
          std::ranges::min(values),
          std::ranges::max(values),
          (below + *middle) / 2,
          std::sqrt(squares / count),
          std::sqrt(squares / std::max(1.0, count - 1))};
}

/// Half a step of the last decimal that the value needs, which is what rounding it may have cost.
double rounding_of(double value) {
  double step = 1;
  while (step > 1e-9 && std::abs(std::remainder(value, step)) > 1e-6 * step) step /= 10;
  return 0.5001 * step + 1e-6 * value;
}

/// Whether `line` is the same statistic of the `base` lines at all these places. Without a name that says so,
/// only a sum or a mean counts, and only to the digits that no chance would give.
bool summarises(const Axis& axis, int line, const std::vector<int>& base, const std::vector<int>& places,
                bool named) {
  constexpr std::size_t kMostPlaces = 200;
  if (base.empty()) return false;
  std::array<bool, kStatistics> holds{true, true};
  if (named) holds.fill(true);
  std::vector<double> values(base.size());
  bool told_apart = named;  // Equal machines are each other's mean.
  for (std::size_t j = 0; j < std::min(places.size(), kMostPlaces); ++j) {
    values.resize(base.size());
    std::ranges::transform(base, values.begin(), [&](int other) { return axis.at(other, places[j]); });
    std::erase(values, kBarred);  // As spreadsheets pass over empty cells.
    const double value = axis.at(line, places[j]);
    if (value == kBarred && values.size() == base.size()) return false;
    if (value == kBarred || values.empty()) continue;
    const std::array<double, kStatistics> expected = statistics_of(values);
    const double allowed =
        named ? rounding_of(value) + 1e-3 * value : std::min(rounding_of(value), 0.005 * value);
    for (std::size_t kind = 0; kind < kStatistics; ++kind)
      holds[kind] &= std::abs(value - expected[kind]) <= allowed;
    if (std::ranges::count(holds, true) == 0) return false;
    told_apart |= expected[kMost] - expected[kLeast] > 10 * allowed || (holds[kSum] && value > 0);
  }
  return told_apart;
}

class Review {
 public:
  Review(const Text& text, const ReadOptions& options, TimesTable& table)
      : text_(text), options_(options), table_(table), tasks_(axis(true)), machines_(axis(false)) {}

  void run() {
    const bool chosen = !options_.columns.empty();
    const std::vector<int> plain_machines = machines_.plain();
    if (!chosen || !table_.rows_are_machines)
      drop_summaries(tasks_, plain_machines.empty() ? machines_.kept : plain_machines);
    if (machines_.kept.size() > 1 && (!chosen || table_.rows_are_machines)) {
      drop_summaries(machines_, tasks_.kept);
      refuse_attributes();
      question_patterns();
    }
    const std::vector<int> above(tasks_.kept.begin(), tasks_.kept.end() - 1);
    if (std::ssize(above) >= kFewestForPattern && machines_.kept.size() > 1 &&
        summarises(tasks_, tasks_.kept.back(), above, machines_.kept, false)) {
      warn(text_, options_,
           fmt::format("its last {} is the sum or the mean of the others, and was still taken as a task",
                       tasks_.noun));
    }
    if (std::ssize(tasks_.kept) < table_.data.tasks || std::ssize(machines_.kept) < table_.data.machines)
      compact();
  }

 private:
  Axis axis(bool of_tasks) {
    InstanceData& data = table_.data;
    const auto m = static_cast<std::size_t>(data.machines);
    const int count = of_tasks ? data.tasks : data.machines;
    Axis lines{data.a,
               of_tasks ? m : 1,
               of_tasks ? 1 : m,
               of_tasks ? data.task_names : data.machine_names,
               of_tasks ? table_.task_places : table_.machine_places,
               of_tasks == table_.rows_are_machines ? "column" : "row",
               std::vector<int>(count),
               std::vector<Heading>(count)};
    std::iota(lines.kept.begin(), lines.kept.end(), 0);
    for (std::size_t line = 0; line < lines.names.size(); ++line) {
      // Most names end in a number, and then the vocabulary need not be asked.
      const std::string& name = lines.names[line];
      if (!of_tasks || name.back() > '9' || name.back() < '0') lines.kinds[line] = classify(name);
    }
    return lines;
  }

  std::string machine_name(int line) const {
    if (!machines_.names.empty()) return machines_.names[line];
    return table_.machine_numbers.empty() ? std::to_string(line + 1) : table_.machine_numbers[line];
  }

  [[noreturn]] void refuse(int line, const std::string& cause) const {
    std::vector<std::string> others;
    for (const int other : machines_.kept) {
      if (other != line && machines_.kinds[other] == Heading::unknown) others.push_back(machine_name(other));
    }
    text_.fail_at(machines_.places[line],
                  fmt::format("the {} {} {}; {}", machines_.noun, shown(machine_name(line)), cause,
                              table_.rows_are_machines
                                  ? "remove it, or rename it if it is a machine"
                                  : "name the columns that hold times, as in " + columns_flag(others)));
  }

  void drop_summaries(Axis& lines, const std::vector<int>& places) {
    const std::vector<int> base = lines.plain();
    if (base.empty() || base.size() == lines.kept.size()) return;
    std::vector<int> named;
    std::ranges::set_difference(lines.kept, base, std::back_inserter(named));
    for (const int line : named) {
      const std::string name = shown(lines.names[line]);
      const bool total = lines.kinds[line] == Heading::total;
      const bool machine = &lines == &machines_;
      // Tasks are called "all" or "mean" often enough that one equal number proves nothing.
      const bool telling = total || (base.size() > 1 && (places.size() > 1 || line > base.back()));
      if (std::ssize(named) <= kMostSummaries && telling && summarises(lines, line, base, places, true)) {
        warn(text_, options_,
             fmt::format("the {} {} only sums up the others, so it was left out with any other margins",
                         lines.noun, name));
        std::erase(lines.kept, line);
      } else if (machine && total) {
        refuse(line, "looks like a sum of the others, though its numbers are not");
      } else if (machine) {
        warn(text_, options_, fmt::format("the {} {} was taken as a machine", lines.noun, name));
      } else if (const std::string lower = lower_case(name);
                 total && (lower.find("total\"") != std::string::npos || lower == "\"totals\"" ||
                           lower == "\"total:\"")) {
        text_.fail_at(lines.places[line],
                      fmt::format("the {} {} looks like a sum of the others, though its numbers are not; "
                                  "remove it, or rename it if it is a task",
                                  lines.noun, name));
      }
    }
  }

  void refuse_attributes() const {
    std::string letters;  // The field's symbols for a processing time, a weight and a due date.
    for (const int line : machines_.kept)
      letters += machine_name(line).size() == 1 ? lower_case(machine_name(line)) : "?";
    const bool symbols = letters.find_first_not_of("pwdr") == std::string::npos &&
                         letters.find('p') != std::string::npos &&
                         letters.find_first_of("wd") != std::string::npos;
    const auto duration = std::ranges::find_if(machines_.kept, [&](int line) {
      return machines_.kinds[line] == Heading::duration || (symbols && lower_case(machine_name(line)) == "p");
    });
    if (duration != machines_.kept.end() && machines_.kept.size() > 1 && !table_.rows_are_machines) {
      text_.fail_at(
          machines_.places[*duration],
          fmt::format(
              "this looks like a list of durations with other columns beside it; give --columns {} and "
              "--machines M or --speeds S,..., or name every machine's column with --columns",
              machine_name(*duration)));
    }
    for (const int line : machines_.kept) {
      const Heading kind = machines_.kinds[line];
      if (kind != Heading::unknown && kind != Heading::statistic && kind != Heading::machine &&
          machines_.kept.size() > 1)
        refuse(line, "does not look like a machine");
    }
  }

  bool counts_tasks(int line) const {
    const double first = machines_.at(line, tasks_.kept[0]);
    double expected = first;
    return first <= 1 &&
           std::ranges::all_of(tasks_.kept, [&](int task) { return machines_.at(line, task) == expected++; });
  }

  /// Machines that differ only in speed can be each other's sums and means.
  bool in_proportion(int one, int other) const {
    const int first = tasks_.kept[0];
    return std::ranges::all_of(tasks_.kept, [&](int task) {
      const double product = machines_.at(one, task) * machines_.at(other, first);
      return std::abs(product - machines_.at(other, task) * machines_.at(one, first)) <= 0.02 * product;
    });
  }

  void question(std::size_t place, const char* cause, bool by_chance) const {
    const std::vector<int>& kept = machines_.kept;
    const std::string name = machine_name(kept[place]);
    const auto beside = [&](std::size_t other) {
      return other < kept.size() && are_siblings(name, machine_name(kept[other]));
    };
    const bool series = !machines_.names.empty() && (beside(place - 1) || beside(place + 1));
    if (!series && !by_chance && std::ssize(tasks_.kept) >= kFewestForRefusal) refuse(kept[place], cause);
    warn(text_, options_,
         fmt::format("the {} {} {}, and was still taken as a machine; --columns chooses the machines",
                     machines_.noun, shown(name), cause));
  }

  void question_patterns() const {
    const std::vector<int>& kept = machines_.kept;
    if (std::ssize(tasks_.kept) < kFewestForPattern || kept.size() < 2) return;
    for (std::size_t place = 0; place < kept.size(); ++place) {
      if (counts_tasks(kept[place])) question(place, "only counts the tasks", false);
      if (place > 0 && place + kMostSummaries < kept.size()) continue;
      const auto at = kept.begin() + static_cast<std::ptrdiff_t>(place);
      std::vector<int> all(kept.begin(), at);
      const std::vector<int> before = all;
      all.insert(all.end(), at + 1, kept.end());
      const auto sums = [&](const std::vector<int>& base) {
        return base.size() > 1 && summarises(machines_, *at, base, tasks_.kept, false);
      };
      if (sums(before) || sums(all))
        question(place, "is the sum or the mean of the others", in_proportion(all[0], all[1]));
    }
  }

  void compact() {
    InstanceData& data = table_.data;
    std::size_t size = 0;
    for (const int task : tasks_.kept) {
      for (const int machine : machines_.kept) data.a[size++] = tasks_.at(task, machine);
    }
    data.a.resize(size);
    for (Axis* lines : {&tasks_, &machines_}) {
      if (lines->names.empty()) continue;
      std::vector<std::string> names;
      for (const int line : lines->kept) names.push_back(std::move(lines->names[line]));
      lines->names = std::move(names);
    }
    data.tasks = static_cast<int>(tasks_.kept.size());
    data.machines = static_cast<int>(machines_.kept.size());
  }

  const Text& text_;
  const ReadOptions& options_;
  TimesTable& table_;
  Axis tasks_;
  Axis machines_;
};

}  // namespace

void review_table(const Text& text, const ReadOptions& options, TimesTable& table) {
  Review(text, options, table).run();
}

}  // namespace evenspan
