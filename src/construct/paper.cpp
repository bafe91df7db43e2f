#include "construct/paper.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

#include "support/kernels.hpp"

namespace evenspan {
namespace {

/// A partial assignment with each machine's scaled load under the equal split.
class Builder {
 public:
  explicit Builder(const Instance& instance)
      : a_(instance.a().data()),
        b_(instance.b().data()),
        units_(static_cast<double>(instance.units())),
        machines_(instance.machines()),
        loads_(machines_),
        assignment_(instance.tasks()) {}

  double load_with(int task, int machine) const {
    const std::size_t at = static_cast<std::size_t>(task) * machines_ + machine;
    return loads_[machine] + (units_ * a_[at] + machines_ * b_[at]);
  }

  void place(int task, int machine) {
    loads_[machine] = load_with(task, machine);
    assignment_[task] = machine;
  }

  /// Step 6.
  std::vector<int> finish(std::span<const int> tasks) {
    if (machines_ <= 4) {
      deal<4>(tasks);
    } else if (machines_ <= 10) {
      deal<10>(tasks);
    } else {
      for (const int task : tasks) place(task, least_loaded());
    }
    return std::move(assignment_);
  }

 private:
  int least_loaded() const {
    int best = 0;
    double least = loads_[0];
    for (int k = 1; k < machines_; ++k) {
      best = loads_[k] < least ? k : best;
      least = std::min(least, loads_[k]);
    }
    return best;
  }

  /// A load's bits order as the load does. The last four, which are 0 for a whole number below 2^49 and
  /// rounding noise otherwise, give way to the machine, so that one minimum finds both.
  std::uint64_t key(int machine) const {
    return (std::bit_cast<std::uint64_t>(loads_[machine]) & ~15ULL) | machine;
  }

  /// Each step waits for the one before, so for few machines it pays to keep their keys sorted in registers.
  template <int kWidth>
  void deal(std::span<const int> tasks) {
    std::array<std::uint64_t, kWidth> keys{};
    for (int k = 0; k < kWidth; ++k) keys[k] = k < machines_ ? key(k) : ~0ULL;
    std::sort(keys.begin(), keys.end());
    for (const int task : tasks) {
      const auto machine = static_cast<int>(keys[0] & 15U);
      place(task, machine);
      const std::uint64_t raised = key(machine);
      keys[0] = std::min(raised, keys[1]);
      for (int j = 1; j + 1 < kWidth; ++j) keys[j] = std::min(std::max(raised, keys[j]), keys[j + 1]);
      keys[kWidth - 1] = std::max(raised, keys[kWidth - 1]);
    }
  }

  const double* a_;
  const double* b_;
  double units_;
  int machines_;
  std::vector<double> loads_;
  std::vector<int> assignment_;
};

}  // namespace

TaskList::TaskList(const Instance& instance) : order(instance.tasks()) {
  const int n = instance.tasks();
  std::vector<double> sums(n);
  kernels().row_sums(instance.a().data(), instance.b().data(), n, instance.machines(),
                     static_cast<double>(instance.units()), instance.machines(), sums.data());
  total = std::accumulate(sums.begin(), sums.end(), 0.0);
  if (n <= kMostRanked) {
    kernels().order_falling(sums.data(), n, order.data());
  } else {
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](int x, int y) { return sums[x] > sums[y]; });
  }
}

std::vector<int> paper_assignment(const Instance& instance, const TaskList& list) {
  const int m = instance.machines();
  Builder builder(instance);
  const int first = std::min(m, instance.tasks());
  for (int k = 0; k < first; ++k) builder.place(list.order[k], k);
  int end = instance.tasks();
  const double squared = static_cast<double>(m) * m;
  for (int k = 0; k < m; ++k) {
    while (end > first && builder.load_with(list.order[end - 1], k) * squared <= list.total) {
      builder.place(list.order[--end], k);
    }
  }
  return builder.finish(std::span(list.order).subspan(first, end - first));
}

std::vector<int> lpt_assignment(const Instance& instance, const TaskList& list) {
  return Builder(instance).finish(list.order);
}

}  // namespace evenspan
