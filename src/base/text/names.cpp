#include "base/text/names.hpp"

#include <algorithm>
#include <functional>
#include <utility>

#include "base/numeric/random.hpp"
#include "base/system/memory.hpp"

namespace evenspan {

std::uint64_t NameIndex::key_of(std::string_view name) {
  return name.size() <= kShort ? short_key(name) : std::hash<std::string_view>()(name) | 1ULL << 63U;
}

std::size_t NameIndex::first_slot(std::uint64_t key) const {
  return scramble(key) & (slots_.size() - 1);
}

std::vector<int> NameIndex::add_all(std::span<const std::string_view> names) {
  std::vector<int> numbers(names.size());
  // Names that come in order need no hashing.
  if (step_ <= 1 || names.empty()) {
    std::ranges::transform(names, numbers.begin(), [&](std::string_view name) { return add(name); });
    return numbers;
  }
  std::vector<std::uint64_t> keys(names.size());
  std::ranges::transform(names, keys.begin(), key_of);
  for (const std::uint64_t key : keys) __builtin_prefetch(&slots_[first_slot(key)]);
  if (names[0].size() > kShort) {
    const auto likely = [&](std::uint64_t key) {
      return &names_[std::max(0, slots_[first_slot(key)].number)];
    };
    for (const std::uint64_t key : keys) __builtin_prefetch(likely(key));
    for (const std::uint64_t key : keys) __builtin_prefetch(likely(key)->data());
  }
  for (std::size_t j = 0; j < names.size(); ++j) numbers[j] = look_up(names[j], keys[j]);
  return numbers;
}

int NameIndex::look_up(std::string_view name, std::uint64_t key) {
  if (2 * names_.size() >= slots_.size()) grow();
  const auto holds_another = [&](const Slot& slot) {
    return slot.number >= 0 && (slot.key != key || (name.size() > kShort && names_[slot.number] != name));
  };
  std::size_t at = first_slot(key);
  while (holds_another(slots_[at])) at = (at + 1) & (slots_.size() - 1);
  Slot& slot = slots_[at];
  if (slot.number < 0) {
    slot = {key, size()};
    names_.emplace_back(name);
    keys_.push_back(key);
  }
  step_ = slot.number - std::exchange(last_, slot.number);
  return slot.number;
}

void NameIndex::grow() {
  const std::size_t count = std::max<std::size_t>(16, 4 * slots_.size());
  slots_.clear();
  reserve_large(slots_, count);
  slots_.resize(count);
  for (int number = 0; number < size(); ++number) {
    std::size_t at = first_slot(keys_[number]);
    while (slots_[at].number >= 0) at = (at + 1) & (count - 1);
    slots_[at] = {keys_[number], number};
  }
}

}  // namespace evenspan
