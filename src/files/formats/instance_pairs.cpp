// CSV with a row for each pair of a task and a machine.
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "base/system/memory.hpp"
#include "base/text/headings.hpp"
#include "base/text/names.hpp"
#include "files/formats/arrangement.hpp"
#include "problem/model/limits.hpp"

namespace evenspan {
namespace {

constexpr std::size_t kBatch = 256;
constexpr std::size_t kAhead = 64;  // Rows; enough to cover the wait for a field that is not in the cache.

struct Pair {
  int task;
  int machine;
};

class PairRows {
 public:
  /// `csv` is at the header.
  PairRows(const Text& text, const CsvReader& csv, const char* task, const ReadOptions& options)
      : text_(text), start_(csv), width_(csv.row().size()) {
    const std::vector<std::string>& chosen = options.columns;
    if (chosen.size() > 2)
      text.fail("it has a row for each pair, so --columns names the column of a, and perhaps that of b");
    task_ = require(task);
    machine_ = require("machine");
    a_ = require(chosen.empty() ? "a" : chosen[0]);
    // Any further column but an index could be a misspelt b.
    const auto others = std::ranges::count_if(
        csv.row(), [](const Field& field) { return classify(field.value) != Heading::index; });
    if (chosen.empty() ? others > 3 : chosen.size() == 2) b_ = require(chosen.empty() ? "b" : chosen[1]);
  }

  ParsedInstance read(const std::string& decimal) {
    CsvReader csv = start_;
    NumberReader numbers = csv.numbers(decimal, {a_, b_.value_or(a_)});
    const std::size_t most =
        std::min<std::size_t>({count_of('\n', text_.content), text_.content.size() / 6, kMaxPairs}) + 1;
    reserve_large(times_[0], most);
    if (b_) reserve_large(times_[1], most);
    while (csv.next()) {
      csv.check_width(width_);
      const std::string_view task = csv.name(task_, "task");
      const std::string_view machine = csv.name(machine_, "machine");
      if (pairs_.empty()) {
        note({tasks_.add(task), machines_.add(machine)});
      } else {
        waiting_[0].push_back(task);
        waiting_[1].push_back(machine);
        if (waiting_[0].size() == kBatch || !csv.row_outlives_next()) number_waiting();
      }
      times_[0].push_back(numbers.time(csv.field(a_).value, csv.field(a_).place));
      if (b_) {
        // A barred pair needs no b, and a b that bars one moves to a.
        const double b =
            times_[0].back() == kBarred ? 0 : numbers.time(csv.field(*b_).value, csv.field(*b_).place);
        if (b == kBarred) times_[0].back() = kBarred;
        times_[1].push_back(b == kBarred ? 0 : b);
      }
      if (std::ssize(times_[0]) > kMaxPairs)
        text_.fail(fmt::format("the file passes the limit of {} pairs", kMaxPairs));
    }
    number_waiting();
    if (times_[0].empty()) text_.fail("there are no rows below the header");
    return assemble();
  }

 private:
  std::size_t require(std::string_view heading) const {
    if (const auto column = start_.column(heading)) return *column;
    text_.fail_at(start_.field(0).place,
                  fmt::format("the header has no column \"{}\"; an instance has task, "
                              "machine, a and b. Name the column of a, or those of a and b, with --columns. "
                              "For times measured at several counts of units, use evenspan fit",
                              heading));
  }

  const char* place_of(std::size_t index) const {
    CsvReader csv = start_;
    for (std::size_t row = 0; row <= index; ++row) csv.next();
    return csv.field(0).place;
  }

  std::string describe(int task, int machine) const {
    return fmt::format("task {} on machine {}", shown(tasks_.names()[task]),
                       shown(machines_.names()[machine]));
  }

  [[noreturn]] void fail_repeated(std::size_t index) const {
    const Pair& pair = pairs_[index];
    const auto first = std::find_if(pairs_.begin(), pairs_.end(), [&](const Pair& other) {
      return other.task == pair.task && other.machine == pair.machine;
    });
    text_.fail_at(place_of(index), fmt::format("{} is already on line {}; keep one row for each pair",
                                               describe(pair.task, pair.machine),
                                               text_.line_of(place_of(first - pairs_.begin()))));
  }

  [[noreturn]] void fail_missing() const {
    std::vector<int> counts(tasks_.size());
    for (const Pair& pair : pairs_) ++counts[pair.task];
    const auto task = static_cast<int>(std::min_element(counts.begin(), counts.end()) - counts.begin());
    std::vector<bool> seen(machines_.size());
    std::size_t last = 0;
    for (std::size_t index = 0; index < pairs_.size(); ++index) {
      if (pairs_[index].task != task) continue;
      seen[pairs_[last = index].machine] = true;
    }
    const auto machine = static_cast<int>(std::find(seen.begin(), seen.end(), false) - seen.begin());
    text_.fail_at(place_of(last), fmt::format("there is no row for {}; add one, or correct a misspelt name{}",
                                              describe(task, machine), kMissingHint));
  }

