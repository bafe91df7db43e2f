// Light loops over many tasks, in fixed chunks so that threads change nothing.
#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <vector>

#include "base/system/parallel.hpp"

namespace evenspan {

inline constexpr std::size_t kChunkedTasks = 8192;

/// Calls body(chunk's number, chunk's tasks).
template <class Body>
void for_chunks(std::span<const int> tasks, const Body& body) {
  if (tasks.size() <= kChunkedTasks) return body(0, tasks);
  parallel_for((tasks.size() + kChunkedTasks - 1) / kChunkedTasks, 2.0 * kChunkedTasks,
               [&](std::size_t chunk) {
                 const std::span<const int> rest = tasks.subspan(chunk * kChunkedTasks);
                 body(chunk, rest.first(std::min(kChunkedTasks, rest.size())));
               });
}

template <class Body>
void for_each_of(std::span<const int> tasks, const Body& body) {
  for_chunks(tasks, [&](std::size_t, std::span<const int> own) { std::ranges::for_each(own, body); });
}

/// `start` plus term(task) for each task.
template <class Term>
double sum_over(std::span<const int> tasks, double start, const Term& term) {
  const auto add = [&](std::span<const int> own, double sum) {
    for (const int task : own) sum += term(task);
    return sum;
  };
  if (tasks.size() <= kChunkedTasks) return add(tasks, start);
  std::vector<double> sums(tasks.size() / kChunkedTasks + 1);
  for_chunks(tasks, [&](std::size_t chunk, std::span<const int> own) { sums[chunk] = add(own, 0); });
  return std::accumulate(sums.begin(), sums.end(), start);
}

}  // namespace evenspan
