// Numbers as people and spreadsheets write them, whatever the process's locale.
#pragma once

#include <functional>
#include <optional>
#include <string_view>

#include "base/text/digits.hpp"
#include "base/text/text.hpp"

namespace evenspan {

/// The whole token as a number in C's own notation.
std::optional<double> parse_plain(std::string_view token);

/// The token with this decimal mark, and the other mark, spaces or apostrophes between thousands.
std::optional<double> parse_local(std::string_view token, char decimal);

/// Clock times count too.
bool looks_numeric(std::string_view token);

/// Whether the field is empty, or one of the words that programs write for a missing value.
bool marks_missing(std::string_view token);

/// Ends each refusal of a missing time.
inline constexpr std::string_view kMissingHint = ", or give --missing barred if the task cannot run there";

/// Whether the option `missing` asks for that. Throws InputError for any other value but none.
bool bars_missing(const std::string& missing);

/// Reads one file's numbers. They share a decimal mark, which the first number that shows it settles.
class NumberReader {
 public:
  /// Passes each of the file's numbers to its argument, until that returns true.
  using Scan = std::function<void(const std::function<bool(std::string_view)>&)>;

  /// `decimal` is "point", "comma" or empty. With `point_is_usual`, a lone 1.234 is not taken as ambiguous.
  NumberReader(const Text& text, const std::string& decimal, bool point_is_usual, Scan scan);

  /// `place` points into the text. Throws InputError unless the token is a number.
  double number(std::string_view token, const char* place) {
    const double value = short_number(token, place);
    return value >= 0 ? value : other_number(token, place);
  }

  /// The same, or the seconds of a clock time, and a valid time too, or kBarred.
  double time(std::string_view token, const char* place) {
    const double value = short_number(token, place);
    return value >= 0 ? value : other_time(token, place);
  }

  /// Whether some time was of the form MM:SS, which people write for hours and minutes too.
  bool saw_minutes() const { return saw_minutes_; }

  /// Whether time() takes a missing value, or -1, as kBarred.
  void bar_missing(bool on) { bars_missing_ = on; }

  /// take_short_numbers() under the decimal mark that is settled so far. A line's end closes the list.
  const char* take_short_times(const char* at, char delimiter, std::size_t most,
                               std::vector<double>& values) const {
    return take_short_numbers(at, end_, {delimiter, '\n', decimal_ == delimiter ? '\0' : decimal_}, most,
                              values);
  }

 private:
  double short_number(std::string_view token, const char* place) const {
    if (token.data() != place && token.data() != place + 1) return -1;  // It may not lie in the text.
    const char* at = token.data();
    const double value = take_short_number(at, end_, decimal_);
    return at == token.data() + token.size() ? value : -1;
  }
  double other_number(std::string_view token, const char* place);
  double other_time(std::string_view token, const char* place);

  const Text& text_;
  const char* end_;
  char decimal_ = 0;
  bool point_is_usual_;
  bool bars_missing_ = false;
  bool saw_minutes_ = false;
  Scan scan_;
};

}  // namespace evenspan
