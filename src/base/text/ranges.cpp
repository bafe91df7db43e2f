#include "base/text/ranges.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "base/text/text.hpp"
#include "evenspan/instance.hpp"

namespace evenspan {
namespace {

std::int64_t as_whole(double value, std::string_view what) {
  if (value != std::floor(value) || std::abs(value) > 0x1p53) {
    throw InputError(fmt::format("{}: {} is not a whole number of at most 15 digits", what, value));
  }
  return static_cast<std::int64_t>(value);
}

}  // namespace

double parse_number(std::string_view text, std::string_view what) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) {
    throw InputError(fmt::format("{}: \"{}\" is not a finite number", what, text));
  }
  return value;
}

std::int64_t parse_whole(std::string_view text, std::string_view what) {
  return as_whole(parse_number(text, what), what);
}

std::uint64_t parse_seed(std::string_view text, std::string_view what) {
  std::uint64_t seed = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), seed);
  if (error != std::errc() || end != text.data() + text.size())
    throw InputError(fmt::format("{}: {} is not a whole number from 0 to 2^64 - 1", what, shown(text)));
  return seed;
}

std::vector<std::string_view> split_at(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t start = 0; start <= text.size();) {
    const std::size_t end = std::min(text.find(separator, start), text.size());
    std::string_view part = text.substr(start, end - start);
    while (part.starts_with(' ')) part.remove_prefix(1);
    while (part.ends_with(' ')) part.remove_suffix(1);
    parts.push_back(part);
    start = end + 1;
  }
  return parts;
}

bool among(std::string_view list, std::string_view word) {
  return !word.empty() && std::ranges::count(split_at(list, ' '), word) > 0;
}

std::vector<double> parse_list(std::string_view text, std::string_view what, double longest) {
  std::vector<double> values;
  for (const std::string_view entry : split_at(text, ',')) {
    const std::vector<std::string_view> parts = split_at(entry, ':');
    const double from = parse_number(parts[0], what);
    const double to = parts.size() > 1 ? parse_number(parts[1], what) : from;
    const double step = parts.size() > 2 ? parse_number(parts[2], what) : 1;
    if (parts.size() > 3 || to < from || step <= 0) {
      throw InputError(fmt::format("{}: \"{}\" is no range; write FROM:TO:STEP with FROM <= TO and STEP > 0",
                                   what, entry));
    }
    const double steps = std::floor((to - from) / step * (1 + 1e-12) + 1e-9);
    if (static_cast<double>(values.size()) + steps >= longest) {
      throw InputError(fmt::format("{}: the list has more than {:.0f} values", what, longest));
    }
    for (int j = 0; j <= static_cast<int>(steps); ++j) {
      // Rounded to 15 digits, so that 1.1:2:0.1 gives 1.2 and not 1.2000000000000002.
      const double value = from + j * step;
      values.push_back(
          j == 0 || value == std::floor(value) ? value : parse_number(fmt::format("{:.15g}", value), what));
    }
  }
  return values;
}

std::vector<std::int64_t> parse_whole_list(std::string_view text, std::string_view what, double longest) {
  std::vector<std::int64_t> values;
  for (const double value : parse_list(text, what, longest)) values.push_back(as_whole(value, what));
  return values;
}

}  // namespace evenspan
