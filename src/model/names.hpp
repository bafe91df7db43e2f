// Numbering names in the order of their first appearance.
#pragma once

#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace evenspan {

class NameIndex {
 public:
  /// The name's number; a new name gets the next one.
  int add(std::string_view name) {
    // Rows mostly repeat the last name, go on to the next or start again, and none of that needs hashing.
    for (const std::size_t guess : {last_, last_ + 1, std::size_t{0}}) {
      if (guess < names_.size() && names_[guess] == name) return static_cast<int>(last_ = guess);
    }
    const auto [entry, fresh] = numbers_.try_emplace(std::string(name), names_.size());
    if (fresh) names_.emplace_back(name);
    return static_cast<int>(last_ = entry->second);
  }

  int size() const { return static_cast<int>(names_.size()); }
  const std::vector<std::string>& names() const { return names_; }

 private:
  std::vector<std::string> names_;
  std::unordered_map<std::string, std::size_t> numbers_;
  std::size_t last_ = 0;
};

/// The name if there are names, and else the number.
inline std::string name_or_number(const std::vector<std::string>& names, int index) {
  return names.empty() ? std::to_string(index) : names[index];
}

}  // namespace evenspan
