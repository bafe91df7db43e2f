// Numbers between white space. Each format whose header counts what follows says whether the file fits it,
// from the numbers and the lines that they stand on. No option bears on that. Where none fits, lines of like
// shape are a plain list.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "files/formats/number_lines.hpp"

namespace evenspan {
namespace {

constexpr std::size_t kFewNumbers = 5;  // Among fewer, a header may count the rest by chance.

/// Between tabs, where they would pass for blanks.
bool has_empty_cells(std::string_view content) {
  if (content.find('\t') >= content.find('\n')) return false;
  char before = 0;
  for (const char c : content) {
    if ((before == '\t' && (c == '\t' || c == '\n')) || (before == '\n' && c == '\t')) return true;
    before = c == ' ' ? before : c;
  }
  return false;
}

/// Whether the lines wrap one list: all but the last are about equally full, and that is no fuller.
bool is_wrapped(Tokens tokens) {
  constexpr double kFull = 2.0 / 3;
  std::size_t least = SIZE_MAX;
  std::size_t most = 0;
  std::size_t last = tokens.count_line();
  for (std::size_t next = 0; (next = tokens.count_line()) > 0; last = next) {
    least = std::min(least, last);
    most = std::max(most, last);
  }
  const auto like = [](std::size_t fewer, std::size_t more) {
    return fewer == more || (fewer > 2 && static_cast<double>(fewer) >= kFull * static_cast<double>(more));
  };
  return most == 0 || like(least, std::max(most, last));
}

/// A file that starts with one to three counts, on one line or on two.
class SizedFile {
 public:
  SizedFile(NumberLines& lines, const std::vector<std::string_view>& sizes, bool one_line, Tokens body)
      : lines_(lines),
        options_(lines.options),
        sizes_(sizes.size()),
        one_line_(one_line),
        n_(parse_plain(sizes[0]).value_or(0)),
        m_(sizes_ > 1 ? parse_plain(sizes[1]).value_or(0) : 0),
        body_(body),
        width_(Tokens(body).count_line()),
        set_apart_(width_ > 0 && width_ != (one_line ? sizes_ : 1)),
        times_(lines.read_times(body, n_ * m_)) {}

  /// Empty if no format fits. Throws if several do.
  std::optional<ParsedInstance> read() {
    std::vector<ListReading> lists;
    for (const auto fit : {&SizedFile::bin_packing, &SizedFile::cutting_stock, &SizedFile::or_library,
                           &SizedFile::identical_machines, &SizedFile::counted}) {
      std::optional<ListReading> list = (this->*fit)();
      const auto is_same = [&](const ListReading& other) {
        return other.durations == list->durations &&
               (wants_durations(options_) || other.machines == list->machines);
      };
      if (list && allows(options_, list->format) && std::ranges::none_of(lists, is_same))
        lists.push_back(*std::move(list));
    }
    const bool matrix = allows(options_, "etc") && is_matrix();
    if (matrix) std::erase_if(lists, [](const ListReading& list) { return list.machines == 1; });
    if (lists.size() + (matrix ? 1 : 0) > 1) refuse(lists, matrix);
    if (matrix) return read_matrix();
    if (lists.empty()) return std::nullopt;
    if (width_ == 1 && !one_line_ && options_.format.empty()) {
      warn(lines_.text, options_,
           fmt::format("its first {} taken to mean {}; --format durations takes every number as one",
                       lists[0].format == "counted" ? "number was" : "two numbers were", lists[0].words()));
    }
    return from_list(lines_.text, options_, lists[0]);
  }

  /// Whether its first line stands apart as the header of a matrix, which the rest then fails.
  bool is_broken_matrix() const {
    return options_.format == "etc"
               ? sizes_ > 1
               : one_line_ && sizes_ > 1 &&
                     (set_apart_ || (!wants_durations(options_) && !even_width(lines_.start)));
  }

  [[noreturn]] void fail_count() const {
    lines_.check_sizes(n_, m_);
    const auto claimed = static_cast<std::size_t>(n_ * m_);
    if (times_.size() < claimed) {
      lines_.text.fail_at(
          lines_.text.end(),
          fmt::format(
              "the file ends after {} of the {} times that its header claims, for {} tasks on {} machines",
              times_.size(), claimed, n_, m_));
    }
    Tokens rest = body_;
    for (std::size_t skipped = 0; skipped < claimed; ++skipped) rest.next();
    lines_.fail_extra(rest.next(), n_ * m_);
  }

 private:
  bool holds(double count) const { return count >= 1 && static_cast<double>(times_.size()) == count; }
  bool is_told() const { return !options_.format.empty(); }
  bool is_few() const { return sizes_ + times_.size() < kFewNumbers && !set_apart_ && !is_told(); }

