// The ETC and Fanjul-Ruiz formats: numbers between white space, after a line that gives the size.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/instance_reader.hpp"
#include "io/number.hpp"
#include "model/limits.hpp"
#include "model/memory.hpp"

namespace evenspan {
namespace {

class Tokens {
 public:
  explicit Tokens(const Text& text) : at_(text.content.data()) {}

  /// The next token; empty, but with a place, at the end.
  std::string_view next() {
    const char* start = at_;
    while (blank(*start)) ++start;
    const char* end = start;
    while (*end > ' ' || (*end != 0 && !blank(*end))) ++end;
    at_ = end;
    return {start, static_cast<std::size_t>(end - start)};
  }

  /// Appends at most `most` short times that follow one another after the same kind of blank.
  void take_short_times(const NumberReader& numbers, std::size_t most, std::vector<double>& values) {
    if (!blank(*at_)) return;
    if (const char* after = numbers.take_short_times(at_ + 1, *at_, most, values)) at_ = after;
  }

  const char* place() const { return at_; }

  bool at_line_end() {
    while (*at_ == ' ' || *at_ == '\t') ++at_;
    return *at_ == '\n' || *at_ == 0;
  }

  /// The tokens of the next line that has any, or its first `most`.
  std::vector<std::string_view> line(std::size_t most) {
    std::vector<std::string_view> tokens(1, next());
    while (tokens.size() < most && !at_line_end()) tokens.push_back(next());
    return tokens;
  }

 private:
  static bool blank(char c) { return c == ' ' || c == '\n' || c == '\t'; }

  const char* at_;
};

/// Fanjul-Ruiz files repeat m on a line of its own, and then have rows of pairs.
bool has_pairs(Tokens tokens, const std::vector<std::string_view>& header) {
  const std::vector<std::string_view> second = tokens.line(2);
  return second.size() == 1 && second[0] == header[1] && tokens.line(2).size() == 2;
}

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

void read_pairs(const Text& text, Tokens& tokens, NumberReader& numbers, InstanceData& data) {
  const auto m = static_cast<std::size_t>(data.machines);
  tokens.next();
  for (int i = 0; i < data.tasks; ++i) {
    if (read_plain_row(tokens, numbers, m, data.a)) continue;
    data.a.resize(data.a.size() + m, -1);
    for (std::size_t pair = 0; pair < m; ++pair) {
      const bool cut = pair > 0 && tokens.at_line_end();
      const char* line_end = tokens.place();
      const std::string_view machine = tokens.next();
      if (cut || machine.empty() || tokens.at_line_end()) {
        text.fail_at(line_end, fmt::format("task {} has {} of its {} pairs of machine and time", i, pair, m));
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
    if (!tokens.at_line_end())
      text.fail_at(tokens.place(), fmt::format("task {} has more than {} pairs of machine and time", i, m));
  }
}

}  // namespace

bool is_benchmark_format(const Text& text) {
  const std::vector<std::string_view> header = Tokens(text).line(4);
  const auto is_count = [](std::string_view token) {
    return token.find_first_not_of("-0123456789") == std::string_view::npos && parse_plain(token);
  };
  // A table whose corner is empty may have numbers for its machines' names.
  const bool empty_corner = header[0].data() > text.content.data() && header[0].data()[-1] == '\t';
  return !empty_corner && (header.size() == 2 || header.size() == 3) && is_count(header[0]) &&
         is_count(header[1]);
}

ParsedInstance parse_benchmark_instance(const Text& text, const std::string& decimal) {
  Tokens tokens(text);
  const std::vector<std::string_view> header = tokens.line(3);
  const double n = parse_plain(header[0]).value_or(0);
  const double m = parse_plain(header[1]).value_or(0);
  const bool pairs = has_pairs(tokens, header);
  if (n < 1 || m < 1 || n * m > kMaxPairs) {
    text.fail_at(header[0].data(),
                 fmt::format("the header claims {} tasks on {} machines; an instance has from 1 to {} pairs",
                             n, m, kMaxPairs));
  }
  if (n * m * (pairs ? 4 : 2) > static_cast<double>(text.content.size())) {
    text.fail_at(header[0].data(), fmt::format("the header claims {} tasks on {} machines, more than the "
                                               "file's {} bytes can hold; times are missing",
                                               n, m, text.content.size()));
  }
  ParsedInstance parsed{{.tasks = static_cast<int>(n), .machines = static_cast<int>(m)},
                        static_cast<std::int64_t>(m)};
  NumberReader numbers(text, decimal, true, [tokens](const auto& found) {
    Tokens rest = tokens;
    for (std::string_view token = rest.next(); !token.empty() && !found(token);) token = rest.next();
  });
  const auto count = static_cast<std::size_t>(n * m);
  reserve_large(parsed.data.a, count);
  if (pairs) read_pairs(text, tokens, numbers, parsed.data);
  for (std::size_t turn = 0; parsed.data.a.size() < count; ++turn) {
    const std::size_t before = parsed.data.a.size();
    // Among long numbers, trying for short ones every time would only cost time.
    if (turn % 8 == 0) tokens.take_short_times(numbers, count - before, parsed.data.a);
    if (parsed.data.a.size() > before) continue;
    const std::string_view token = tokens.next();
    if (token.empty())
      text.fail_at(token.data(), fmt::format("the file ends after {} of the {} times that its header claims",
                                             parsed.data.a.size(), count));
    parsed.data.a.push_back(numbers.time(token, token.data()));
  }
  if (const std::string_view extra = tokens.next(); !extra.empty()) {
    text.fail_at(extra.data(), fmt::format("{} follows the last of the {} times that the header claims",
                                           shown(extra), count));
  }
  return parsed;
}

}  // namespace evenspan
