#include "files/fit/sources.hpp"

#include <algorithm>
#include <map>

#include "base/text/number.hpp"
#include "base/text/ranges.hpp"

namespace evenspan {
namespace {

constexpr std::size_t kMostPlaces = 6;  // Of a value in a command; each subset of them is a reading.

/// Those that replace more places come first, and the command itself is last.
std::vector<std::string> readings_of(const std::string& command, std::string value,
                                     const std::string& placeholder) {
  if (value.ends_with(".0") && command.find(value) == std::string::npos)
    value.resize(value.size() - 2);  // A data frame's doing.
  const auto digit = [&](std::size_t at) {
    return at < command.size() && command[at] >= '0' && command[at] <= '9';
  };
  std::vector<std::size_t> places;
  for (std::size_t at = command.find(value);
       !value.empty() && at != std::string::npos && places.size() < kMostPlaces;
       at = command.find(value, at + value.size())) {
    if (!digit(at - 1) && !digit(at + value.size())) places.push_back(at);
  }
  std::vector<std::string> readings;
  for (unsigned subset = 1U << places.size(); subset-- > 0;) {
    std::string& reading = readings.emplace_back(command);
    for (std::size_t j = places.size(); j-- > 0;) {
      if (((subset >> j) & 1U) != 0) reading.replace(places[j], value.size(), placeholder);
    }
  }
  return readings;
}

}  // namespace

void delimit_fixed_columns(std::string& content) {
  const std::size_t second = content.find('\n') + 1;
  const std::string ruler = content.substr(second, content.find('\n', second) - second);
  if (second == 0 || ruler.find("- -") == std::string::npos ||
      ruler.find_first_not_of("- ") != std::string::npos)
    return;
  std::fill_n(content.begin() + static_cast<std::ptrdiff_t>(second), ruler.size(), ' ');
  std::size_t column = 0;
  for (char& c : content) {
    if (c == ' ' && column > 0 && column < ruler.size() && ruler[column] == ' ' && ruler[column - 1] == '-')
      c = '|';
    column = c == '\n' ? 0 : column + 1;
  }
}

void uncomment_header(std::string& content) {
  std::size_t header = std::string::npos;
  std::size_t line = 0;
  for (; line < content.size() && content[line] == '#';
       line = std::min(content.size(), content.find('\n', line)) + 1)
    header = line;
  if (header == std::string::npos || line >= content.size()) return;
  // The line below must be a row with as many fields, and the comment no heading of a first column that
  // counts rows.
  const auto fields = [&](std::size_t start) {
    std::string text = content.substr(start, content.find('\n', start) - start);
    std::ranges::replace_if(
        text, [](char c) { return c == ',' || c == ';' || c == '\t' || c == '|'; }, ' ');
    std::vector<std::string> words;
    for (const std::string_view word : split_at(text, ' ')) {
      if (!word.empty()) words.emplace_back(word);
    }
    return words;
  };
  const std::vector<std::string> below = fields(line);
  if (fields(header + 1).size() == below.size() && std::ranges::any_of(below, looks_numeric))
    content[header] = ' ';
}

std::vector<std::string> command_templates(
    const std::vector<std::pair<std::string, std::string>>& commands_and_values,
    const std::string& placeholder) {
  std::map<std::string, int> shared;
  for (const auto& [command, value] : commands_and_values) {
    for (const std::string& reading : readings_of(command, value, placeholder)) ++shared[reading];
  }
  std::vector<std::string> templates;
  templates.reserve(commands_and_values.size());
  for (const auto& [command, value] : commands_and_values) {
    templates.push_back(std::ranges::max(readings_of(command, value, placeholder), {},
                                         [&](const std::string& reading) { return shared[reading]; }));
  }
  return templates;
}

}  // namespace evenspan
