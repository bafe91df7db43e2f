#include "construct/paper.hpp"

#include <algorithm>
#include <numeric>

#include "model/kernels.hpp"

namespace evenspan {
namespace {

constexpr int kQuadraticSortLimit = 400;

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
    for (const int task : tasks) place(task, least_loaded());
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
  if (n <= kQuadraticSortLimit) {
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