  /// The second numbers of so many lines of two, whose first count them. Empty if they are not that.
  std::vector<double> numbered(double count) const {
    std::vector<double> durations;
    if (!holds(2 * count) || width_ != 2 || count < (is_told() ? 1 : 3) || times_[0] > 1) return {};
    for (std::size_t row = 0; 2 * row < times_.size(); ++row) {
      if (times_[2 * row] != times_[0] + static_cast<double>(row)) return {};
      durations.push_back(times_[2 * row + 1]);
    }
    return even_width(body_) ? durations : std::vector<double>();
  }

  bool is_matrix() const { return m_ >= 1 && holds(n_ * m_) && (one_line_ || set_apart_ || is_told()); }

  /// n, the capacity, and n sizes within it, each on a line.
  std::optional<ListReading> bin_packing() const {
    const bool fits =
        sizes_ == 2 && holds(n_) &&
        (is_told() || (!one_line_ && !is_few() && std::ranges::max(times_) <= m_ && even_width(body_) == 1));
    return fits ? std::optional(ListReading{"bpp", times_, {}, m_}) : std::nullopt;
  }

  /// The same with n lines of a size and its demand.
  std::optional<ListReading> cutting_stock() const {
    if (sizes_ != 2 || !holds(2 * n_) || (!is_told() && (one_line_ || even_width(body_) != 2)))
      return std::nullopt;
    double tasks = 0;
    for (std::size_t at = 0; at < times_.size(); tasks += times_[at + 1], at += 2) {
      if ((times_[at] > m_ && !is_told()) || times_[at + 1] != std::floor(times_[at + 1]))
        return std::nullopt;
    }
    constexpr double kMostDemand = 1e7;  // So that a few bytes cannot ask for gigabytes.
    if (tasks > kMostDemand)
      lines_.text.fail(fmt::format(
          "as a cutting-stock problem its demands sum to {}, past the limit of {:.0f}", tasks, kMostDemand));
    ListReading list{"csp", {}, {}, m_};
    for (std::size_t at = 0; at < times_.size(); at += 2)
      list.durations.insert(list.durations.end(), static_cast<std::size_t>(times_[at + 1]), times_[at]);
    return list;
  }

  /// One problem without its name: "capacity n best", and n sizes.
  std::optional<ListReading> or_library() const {
    const bool fits = sizes_ == 3 && holds(m_) && std::ranges::max(times_) <= n_ && even_width(body_) == 1;
    return fits ? std::optional(ListReading{"or-library", times_, {}, n_}) : std::nullopt;
  }

  /// n and m in either order, and n durations, perhaps numbered.
  std::optional<ListReading> identical_machines() const {
    if (sizes_ != 2 || n_ < 1 || m_ < 1) return std::nullopt;
    // A bare matrix of two columns, and a capacity above the number of sizes, are likelier than this.
    const bool unlikely =
        !is_told() && ((one_line_ && even_width(lines_.start)) || (m_ > n_ && bin_packing()));
    for (const auto& [n, m] : {std::pair(n_, m_), std::pair(m_, n_)}) {
      std::vector<double> durations = numbered(n);
      if (durations.empty() && holds_durations(times_, n) && !unlikely)
        durations.assign(times_.begin(), times_.begin() + std::llround(n));
      if (durations.empty() || (is_few() && wants_durations(options_) && options_.machines != m)) continue;
      lines_.check_sizes(n, m, true);
      return ListReading{"pcmax", std::move(durations), static_cast<int>(m)};
    }
    return std::nullopt;
  }

  /// n on a line of its own, and n durations, perhaps numbered.
  std::optional<ListReading> counted() const {
    ListReading list{"counted", sizes_ == 1 ? numbered(n_) : std::vector<double>()};
    if (sizes_ == 1 && holds(n_) && !is_few()) list.durations = times_;
    if (sizes_ == 2 && !one_line_ && holds(n_ - 1) && !is_few() && m_ >= 0 &&
        (is_told() || is_wrapped(lines_.start))) {
      list.durations = times_;
      list.durations.insert(list.durations.begin(), m_);
    }
    return list.durations.empty() ? std::nullopt : std::optional(std::move(list));
  }

  ParsedInstance read_matrix() {
    InstanceData data{static_cast<int>(n_), static_cast<int>(m_), std::move(times_)};
    // The sizes may come in either order, so rows as long as the first size are the file's true rows.
    if (n_ != m_ && m_ > 1 && n_ > 1 && static_cast<double>(width_) == n_ && even_width(body_)) {
      if (options_.rows.empty()) fail_for_rows(lines_.text, data.machines, data.tasks);
      std::swap(data.tasks, data.machines);
    }
    warn_if_wide(lines_.text, options_, data);
    return from_matrix(lines_.text, options_,
                       options_.rows == "machines" ? transposed(std::move(data)) : std::move(data), "etc");
  }

