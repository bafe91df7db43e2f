// Passes over the tasks, cut into tiles that threads share. The tiles depend on the instance alone, and their
// sums are added in order, so any threads give the same bits.
#pragma once

#include <algorithm>
#include <vector>

#include "base/numeric/lanes.hpp"
#include "base/system/parallel.hpp"

namespace evenspan::continuous {

struct Tile {
  std::size_t number;
  std::size_t first;  ///< A multiple of four.
  std::size_t end;    ///< Of its tasks.
  bool last;

  /// In a vector that has this size, since the last tile has the units and the padding too.
  std::size_t end_in(std::size_t size) const { return last ? size : end; }
};

class Tiles {
 public:
  Tiles() = default;
  Tiles(std::size_t tasks, std::size_t kinds) : tasks_(tasks), threads_(pool_threads()) {
    constexpr std::size_t kWanted = 64;
    constexpr std::size_t kLeastTasks = 1536;
    constexpr std::size_t kMostTasks = 8192;  // Its part of every vector then stays in the cache.
    constexpr std::size_t kLeastOfKind = 24;  // Tasks, since each tile has some upkeep for each kind.
    count_ = std::max<std::size_t>(
        1, tasks / std::max(kLeastOfKind * kinds, std::clamp(tasks / kWanted, kLeastTasks, kMostTasks)));
  }

  std::size_t size() const { return count_; }
  Tile operator[](std::size_t number) const {
    const auto start = [&](std::size_t j) { return tasks_ * j / count_ / kFour * kFour; };
    return {number, start(number), number + 1 == count_ ? tasks_ : start(number + 1), number + 1 == count_};
  }

  /// The same tiles, for use inside a loop of so many parts. They go to other threads only if some are left.
  Tiles within(std::size_t parts) const {
    Tiles inner = *this;
    if (parts >= threads_) inner.threads_ = 1;
    return inner;
  }

  /// Calls body(tile) for each. The caller must be inside with_wide_lanes().
  template <class Body>
  void each(const Body& body) const {
    constexpr std::size_t kPartsOfThread = 2;
    if (count_ == 1) return body(Tile{0, 0, tasks_, true});
    const std::size_t parts = threads_ == 1 ? 1 : std::min(count_, kPartsOfThread * threads_);
    const auto part = [&](std::size_t j) {
      with_wide_lanes([&] {
        for (std::size_t number = count_ * j / parts; number < count_ * (j + 1) / parts; ++number)
          body((*this)[number]);
      });
    };
    parallel_for(parts, kLongWork, std::cref(part));
  }

  /// The sum of body(tile), likewise.
  template <class Body>
  auto sum(const Body& body) const {
    if (count_ == 1) return body(Tile{0, 0, tasks_, true});
    struct alignas(kCacheLine) Term {
      decltype(body(Tile{})) value;
    };
    std::vector<Term> terms(count_);
    each([&](const Tile& tile) { terms[tile.number].value = body(tile); });
    for (std::size_t number = 1; number < count_; ++number) terms[0].value += terms[number].value;
    return terms[0].value;
  }

 private:
  static constexpr std::size_t kCacheLine = 64;

  std::size_t tasks_ = 0;
  std::size_t count_ = 1;
  std::size_t threads_ = 1;
};

/// Several sums of one pass.
template <std::size_t kCount>
struct Totals {
  Four of[kCount];

  void operator+=(const Totals& more) {
    for (std::size_t j = 0; j < kCount; ++j) of[j] += more.of[j];
  }
};

}  // namespace evenspan::continuous
