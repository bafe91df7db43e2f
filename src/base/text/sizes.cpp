#include "base/text/sizes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "base/text/number.hpp"
#include "base/text/ranges.hpp"

namespace evenspan {
namespace {

constexpr double kKibi = 1024;

std::string three_digits(double value) {
  return value >= 100 ? fmt::format("{:.0f}", value) : fmt::format("{:.3g}", value);
}

}  // namespace

double parse_bytes(std::string_view text, std::string_view what) {
  const std::size_t end = std::min(text.find_first_not_of("0123456789.e+ "), text.size());
  std::string unit(text.substr(end));
  std::ranges::transform(unit, unit.begin(), [](unsigned char c) { return std::tolower(c); });
  const std::size_t power = unit.empty() ? 0 : std::string_view("kmgt").find(unit[0]) + 1;
  const std::optional<double> number = parse_plain(trimmed(text.substr(0, end)));
  const std::string rest = unit.substr(power > 0 ? 1 : 0);
  if (!number || !(*number > 0 && std::isfinite(*number)) ||
      !(rest.empty() || rest == "b" || (power > 0 && rest == "ib")))
    throw InputError(fmt::format("{}: {} is no size; write it as in 500M or 8G", what, shown(text)));
  return *number * std::pow(kKibi, power);
}

std::string bytes_text(double bytes) {
  constexpr std::array kUnits = {"bytes", "KiB", "MiB", "GiB", "TiB"};
  std::size_t power = 0;
  for (; bytes >= kKibi && power + 1 < kUnits.size(); ++power) bytes /= kKibi;
  return fmt::format("{} {}", three_digits(bytes), kUnits[power]);
}

std::string duration_text(double seconds) {
  if (seconds < 1e-3) return three_digits(1e6 * seconds) + " µs";
  if (seconds < 1) return three_digits(1e3 * seconds) + " ms";
  if (seconds < 60) return three_digits(seconds) + " s";
  const std::int64_t whole = std::llround(std::min(seconds, 1e12));
  return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

}  // namespace evenspan
