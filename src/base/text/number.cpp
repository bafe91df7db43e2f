#include "base/text/number.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "base/text/clock_time.hpp"
#include "base/text/valid_time.hpp"

namespace evenspan {
namespace {

bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

/// The length of the thousands separator that starts `rest`, or 0.
std::size_t separator_length(std::string_view rest, char decimal) {
  if (rest.front() == (decimal == '.' ? ',' : '.') || rest.front() == ' ' || rest.front() == '\'') return 1;
  for (const std::string_view mark : {"\u00A0", "\u202F", "\u2009", "\u2019"}) {
    if (rest.starts_with(mark)) return mark.size();
  }
  return 0;
}

/// The mark under which alone the token is a number, or 0.
char shown_mark(std::string_view token) {
  const bool point = parse_local(token, '.').has_value();
  const bool comma = parse_local(token, ',').has_value();
  if (point == comma) return 0;
  return point ? '.' : ',';
}

}  // namespace

std::optional<double> parse_plain(std::string_view token) {
  double value = 0;
  const auto [end, error] = std::from_chars(token.data(), token.data() + token.size(), value);
  if (token.empty() || end != token.data() + token.size()) return std::nullopt;
  // Too large or too small for a double; either way, beyond every limit of ours.
  if (error == std::errc::result_out_of_range) return token.front() == '-' ? -1e308 : 1e308;
  return value;
}

std::optional<double> parse_local(std::string_view token, char decimal) {
  std::string plain;
  if (token.starts_with('-') || token.starts_with("\u2212")) plain = "-";
  if (token.starts_with("\u2212")) {
    token.remove_prefix(3);
  } else if (token.starts_with('-') || token.starts_with('+')) {
    token.remove_prefix(1);
  }
  if (token.starts_with('-')) return std::nullopt;
  const bool leading_zero = token.starts_with('0');
  int groups = 0;
  int digits = 0;
  while (!token.empty()) {
    const std::size_t separator = is_digit(token.front()) ? 0 : separator_length(token, decimal);
    if (separator > 0) {
      // Groups of two are the Indian way: 12,34,567.
      if (leading_zero || digits > 3 || digits < (groups == 0 ? 1 : 2)) return std::nullopt;
      ++groups;
      digits = 0;
      token.remove_prefix(separator);
    } else if (is_digit(token.front())) {
      plain += token.front();
      ++digits;
      token.remove_prefix(1);
    } else {
      break;
    }
  }
  if (groups > 0 && (digits != 3 || token.starts_with('e') || token.starts_with('E'))) return std::nullopt;
  if (token.starts_with(decimal)) {
    plain += '.';
    token.remove_prefix(1);
  }
  if (std::ranges::any_of(token, [](char c) { return c == '.' || c == ','; })) return std::nullopt;
  return parse_plain(plain.append(token));
}

bool looks_numeric(std::string_view token) {
  if (token.empty()) return false;
  if (std::ranges::all_of(token, is_digit)) return true;
  // Of all words, only inf and nan are numbers.
  const char letter = static_cast<char>(token.front() | ' ');
  if (letter >= 'a' && letter <= 'z' && letter != 'i' && letter != 'n')
    return letter == 'p' && parse_clock_time(token);
  return parse_local(token, '.') || parse_local(token, ',') || parse_clock_time(token);
}

bool marks_missing(std::string_view token) {
  const std::string word = lower_case(token.substr(0, 5));
  return std::ranges::count(std::array{"", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "-", "?", "x"},
                            word) > 0;
}

bool bars_missing(const std::string& missing) {
  if (!missing.empty() && missing != "barred")
    throw InputError(fmt::format("missing = {} is unknown; the one choice is barred", shown(missing)));
  return !missing.empty();
}

NumberReader::NumberReader(const Text& text, const std::string& decimal, bool point_is_usual, Scan scan)
    : text_(text), end_(text.end()), point_is_usual_(point_is_usual), scan_(std::move(scan)) {
  if (decimal == "point" || decimal == ".") {
    decimal_ = '.';
  } else if (decimal == "comma" || decimal == ",") {
    decimal_ = ',';
  } else if (!decimal.empty()) {
    throw InputError(fmt::format("unknown decimal mark {}; use point or comma", shown(decimal)));
  }
}

double NumberReader::other_number(std::string_view token, const char* place) {
  if (decimal_ == '.') {
    if (const auto value = parse_plain(token)) return *value;
  }
  if (token.empty()) text_.fail_at(place, "this cell is empty; fill in a number");
  if (marks_missing(token) && !parse_plain(token))
    text_.fail_at(place, fmt::format("{} marks a missing value; fill in a number", shown(token)));
  if (parse_clock_time(token))
    text_.fail_at(place, fmt::format("{} is a time, but a number belongs here", shown(token)));
  if (decimal_ == 0) decimal_ = shown_mark(token);
  if (decimal_ == 0 && token.find_first_of(".,") != std::string_view::npos && looks_numeric(token)) {
    scan_([&](std::string_view other) { return (decimal_ = shown_mark(other)) != 0; });
    if (decimal_ == 0 && point_is_usual_ && parse_plain(token)) decimal_ = '.';
    if (decimal_ == 0) {
      text_.fail_at(place, fmt::format("{} is ambiguous, and no other number shows the decimal mark: it is "
                                       "{} with --decimal point and {} with --decimal comma",
                                       shown(token), parse_local(token, '.').value_or(0),
                                       parse_local(token, ',').value_or(0)));
    }
  }
  if (const auto value = parse_local(token, decimal_ == 0 ? '.' : decimal_)) return *value;
  if (!looks_numeric(token))
    text_.fail_at(place, fmt::format("{} is not a number; write digits alone, without a unit", shown(token)));
  text_.fail_at(place, fmt::format("{} does not go with the decimal {} of the file's other numbers or of "
                                   "--decimal; use one mark throughout",
                                   shown(token), decimal_ == '.' ? "point" : "comma"));
}

double NumberReader::other_time(std::string_view token, const char* place) {
  const bool marked = (token.empty() || !is_digit(token.front())) && marks_missing(token);
  const std::optional<double> clock = marked || parse_plain(token) ? std::nullopt : parse_clock_time(token);
  if (!clock && token.find(':') != std::string_view::npos)
    text_.fail_at(place,
                  fmt::format("{} is no time; write seconds, MM:SS, HH:MM:SS or D-HH:MM:SS", shown(token)));
  saw_minutes_ |= clock && count_of(':', token) == 1;
  const double value = marked ? -1 : clock ? *clock : other_number(token, place);
  if (value == kBarred || (value == -1 && bars_missing_)) return kBarred;
  if (value == -1) {
    const std::string cause = token.empty()
                                  ? "this cell is empty"
                                  : shown(token) + (marked ? " marks a missing value" : " is negative");
    text_.fail_at(place, fmt::format("{}; fill in a number{}", cause, kMissingHint));
  }
  if (!valid_time(value)) text_.fail_at(place, fmt::format("{} {}", shown(token), time_fault(value)));
  return value;
}

}  // namespace evenspan
