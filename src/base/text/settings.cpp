#include "base/text/settings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "base/text/ranges.hpp"
#include "base/text/text.hpp"

namespace evenspan {

std::vector<Setting> settings_after(std::string_view name, std::string_view spelling,
                                    std::optional<std::span<const std::string_view>> keys) {
  const auto refuse = [&](const std::string& cause) {
    throw InputError(fmt::format(
        "{}: {}; {}", shown(spelling), cause,
        !keys ? "write each setting as :KEY=VALUE"
        : keys->empty()
            ? fmt::format("{} takes no settings", name)
            : fmt::format("the settings of {} are {}, each as :KEY=VALUE", name, fmt::join(*keys, ", "))));
  };
  const auto in_word = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; };
  std::vector<Setting> settings;
  if (name.size() == spelling.size()) return settings;
  if (spelling.find_first_of(", \t\n", name.size()) != std::string_view::npos)
    refuse("it has a comma or a blank");
  if (utf8_prefix(spelling) < spelling.size()) refuse("it is not UTF-8 text");
  for (const std::string_view part : split_at(spelling.substr(name.size() + 1), ':')) {
    const std::size_t equals = part.find('=');
    if (equals == std::string_view::npos && !settings.empty() && !part.empty() && part[0] >= '0' &&
        part[0] <= '9') {
      settings.back().value.append(":").append(part);
      continue;
    }
    std::string key(part.substr(0, equals));
    std::ranges::replace(key, '-', '_');
    if (keys ? std::ranges::count(*keys, key) == 0 : key.empty() || !std::ranges::all_of(key, in_word))
      refuse(fmt::format("there is no setting {}", shown(part.substr(0, equals))));
    if (equals == std::string_view::npos || equals + 1 == part.size())
      refuse(fmt::format("{} has no value", key));
    if (std::ranges::count(settings, key, &Setting::key) > 0) refuse(fmt::format("{} is given twice", key));
    settings.push_back({std::move(key), std::string(part.substr(equals + 1))});
  }
  return settings;
}

}  // namespace evenspan
