// Large buffers.
#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <memory>

namespace evenspan {

inline constexpr std::size_t kHugePage = std::size_t{2} << 20U;

/// Asks for huge pages under memory not yet touched. Without them, page faults cost as much as parsing does.
inline void prefer_huge_pages(void* start, std::size_t bytes) {
  if (std::align(kHugePage, kHugePage, start, bytes) != nullptr)
    madvise(start, bytes / kHugePage * kHugePage, MADV_HUGEPAGE);
}

template <class Container>
void reserve_large(Container& container, std::size_t count) {
  container.reserve(count);
  prefer_huge_pages(container.data(), count * sizeof(typename Container::value_type));
}

}  // namespace evenspan
