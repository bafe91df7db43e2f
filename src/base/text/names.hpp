// Numbering names in the order of their first appearance.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace evenspan {

class NameIndex {
 public:
  /// The name's number; a new name gets the next one.
  int add(std::string_view name) {
    // Rows mostly move through the names as the last row did, and then no hashing is needed.
    const std::size_t guess = last_ + step_ < keys_.size() ? last_ + step_ : 0;
    const bool right = step_ <= 1 && guess < keys_.size() &&
                       (name.size() <= kShort ? keys_[guess] == short_key(name) : names_[guess] == name);
    return right ? static_cast<int>(last_ = guess) : look_up(name, key_of(name));
  }

  /// add() for each name. Names in no order each miss the cache, and here they wait for memory together.
  std::vector<int> add_all(std::span<const std::string_view> names);

  int size() const { return static_cast<int>(names_.size()); }
  const std::vector<std::string>& names() const { return names_; }

 private:
  static constexpr std::size_t kShort = 7;

  struct Slot {
    std::uint64_t key = 0;
    int number = -1;  ///< Negative while the slot is free.
  };

  /// A short name's bytes and length, which tell it from all others without a look at names_.
  static std::uint64_t short_key(std::string_view name) {
    std::uint64_t key = name.size();
    for (const char c : name) key = key << 8U | static_cast<unsigned char>(c);
    return key;
  }
  static std::uint64_t key_of(std::string_view name);
  std::size_t first_slot(std::uint64_t key) const;
  int look_up(std::string_view name, std::uint64_t key);
  void grow();

  std::vector<std::string> names_;
  std::vector<std::uint64_t> keys_;  ///< short_key(), or else a hash with its top bit set.
  std::vector<Slot> slots_;          ///< By open addressing; at most half full.
  std::size_t last_ = 0;
  std::size_t step_ = 0;  ///< From the name before the last, to the last.
};

/// The name if there are names, and else the number.
inline std::string name_or_number(const std::vector<std::string>& names, int index) {
  return names.empty() ? std::to_string(index) : names[index];
}

}  // namespace evenspan
