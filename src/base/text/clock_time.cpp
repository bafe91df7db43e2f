#include "base/text/clock_time.hpp"

#include <algorithm>
#include <array>

#include "base/text/number.hpp"
#include "base/text/ranges.hpp"

namespace evenspan {
namespace {

constexpr std::string_view kClockDigits = "0123456789";
constexpr double kDay = 24 * 3600;

std::optional<double> whole(std::string_view part) {
  return part.find_first_not_of(kClockDigits) == std::string_view::npos ? parse_plain(part) : std::nullopt;
}

/// With either decimal mark.
std::optional<double> decimal(std::string_view part) {
  std::string plain(part);
  std::ranges::replace(plain, ',', '.');
  return plain.find_first_not_of(".0123456789") == std::string::npos ? parse_plain(plain) : std::nullopt;
}

std::optional<double> with_colons(std::string_view text) {
  std::optional<double> days;
  for (const std::string_view mark : {"-", " days, ", " day, ", " days ", " day "}) {
    const std::size_t at = text.find(mark);
    if (at == std::string_view::npos) continue;
    days = whole(text.substr(0, at));
    if (!days) return std::nullopt;
    text.remove_prefix(at + mark.size());
    break;
  }
  const std::vector<std::string_view> parts = split_at(text, ':');
  if (parts.size() != 3 && (parts.size() != 2 || days)) return std::nullopt;
  const auto hours = parts.size() == 3 ? whole(parts[0]) : 0.0;
  const auto minutes = whole(parts[parts.size() - 2]);
  const auto seconds = decimal(parts.back());
  if (!hours || !minutes || !seconds || *seconds >= 60 || (parts.size() == 3 && *minutes >= 60))
    return std::nullopt;
  return days.value_or(0) * kDay + (*hours * 60 + *minutes) * 60 + *seconds;
}

/// Numbers that each have one of these letters after them, in this order. It needs the `fewest` of them.
std::optional<double> with_letters(std::string_view text, std::string_view letters, int fewest) {
  constexpr std::array<double, 4> kSeconds = {kDay, 3600, 60, 1};
  double total = 0;
  for (std::size_t j = 0; j < kSeconds.size(); ++j) {
    const std::size_t at = text.find(letters[j]);
    if (at == std::string_view::npos) continue;
    const std::optional<double> count = decimal(trimmed(text.substr(0, at)));
    if (!count) return std::nullopt;
    total += *count * kSeconds[j];
    text.remove_prefix(at + 1);
    --fewest;
  }
  return text.empty() && fewest <= 0 ? std::optional(total) : std::nullopt;
}

}  // namespace

std::optional<double> parse_clock_time(std::string_view text) {
  if (text.find(':') != std::string_view::npos) return with_colons(text);
  // One part alone, such as 5m, is as likely a name, unless it is in seconds.
  if (!text.starts_with('P'))
    return with_letters(text, "dhms", text.ends_with('s') && !text.ends_with(" s") ? 1 : 2);
  const std::size_t time = text.find('T');
  if (time == std::string_view::npos) return std::nullopt;
  return with_letters(std::string(text.substr(1, time - 1)).append(text.substr(time + 1)), "DHMS", 1);
}

std::optional<TimeUnit> parse_time_unit(std::string_view word) {
  constexpr std::array<std::pair<std::string_view, TimeUnit>, 7> kUnits = {{
      {"ns nsec nanosecond nanoseconds", {1, 1e9}},
      {"us µs μs usec microsecond microseconds", {1, 1e6}},
      {"ms msec millisecond milliseconds", {1, 1e3}},
      {"s sec secs second seconds", {1, 1}},
      {"min mins minute minutes", {60, 1}},
      {"h hr hrs hour hours", {3600, 1}},
      {"day days", {kDay, 1}},
  }};
  const std::string lower = lower_case(word);
  for (const auto& [spellings, unit] : kUnits) {
    if (among(spellings, lower)) return unit;
  }
  return std::nullopt;
}

}  // namespace evenspan
