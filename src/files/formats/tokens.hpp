// A text as lines of tokens between white space.
#pragma once

#include <algorithm>

#include "base/text/number.hpp"

namespace evenspan {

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

  void skip_line() {
    while (*at_ != '\n' && *at_ != 0) ++at_;
  }

  /// Moves past the next line that has any tokens, and counts them.
  std::size_t count_line() {
    std::size_t count = next().empty() ? 0 : 1;
    for (; !at_line_end(); ++count) next();
    return count;
  }

 private:
  static bool blank(char c) { return c == ' ' || c == '\n' || c == '\t'; }

  const char* at_;
};

inline bool is_count(std::string_view token) {
  return token.find_first_not_of("-0123456789") == std::string_view::npos && parse_plain(token);
}

/// The number of tokens on each line from here on, if that is the same on all.
inline std::optional<std::size_t> even_width(Tokens tokens) {
  const std::size_t first = tokens.count_line();
  for (std::size_t width = 0; (width = tokens.count_line()) > 0;) {
    if (width != first) return std::nullopt;
  }
  return first;
}

}  // namespace evenspan
