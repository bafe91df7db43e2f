// Lines that each hold a name and a time, in either order, whatever parts them.
#include <fmt/format.h>

#include "base/text/ranges.hpp"
#include "files/formats/arrangement.hpp"

namespace evenspan {
namespace {

constexpr std::string_view kParting = " \t:=,;|";

struct NamedTime {
  std::string_view name;
  std::string_view time;
};

/// A name has no further number in it, which could be the time as well.
std::optional<NamedTime> named_time(std::string_view line, bool time_first) {
  const std::size_t edge = time_first ? line.find_first_of(kParting) : line.find_last_of(kParting);
  if (edge == std::string_view::npos) return std::nullopt;
  NamedTime found{line.substr(0, edge), line.substr(edge + 1)};
  if (time_first) std::swap(found.name, found.time);
  const std::size_t first = found.name.find_first_not_of(kParting);
  if (first == std::string_view::npos || !looks_numeric(found.time)) return std::nullopt;
  found.name = found.name.substr(first, found.name.find_last_not_of(kParting) + 1 - first);
  for (std::string_view rest = found.name; !rest.empty();) {
    const std::size_t end = std::min(rest.size(), rest.find_first_of(kParting));
    if (looks_numeric(rest.substr(0, end))) return std::nullopt;
    rest.remove_prefix(std::min(rest.size(), end + 1));
  }
  return found;
}

}  // namespace

std::optional<Text> named_times_as_table(const Text& text) {
  for (const bool time_first : {true, false}) {
    std::string table = "task,duration\n";
    std::size_t lines = 0;
    std::string_view rest = text.content;
    for (std::size_t end = 0; !rest.empty(); rest.remove_prefix(std::min(rest.size(), end + 1))) {
      end = std::min(rest.size(), rest.find('\n'));
      const std::string_view line = trimmed(rest.substr(0, end));
      if (line.empty() || line.starts_with('#')) continue;
      const std::optional<NamedTime> found = named_time(line, time_first);
      if (!found) break;
      table += fmt::format("{},{}\n", csv_text(found->name), found->time);
      ++lines;
    }
    if (rest.empty() && lines > 1) return Text{text.name + " (as a table)", std::move(table)};
  }
  return std::nullopt;
}

}  // namespace evenspan
