#include "problem/model/problem.hpp"

#include <algorithm>
#include <cstring>
#include <set>

#include "base/system/memory.hpp"
#include "base/system/parallel.hpp"
#include "problem/model/limits.hpp"

namespace evenspan {
namespace {

/// Every block of tasks writes to every page, so the first would otherwise wait for all of them alone.
void claim_pages(std::span<double> matrix, const Deadline& deadline) {
  prefer_huge_pages(matrix.data(), matrix.size_bytes());
  constexpr std::size_t kStep = kHugePage / sizeof(double);
  parallel_for(matrix.size() / kStep, 1e5, [&](std::size_t page) {
    if (!deadline.passed()) matrix[page * kStep] = 0;
  });
}

}  // namespace

Problem::Problem(const Instance& source, bool is_divisible, const Deadline& deadline)
    : Lattice(source, is_divisible, deadline),
      instance(source),
      divisible(is_divisible),
      tasks(source.tasks()),
      machines(source.machines()),
      units(static_cast<double>(source.units())),
      allowed_(instance, is_divisible),
      same_times_(lowest_with_same_times(source)),
      machine_kinds_(same_times_, allowed_),
      offsets_(machines) {
  constexpr int kBlock = 256;
  constexpr double kQuickPairs = 1e4;
  std::vector<int> distinct;
  for (int k = 0; k < machines; ++k) {
    offsets_[k] = same_times_[k] == k ? distinct.size() * tasks : offsets_[same_times_[k]];
    if (same_times_[k] == k) distinct.push_back(k);
  }
  check_size(tasks, std::ssize(distinct));
  for (std::shared_ptr<double[]>* matrix : {&a_, &b_}) {
    *matrix = std::make_unique_for_overwrite<double[]>(distinct.size() * tasks);
    claim_pages({matrix->get(), distinct.size() * tasks}, deadline);
  }
  parallel_for((tasks + kBlock - 1) / kBlock, 4.0 * kBlock * static_cast<double>(distinct.size()),
               [&](std::size_t block) {
                 if (pairs() > kQuickPairs && deadline.passed()) return;
                 const int first = static_cast<int>(block) * kBlock;
                 for (const int k : distinct) {
                   for (int i = first; i < std::min(tasks, first + kBlock); ++i) {
                     a_[offsets_[k] + i] = source.a(i, k);
                     b_[offsets_[k] + i] = source.b(i, k);
                   }
                 }
               });
}

Problem::Problem(const Problem& other, bool is_divisible)
    : Lattice(other.as_divisible(is_divisible)),
      instance(other.instance),
      divisible(is_divisible),
      tasks(other.tasks),
      machines(other.machines),
      units(other.units),
      allowed_(instance, is_divisible),
      same_times_(other.same_times_),
      machine_kinds_(same_times_, allowed_),
      offsets_(other.offsets_),
      a_(other.a_),
      b_(other.b_) {}

const TaskKinds& Problem::task_kinds() const {
  std::call_once(task_kinds_found_, [&] {
    const InstanceData& data = instance.data();
    const auto length = static_cast<std::size_t>(data.machines);
    const auto compare = [&](const double* times, int one, int other) {
      return std::memcmp(times + one * length, times + other * length, sizeof(double) * length);
    };
    const auto before = [&](int one, int other) {
      const int by_a = compare(data.a.data(), one, other);
      return (by_a != 0 ? by_a : compare(InstanceAccess::stored_b(instance), one, other)) < 0;
    };
    std::set<int, decltype(before)> seen(before);
    task_kinds_.next.resize(tasks);
    for (int i = 0; i < tasks; ++i) {
      const int lowest = task_kinds_.lowest.emplace_back(*seen.insert(i).first);
      task_kinds_.next[i] = i;
      std::swap(task_kinds_.next[i], task_kinds_.next[lowest]);
      task_kinds_.any |= lowest != i;
    }
  });
  return task_kinds_;
}

}  // namespace evenspan
