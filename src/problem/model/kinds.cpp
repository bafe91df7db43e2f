#include "problem/model/kinds.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <tuple>

#include "base/system/parallel.hpp"
#include "problem/model/limits.hpp"

namespace evenspan {
namespace {

/// All stored machines start as one kind, and each task parts those on which it differs. Unrelated machines
/// are all apart after a few tasks. Like ones never part, so ever longer runs of tasks are first looked
/// through in parallel.
std::vector<int> lowest_equal_stored(const Instance& instance) {
  const InstanceData& data = instance.data();
  const std::size_t tasks = data.tasks;
  std::vector<int> lowest(data.machines);
  std::vector<int> followers(data.machines - 1);
  std::iota(followers.begin(), followers.end(), 1);
  const auto times = [&](std::size_t task, int k) {
    return std::pair(data.a[task * data.machines + k],
                     InstanceAccess::stored_b(instance)[task * data.machines + k]);
  };
  std::map<std::pair<int, std::pair<double, double>>, int> parted;
  std::vector<char> parts;
  for (std::size_t first = 0; first < tasks && !followers.empty(); first += parts.size()) {
    parts.resize(std::min(tasks - first, first + 1));
    parallel_for(parts.size(), static_cast<Work>(followers.size()), [&](std::size_t j) {
      parts[j] = std::ranges::any_of(
                     followers, [&](int k) { return times(first + j, k) != times(first + j, lowest[k]); })
                     ? 1
                     : 0;
    });
    for (std::size_t task = first; task < first + parts.size(); ++task) {
      if (parts[task - first] == 0) continue;
      parted.clear();
      for (const int k : followers) {
        if (times(task, k) != times(task, lowest[k]))
          lowest[k] = parted.try_emplace({lowest[k], times(task, k)}, k).first->second;
      }
      std::erase_if(followers, [&](int k) { return lowest[k] == k; });
    }
  }
  return lowest;
}

}  // namespace

std::vector<int> lowest_with_same_times(const Instance& instance) {
  std::vector<int> stored = lowest_equal_stored(instance);
  if (!InstanceAccess::has_copies(instance)) return stored;
  std::map<std::pair<int, double>, int> seen;
  std::vector<int> lowest(instance.machines());
  for (int k = 0; k < instance.machines(); ++k)
    lowest[k] = seen.try_emplace({stored[InstanceAccess::stored_machine(instance, k)], instance.speed(k)}, k)
                    .first->second;
  return lowest;
}

MachineKinds::MachineKinds(const std::vector<int>& same_times, const AllowedUnits& allowed)
    : of(same_times.size()) {
  std::map<std::tuple<int, double, double>, int> seen;
  for (int k = 0; k < std::ssize(of); ++k) {
    const int lowest =
        allowed.limited()
            ? seen.try_emplace({same_times[k], allowed.least(k), allowed.most(k)}, k).first->second
            : same_times[k];
    of[k] = lowest == k ? size() : of[lowest];
    if (lowest == k) first.push_back(k);
  }
}

std::optional<DurationList> DurationList::of(const Instance& instance) {
  const InstanceData& data = instance.data();
  if (instance.has_bars() || std::ranges::any_of(data.b, [](double b) { return b > 0; }) ||
      std::ranges::max(lowest_equal_stored(instance)) > 0)
    return std::nullopt;
  DurationList list{std::vector<double>(data.tasks), data.speeds};
  for (std::size_t i = 0; i < list.durations.size(); ++i) list.durations[i] = data.a[i * data.machines];
  list.speeds.resize(instance.machines(), 1);
  return list;
}

}  // namespace evenspan
