#include "solver/construct/paper.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>
#include <utility>

#include "base/numeric/kernels.hpp"
#include "problem/model/kinds.hpp"
#include "problem/model/limits.hpp"
#include "solver/construct/equal_split.hpp"
#include "solver/construct/least_loaded.hpp"

namespace evenspan {
namespace {

/// A partial assignment with each machine's scaled load under the equal split.
class Builder {
 public:
  explicit Builder(const Instance& instance)
      : instance_(instance),
        times_(instance),
        machines_(instance.machines()),
        loads_(machines_),
        assignment_(instance.tasks()) {}

  double load_with(int task, int machine) const { return loads_[machine] + times_.time(task, machine); }

  void place(int task, int machine) {
    loads_[machine] = load_with(task, machine);
    assignment_[task] = machine;
  }

  /// Step 6.
  std::vector<int> finish(std::span<const int> tasks, bool earliest_end = false) {
    if (instance_.has_bars() || earliest_end || machines_ > 10) {
      deal_by_heaps(tasks, earliest_end);
    } else {
      machines_ <= 2   ? deal<2>(tasks)
      : machines_ <= 4 ? deal<4>(tasks)
      : machines_ <= 7 ? deal<7>(tasks)
                       : deal<10>(tasks);
    }
    return std::move(assignment_);
  }

 private:
  /// Machines share a heap where only their loads tell them apart.
  void deal_by_heaps(std::span<const int> tasks, bool earliest_end) {
    const bool by_kinds = instance_.has_bars() || earliest_end;
    LeastLoaded heaps(by_kinds ? MachineKinds(instance_).of : std::vector<int>(machines_), loads_);
    for (const int task : tasks) {
      int best = 0;
      LeastLoaded::Entry least{kInfinity, machines_};
      for (int group = 0; by_kinds && group < heaps.groups(); ++group) {
        LeastLoaded::Entry entry = heaps.least(group);
        if (instance_.barred(task, entry.machine)) continue;
        if (earliest_end) entry.load += times_.time(task, entry.machine);
        if (!(entry < least)) continue;
        best = group;
        least = entry;
      }
      const int machine = assignment_[task] = heaps.least(best).machine;
      heaps.add(best, times_.time(task, machine));
    }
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

  const Instance& instance_;
  EqualSplit times_;
  int machines_;
  std::vector<double> loads_;
  std::vector<int> assignment_;
};

/// m times each task's mean over the machines that it may run on.
void sum_allowed(const Instance& instance, const EqualSplit& times, std::vector<double>& sums) {
  const int m = instance.machines();
  for (int i = 0; i < instance.tasks(); ++i) {
    int allowed = 0;
    for (int k = 0; k < m; ++k) {
      if (instance.barred(i, k)) continue;
      sums[i] += times.time(i, k);
      ++allowed;
    }
    if (allowed < m) sums[i] = sums[i] * m / allowed;
  }
}

/// The same with the copies of a machine taken together.
void sum_by_originals(const Instance& instance, const EqualSplit& times, std::vector<double>& sums) {
  const InstanceData& data = instance.data();
  std::vector<Load> factors(data.machines);
  std::vector<double> counts(data.machines);
  for (int k = 0; k < instance.machines(); ++k) {
    const int own = InstanceAccess::stored_machine(instance, k);
    factors[own].a += static_cast<double>(instance.units()) / instance.speed(k);
    factors[own].b += times.weight(k) / instance.speed(k);
    ++counts[own];
  }
  for (std::size_t i = 0, at = 0; i < sums.size(); ++i) {
    double allowed = 0;
    for (int own = 0; own < data.machines; ++own, ++at) {
      if (data.a[at] == kBarred) continue;
      sums[i] += factors[own].a * data.a[at] + factors[own].b * InstanceAccess::stored_b(instance)[at];
      allowed += counts[own];
    }
    if (allowed < instance.machines()) sums[i] = sums[i] * instance.machines() / allowed;
  }
}

/// Step 4: each of the first m tasks starts the lowest empty machine that it may run on. Returns the others.
std::vector<int> place_head(const Instance& instance, const TaskList& list, Builder& builder) {
  const int m = instance.machines();
  const int head = std::min(m, instance.tasks());
  std::vector<int> left;
  left.reserve(list.order.size());
  std::vector<bool> started(instance.has_bars() ? m : 0);
  for (int place = 0, first_empty = 0; place < head; ++place) {
    const int task = list.order[place];
    int k = place;
    if (instance.has_bars()) {
      while (started[first_empty]) ++first_empty;
      for (k = first_empty; k < m && (started[k] || instance.barred(task, k));) ++k;
      if (k < m) started[k] = true;
    }
    k < m ? builder.place(task, k) : left.push_back(task);
  }
  left.insert(left.end(), list.order.begin() + head, list.order.end());
  return left;
}

/// Step 5 for one machine: it takes the last tasks that it may run, at most so many, while its load stays
/// within T_avg. Returns whether it took any.
bool fill_machine(const Instance& instance, const TaskList& list, int machine, int most,
                  std::vector<int>& left, Builder& builder) {
  const double squared = static_cast<double>(instance.machines()) * instance.machines();
  const auto before = std::ssize(left);
  auto place = before;
  for (; place > 0 && most > 0; --place) {
    int& task = left[place - 1];
    if (instance.has_bars() && instance.barred(task, machine)) continue;
    if (builder.load_with(task, machine) * squared > list.total) break;
    builder.place(std::exchange(task, -1), machine);
    --most;
  }
  left.erase(std::remove(left.begin() + place, left.end(), -1), left.end());
  return std::ssize(left) < before;
}

}  // namespace

TaskList::TaskList(const Instance& instance) : order(instance.tasks()) {
  const int n = instance.tasks();
  std::vector<double> sums(n);
  // Machine by machine, the sums round as those of a whole matrix do. That is kept where it is cheap.
  constexpr double kFewPairs = 1e6;
  const bool copies = InstanceAccess::has_copies(instance);
  if (const EqualSplit times(instance); copies && 1.0 * n * instance.machines() > kFewPairs) {
    sum_by_originals(instance, times, sums);
  } else if (copies || instance.has_bars() || times.limited()) {
    sum_allowed(instance, times, sums);
  } else {
    kernel::row_sums(instance.a().data(), instance.b().data(), n, instance.machines(),
                     static_cast<double>(instance.units()), instance.machines(), sums.data());
  }
  total = std::accumulate(sums.begin(), sums.end(), 0.0);
  if (n <= kMostRanked) {
    kernel::order_falling(sums.data(), n, order.data());
  } else {
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](int x, int y) { return sums[x] > sums[y]; });
  }
}

std::vector<int> paper_assignment(const Instance& instance, const TaskList& list, PaperSteps steps) {
  Builder builder(instance);
  std::vector<int> left = steps.head ? place_head(instance, list, builder) : list.order;
  const bool rounds = steps.fill == PaperSteps::Fill::round_robin;
  const auto is_full = [&](int k) {
    return !fill_machine(instance, list, k, rounds ? 1 : instance.tasks(), left, builder);
  };
  if (steps.fill == PaperSteps::Fill::in_turn) {
    for (int k = 0; k < instance.machines(); ++k) is_full(k);
  }
  std::vector<int> open(rounds ? instance.machines() : 0);
  std::iota(open.begin(), open.end(), 0);
  while (!open.empty()) std::erase_if(open, is_full);
  return builder.finish(left, steps.earliest_end);
}

std::vector<int> lpt_assignment(const Instance& instance, const TaskList& list) {
  return Builder(instance).finish(list.order);
}

}  // namespace evenspan