  std::size_t place_in_matrix(const Pair& pair) const {
    return static_cast<std::size_t>(pair.task) * machines_.size() + pair.machine;
  }

  /// While the rows come in the matrix's order, as they mostly do, their pairs need no keeping.
  void note(Pair pair) {
    const bool same_shape = pair.task == 0 || machines_.size() == ordered_machines_;
    if (same_shape && place_in_matrix(pair) == times_[0].size()) {
      ordered_machines_ = machines_.size();
      return;
    }
    list_ordered_pairs();
    pairs_.push_back(pair);
  }

  void number_waiting() {
    const std::vector<int> tasks = tasks_.add_all(waiting_[0]);
    const std::vector<int> machines = machines_.add_all(waiting_[1]);
    for (std::size_t j = 0; j < tasks.size(); ++j) pairs_.push_back({tasks[j], machines[j]});
    for (auto& names : waiting_) names.clear();
  }

  void list_ordered_pairs() {
    reserve_large(pairs_, times_[0].capacity());
    for (int index = 0; index < std::ssize(times_[0]); ++index)
      pairs_.push_back({index / ordered_machines_, index % ordered_machines_});
  }

  /// Puts values that are in the file's order into the matrix's, with `absent` for pairs that have no row.
  std::vector<double> arranged(const std::vector<double>& values, double absent) const {
    const std::size_t size = static_cast<std::size_t>(tasks_.size()) * machines_.size();
    std::vector<double> matrix;
    reserve_large(matrix, size);
    matrix.assign(size, -1);
    for (std::size_t index = 0; index < values.size(); ++index) {
      __builtin_prefetch(&matrix[place_in_matrix(pairs_[std::min(index + kAhead, values.size() - 1)])]);
      double& slot = matrix[place_in_matrix(pairs_[index])];
      if (slot >= 0) fail_repeated(index);
      slot = values[index];
    }
    if (size > values.size()) std::ranges::replace(matrix, -1, absent);
    return matrix;
  }

  ParsedInstance assemble() {
    const int m = machines_.size();
    if (static_cast<std::size_t>(m) * tasks_.size() > times_[0].size()) {
      if (pairs_.empty()) list_ordered_pairs();
      if (!start_.has_gaps()) fail_missing();
      if (tasks_.size() > kMaxPairs / m)
        text_.fail(
            fmt::format("{} tasks on {} machines pass the limit of {} pairs", tasks_.size(), m, kMaxPairs));
    }
    const bool any_b = std::ranges::any_of(times_[1], [](double time) { return time > 0; });
    if (!any_b) times_[1] = {};
    if (!pairs_.empty()) times_[0] = arranged(times_[0], kBarred);
    if (!pairs_.empty() && any_b) times_[1] = arranged(times_[1], 0);
    return {{tasks_.size(), m, std::move(times_[0]), std::move(times_[1]), tasks_.names(), machines_.names()},
            any_b ? std::nullopt : std::optional<std::int64_t>(m)};
  }

  const Text& text_;
  CsvReader start_;
  std::size_t width_;
  std::size_t task_ = 0;
  std::size_t machine_ = 0;
  std::size_t a_ = 0;
  std::optional<std::size_t> b_;
  NameIndex tasks_;
  NameIndex machines_;
  int ordered_machines_ = 0;
  std::vector<Pair> pairs_;                   ///< Each row's, or none.
  std::array<std::vector<double>, 2> times_;  ///< Each row's a and b.
  /// The tasks and machines of the last rows, not yet in pairs_.
  std::array<std::vector<std::string_view>, 2> waiting_;
};

}  // namespace

std::optional<ParsedInstance> parse_pairs(const Text& text, CsvReader csv, const ReadOptions& options) {
  const auto has_header = [&](const char* task) { return csv.find_header({task, "machine"}); };
  const char* task = has_header("task") ? "task" : has_header("job") ? "job" : nullptr;
  // A table whose rows are machines may have tasks named A and B, but it starts with "machine" or has more of
  // them.
  if (task == nullptr &&
      (!csv.find_header({"machine", "a", "b"}) || csv.column("machine") == 0 || csv.row().size() > 4))
    return std::nullopt;
  ParsedInstance parsed = PairRows(text, csv, task == nullptr ? "task" : task, options).read(options.decimal);
  ReadOptions own = options;
  own.columns.clear();
  check_against_file(text, own, parsed.data.tasks, parsed.data.machines);
  return parsed;
}

}  // namespace evenspan
