// The tasks that may pay on a machine, at any of four pairs of units and a rate. Most tasks cost far more
// than their price there, so the passes that follow are short.
#pragma once

#include <algorithm>
#include <cassert>
#include <functional>
#include <span>
#include <vector>

#include "solver/continuous/mix.hpp"

namespace evenspan::continuous {

/// Numbered lists, each in a part for each tile. It is working space, which a thread reuses from kind to
/// kind.
class Shortlists {
 public:
  /// Makes list `number` of the tasks that cost less than `reach`, which is padded, in some lane. So it has
  /// all that do at higher rates. The lists before it must exist, and those after it are lost. The caller
  /// must be inside with_wide_lanes().
  void list(std::size_t number, const Tiles& tiles, const Kind& kind, const double* reach, Four rate,
            Four per_b) {
    // The padding's cost is infinite. So that it is never listed, no rate may be 0 or less.
    assert(!any(rate <= 0));
    if (parts_.size() < tiles.size()) parts_.resize(tiles.size());
    tiles.each([&](const Tile& tile) {
      Part& own = parts_[tile.number];
      if (own.ends.size() < number + 2) own.ends.resize(number + 2);
      const std::size_t room = own.ends[number] + padded(tile.end - tile.first);
      if (own.tasks.size() < room) own.tasks.resize(2 * room);
      const Four of_a[kFour] = {four(rate[0]), four(rate[1]), four(rate[2]), four(rate[3])};
      const Four of_b[kFour] = {four(per_b[0]), four(per_b[1]), four(per_b[2]), four(per_b[3])};
      int* next = own.tasks.data() + own.ends[number];
      each_four_tasks(kind, tile, [&](int i, Four a, Four b) {
        const Four cost = smaller(smaller(of_a[0] * a + of_b[0] * b, of_a[1] * a + of_b[1] * b),
                                  smaller(of_a[2] * a + of_b[2] * b, of_a[3] * a + of_b[3] * b));
        next = append_chosen(cost < four_at(reach + i), i, next);
      });
      own.ends[number + 1] = next - own.tasks.data();
    });
  }

  /// Rising.
  std::span<const int> tasks(std::size_t number, const Tile& tile) const {
    const Part& own = parts_[tile.number];
    return {own.tasks.data() + own.ends[number], own.tasks.data() + own.ends[number + 1]};
  }

 private:
  struct alignas(64) Part {
    std::vector<int> tasks;
    std::vector<std::size_t> ends;  ///< Of each list, after a first 0.
  };

  std::vector<Part> parts_;
};

/// A field of the four items from `first` on. Lanes past the last item repeat it.
template <class Items, class Field>
Four lanes_of(const Items& items, std::size_t first, const Field& field) {
  const auto at = [&](std::size_t lane) {
    return std::invoke(field, items[std::min(first + lane, items.size() - 1)]);
  };
  return Four{at(0), at(1), at(2), at(3)};
}

}  // namespace evenspan::continuous