  [[noreturn]] void refuse(const std::vector<ListReading>& lists, bool matrix) const {
    std::vector<std::string> readings;
    readings.reserve(lists.size() + 1);
    for (const ListReading& list : lists)
      readings.push_back(fmt::format("{} (--format {})", list.words(), list.format));
    if (matrix)
      readings.push_back(fmt::format("the times of {} tasks on {} machines (--format etc)", n_, m_));
    lines_.text.fail(fmt::format("it can be read in {} ways; say which: {}", readings.size(),
                                 fmt::join(readings, ", or ")));
  }

  NumberLines& lines_;
  const ReadOptions& options_;
  std::size_t sizes_;
  bool one_line_;
  double n_;  ///< The first size, and the second or 0.
  double m_;
  Tokens body_;
  std::size_t width_;  ///< Of the body's first line.
  bool set_apart_;     ///< Whether that is another than the header's.
  std::vector<double> times_;
};

/// Empty for lines of several numbers that are all alike, which are a table's.
std::optional<ParsedInstance> read_plain(NumberLines& lines) {
  const ReadOptions& options = lines.options;
  const bool told = !options.shape.empty() || options.format == "durations";
  Tokens tokens = lines.start;
  const std::size_t first = tokens.count_line();
  const std::size_t second = tokens.count_line();
  if (!told && first > 1 && second > 1 && (!wants_durations(options) || even_width(lines.start)))
    return std::nullopt;
  std::vector<double> values = lines.read_times(lines.start);
  if (!told && !is_wrapped(lines.start)) {
    tokens = lines.start;
    while (Tokens(tokens).count_line() == first) tokens.count_line();
    lines.text.fail_at(
        Tokens(tokens).next().data(),
        fmt::format(
            "this line holds {} numbers and the first holds {}, and no header counts them. If all are "
            "durations, give --format durations; for one run of times, --shape NxM",
            Tokens(tokens).count_line(), first));
  }
  const auto count = static_cast<double>(values.size());
  if (!told && count > 2 && first == 1 &&
      (values[0] == count - 1 || values[0] == count - 2 || values[1] == count - 2)) {
    warn(lines.text, options,
         fmt::format("all {} numbers were taken as durations. If the first give sizes, say how many "
                     "durations follow with --shape Nx1",
                     count));
  }
  return from_run(lines.text, options, std::move(values));
}

}  // namespace

std::optional<ParsedInstance> parse_number_run(const Text& text, const ReadOptions& options) {
  constexpr std::size_t kSampled = 4;  // Tokens of a line.
  Tokens start(text);
  bool commented = false;
  for (Tokens ahead = start; true; start = ahead) {
    const std::string_view token = ahead.next();
    if (token != "c" && !token.starts_with('#')) break;
    commented = true;
    ahead.skip_line();
  }
  NumberLines lines(text, options, start);
  if (auto parsed = allows(options, "pcmax") ? parse_dimacs(lines) : std::nullopt) return parsed;
  if (auto parsed = allows(options, "or-library") ? parse_or_library(lines) : std::nullopt) return parsed;
  Tokens body = start;
  std::vector<std::string_view> first = body.line(kSampled);
  // A table whose corner is empty may have numbers for its machines' names.
  const bool empty_corner = first[0].data() > text.content.data() && first[0].data()[-1] == '\t';
  const bool guessing = options.format.empty();
  const bool headed = options.shape.empty() && options.format != "durations";
  if (!options.columns.empty() || (guessing && (empty_corner || (commented && headed && even_width(start)))))
    return std::nullopt;
  if (auto parsed = headed && allows(options, "fanjul-ruiz") ? parse_fanjul_ruiz(lines) : std::nullopt)
    return parsed;
  const bool gaps = bars_missing(options.missing);
  if (guessing && gaps && has_empty_cells(text.content)) return std::nullopt;

  const bool two_counts =
      (first.size() == 2 || first.size() == 3) && is_count(first[0]) && is_count(first[1]);
  Tokens below = body;
  below.skip_line();
  const std::vector<std::string_view> second = below.line(kSampled);
  const auto plain = [&](std::string_view token) {
    return parse_plain(token) || (gaps && !token.empty() && marks_missing(token));
  };
  if (!(two_counts && headed) &&
      (!std::ranges::all_of(first, plain) || (!second[0].empty() && !std::ranges::all_of(second, plain))))
    return std::nullopt;
  if (headed && (two_counts || (first.size() == 1 && is_count(first[0])))) {
    const bool two_lines = first.size() == 1 && second.size() == 1 && is_count(second[0]);
    if (two_lines) first.push_back(second[0]);
    SizedFile sized(lines, first, two_counts, two_lines ? below : body);
    if (auto parsed = sized.read()) return parsed;
    if (allows(options, "etc") && sized.is_broken_matrix()) sized.fail_count();
  }
  return allows(options, "durations") || !headed ? read_plain(lines) : std::nullopt;
}

}  // namespace evenspan
