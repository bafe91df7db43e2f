// A name with settings, as in "search:effort=0.1:seed=3".
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace evenspan {

struct Setting {
  std::string key;  ///< With _ for -.
  std::string value;
};

inline std::string_view name_before_settings(std::string_view spelling) {
  return spelling.substr(0, spelling.find(':'));
}

/// A part without = belongs to the value before it, as in "betas=3:24:3". Throws InputError for a key that is
/// not among `keys` or comes twice, and for an empty value. Without `keys`, any word is one.
std::vector<Setting> settings_after(std::string_view name, std::string_view spelling,
                                    std::optional<std::span<const std::string_view>> keys);

inline std::vector<Setting> settings_in(std::string_view spelling, std::span<const std::string_view> keys) {
  return settings_after(name_before_settings(spelling), spelling, keys);
}

}  // namespace evenspan
