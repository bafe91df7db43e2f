// Numbers as people and spreadsheets write them, whatever the process's locale.
#pragma once

#include <functional>
#include <optional>
#include <string_view>

#include "io/text.hpp"

namespace evenspan {

/// The whole token as a number in C's own notation.
std::optional<double> parse_plain(std::string_view token);

/// The token with this decimal mark, and the other mark, spaces or apostrophes between thousands.
std::optional<double> parse_local(std::string_view token, char decimal);

inline bool looks_numeric(std::string_view token) {
  return parse_local(token, '.') || parse_local(token, ',');
}

/// Reads one file's numbers. They share a decimal mark, which the first number that shows it settles.
class NumberReader {
 public:
  /// Passes each of the file's numbers to its argument, until that returns true.
  using Scan = std::function<void(const std::function<bool(std::string_view)>&)>;

  /// `decimal` is "point", "comma" or empty. With `point_is_usual`, a lone 1.234 is not taken as ambiguous.
  NumberReader(const Text& text, const std::string& decimal, bool point_is_usual, Scan scan);

  /// `place` points into the text. Throws InputError unless the token is a number.
  double number(std::string_view token, const char* place) {
    const double value = short_number(token);
    return value >= 0 ? value : other_number(token, place);
  }

  /// The same, and a valid time too.
  double time(std::string_view token, const char* place) {
    const double value = short_number(token);
    return value >= 0 ? value : other_time(token, place);
  }

 private:
  /// Plain digits with at most one decimal mark, or else -1. Up to 15 of them and their power of ten are
  /// exact as doubles, so one division rounds correctly.
  double short_number(std::string_view token) const {
    if (token.empty() || token.size() > 15) return -1;
    std::int64_t digits = 0;
    std::int64_t scale = 0;
    for (const char c : token) {
      if (c >= '0' && c <= '9') {
        digits = digits * 10 + (c - '0');
        scale *= 10;
      } else if (c == decimal_ && scale == 0 && token.size() > 1) {
        scale = 1;
      } else {
        return -1;
      }
    }
    return scale == 0 ? static_cast<double>(digits)
                      : static_cast<double>(digits) / static_cast<double>(scale);
  }
  double other_number(std::string_view token, const char* place);
  double other_time(std::string_view token, const char* place);

  const Text& text_;
  char decimal_ = 0;
  bool point_is_usual_;
  Scan scan_;
};

}  // namespace evenspan
