#include "model/names.hpp"

#include <algorithm>
#include <functional>
#include <utility>

#include "model/random.hpp"

namespace evenspan {

int NameIndex::look_up(std::string_view name) {
  if (2 * names_.size() >= slots_.size()) grow();
  const bool is_short = name.size() <= kShort;
  const std::uint64_t key = is_short ? short_key(name) : std::hash<std::string_view>()(name) | 1ULL << 63U;
  const std::size_t mask = slots_.size() - 1;
  std::size_t at = scramble(key) & mask;
  while (slots_[at] >= 0 && (keys_[slots_[at]] != key || (!is_short && names_[slots_[at]] != name)))
    at = (at + 1) & mask;
  if (slots_[at] < 0) {
    slots_[at] = size();
    names_.emplace_back(name);
    keys_.push_back(key);
  }
  step_ = slots_[at] - std::exchange(last_, slots_[at]);
  return slots_[at];
}

void NameIndex::grow() {
  slots_.assign(std::max<std::size_t>(16, 4 * slots_.size()), -1);
  for (int number = 0; number < size(); ++number) {
    std::size_t at = scramble(keys_[number]) & (slots_.size() - 1);
    while (slots_[at] >= 0) at = (at + 1) & (slots_.size() - 1);
    slots_[at] = number;
  }
}

}  // namespace evenspan
