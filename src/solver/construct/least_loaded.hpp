// The least loaded machine of each group, as loads rise.
#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <vector>

namespace evenspan {

/// A binary heap for each group. Ties go to the lowest machine.
class LeastLoaded {
 public:
  struct Entry {
    double load;
    int machine;

    bool operator<(const Entry& other) const {
      return load != other.load ? load < other.load : machine < other.machine;
    }
  };

  /// Groups are numbered from 0. Without `loads`, all are 0.
  explicit LeastLoaded(const std::vector<int>& group_of, std::span<const double> loads = {})
      : starts_(std::ranges::max(group_of) + 3), entries_(group_of.size()) {
    for (const int group : group_of) ++starts_[group + 2];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (int k = 0; k < std::ssize(group_of); ++k)
      entries_[starts_[group_of[k] + 1]++] = {loads.empty() ? 0 : loads[k], k};
    for (int group = 0; group < groups() && !loads.empty(); ++group)
      std::sort(entries_.begin() + starts_[group], entries_.begin() + starts_[group + 1]);
  }

  int groups() const { return static_cast<int>(starts_.size()) - 2; }
  const Entry& least(int group) const { return entries_[starts_[group]]; }
  /// Its two least loaded machines are among these.
  std::span<const Entry> front(int group) const {
    return std::span(entries_).subspan(starts_[group], std::min(3, starts_[group + 1] - starts_[group]));
  }

  /// Raises the load of least(group).
  void add(int group, double time) {
    Entry* const heap = &entries_[starts_[group]];
    const int size = starts_[group + 1] - starts_[group];
    const Entry raised{heap[0].load + time, heap[0].machine};
    int place = 0;
    for (int child = 1; child < size; child = 2 * place + 1) {
      child += child + 1 < size && heap[child + 1] < heap[child] ? 1 : 0;
      if (raised < heap[child]) break;
      heap[place] = heap[child];
      place = child;
    }
    heap[place] = raised;
  }

 private:
  std::vector<int> starts_;
  std::vector<Entry> entries_;
};

}  // namespace evenspan
