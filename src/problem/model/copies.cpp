#include "problem/model/copies.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "problem/model/limits.hpp"

namespace evenspan {
namespace {

template <class T, class Make>
void for_each_copy(std::vector<T>& values, const std::vector<int>& copies, Make make) {
  if (values.size() != copies.size()) return;
  std::vector<T> all;
  for (std::size_t own = 0; own < copies.size(); ++own) {
    for (int copy = 1; copy <= copies[own]; ++copy)
      all.push_back(copies[own] == 1 ? values[own] : make(values[own], copy));
  }
  values = std::move(all);
}

}  // namespace

std::int64_t machines_in(const InstanceData& data) {
  if (!data.speeds.empty()) return std::ssize(data.speeds);
  return data.copies.empty() ? data.machines
                             : std::accumulate(data.copies.begin(), data.copies.end(), std::int64_t{0});
}

void check_copies(std::int64_t tasks, std::int64_t machines) {
  check_size(tasks, std::min<std::int64_t>(machines, 1));
  if (machines > kMaxCopies && tasks > kMaxPairs / machines)
    throw InputError(fmt::format("{} tasks on {} machines pass the limit of {} like machines, or {} pairs",
                                 tasks, machines, kMaxCopies, kMaxPairs));
}

void check_speeds(const std::vector<double>& speeds) {
  for (const double speed : speeds) {
    if (!(speed >= kMinTime && std::isfinite(speed)))
      throw InputError(
          fmt::format("speeds has {}; each must be a finite number above 0, at least 1e-100", speed));
  }
}

void spell_out_copies(InstanceData& data) {
  if (data.copies.empty() && data.speeds.empty()) return;
  if (!data.speeds.empty() && (data.machines > 1 || !data.copies.empty()))
    throw InputError("speeds are for the times of one machine, without copies");
  check_speeds(data.speeds);
  if (data.copies.size() == 1) data.copies.resize(data.machines, data.copies[0]);
  if (!data.copies.empty() && std::ssize(data.copies) != data.machines)
    throw InputError(fmt::format("copies has {} values for {} machines; give one for all, or one for each",
                                 data.copies.size(), data.machines));
  for (const int count : data.copies) {
    if (count < 1) throw InputError(fmt::format("copies has {}; each must be 1 or more", count));
  }
  check_copies(data.tasks, machines_in(data));
  const std::vector<int> copies =
      data.speeds.empty() ? data.copies : std::vector(1, static_cast<int>(data.speeds.size()));
  const auto same = [](const auto& value, int) { return value; };
  for_each_copy(data.min_units, copies, same);
  for_each_copy(data.max_units, copies, same);
  for_each_copy(data.measured_units, copies, same);
  for_each_copy(data.machine_names, copies,
                [](const std::string& name, int copy) { return fmt::format("{}#{}", name, copy); });
  if (data.speeds.empty()) return;
  if (!data.measurements.empty())
    throw InputError("measured times say nothing of other speeds; give a number of like machines");
}

void check_at_speeds(const InstanceData& data) {
  if (data.speeds.empty()) return;
  const auto [slowest, fastest] = std::ranges::minmax(data.speeds);
  for (const std::vector<double>* times : {&data.a, &data.b}) {
    for (const double time : *times) {
      for (const double speed : {slowest, fastest}) {
        if (!valid_time(time / speed) || (time > 0 && time / speed == 0))
          throw InputError(fmt::format(
              "the time {} at the speed {} is out of range; a time is 0 or lies between 1e-100 and 1e100",
              time, speed));
      }
    }
  }
}

}  // namespace evenspan
