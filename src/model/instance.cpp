#include "evenspan/instance.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "model/limits.hpp"
#include "support/memory.hpp"
#include "support/names.hpp"

namespace evenspan {
namespace {

void check_matrix(const char* name, std::vector<double>& times, const InstanceData& data) {
  const auto machines = static_cast<std::size_t>(data.machines);
  if (times.size() != machines * data.tasks) {
    throw InputError(fmt::format("{} has {} values, but {} tasks on {} machines need {}", name, times.size(),
                                 data.tasks, machines, machines * data.tasks));
  }
  double faults = 0;
  double* values = times.data();
#pragma omp simd reduction(+ : faults)
  for (std::size_t at = 0; at < times.size(); ++at) {
    values[at] += 0.0;  // Turns -0 into 0.
    faults += valid_time(values[at]) ? 0.0 : 1.0;
  }
  if (faults == 0) return;
  const std::size_t at = std::ranges::find_if_not(times, valid_time) - times.begin();
  throw InputError(fmt::format("{}[{}][{}] = {} {}", name, at / machines, at % machines, times[at],
                               time_fault(times[at])));
}

void check_names(const char* kind, const std::vector<std::string>& names, int count) {
  if (!names.empty() && std::ssize(names) != count) {
    throw InputError(fmt::format("there are {} {} names for {} {}s", names.size(), kind, count, kind));
  }
  NameIndex seen;
  for (int j = 0; j < std::ssize(names); ++j) {
    const std::string& name = names[j];
    if (name.empty()) throw InputError(fmt::format("{} {} has an empty name", kind, j));
    if (seen.add(name) != j) {
      throw InputError(fmt::format("the {} name \"{}\" is used twice; names must differ", kind, name));
    }
  }
}

void check_ranges(const InstanceData& data) {
  if (!data.measured_units.empty() && std::ssize(data.measured_units) != data.machines) {
    throw InputError(fmt::format("measured_units has {} ranges for {} machines", data.measured_units.size(),
                                 data.machines));
  }
  for (const UnitRange& range : data.measured_units) {
    if (!(range.low > 0 && range.low <= range.high && std::isfinite(range.high))) {
      throw InputError(fmt::format("measured_units has the range {} to {}; it needs 0 < low <= high",
                                   range.low, range.high));
    }
  }
}

}  // namespace

std::string time_fault(double time) {
  if (std::isnan(time)) return "is not a number";
  if (time < 0) return "is negative; times must be 0 or more";
  if (std::isinf(time)) return "is infinite; to keep a task off a machine, give it a large finite time";
  return "is out of range; a time is 0 or lies between 1e-100 and 1e100";
}

void check_size(std::int64_t tasks, std::int64_t machines) {
  if (tasks < 1 || machines < 1) {
    throw InputError(
        fmt::format("an instance needs at least one task and one machine, not {} and {}", tasks, machines));
  }
  if (tasks > kMaxPairs / machines) {
    throw InputError(
        fmt::format("{} tasks on {} machines pass the limit of {} pairs", tasks, machines, kMaxPairs));
  }
}

void check_units(std::int64_t units, int machines) {
  if (units < machines) {
    throw InputError(fmt::format("units = {} is fewer than the {} machines; each machine needs at least one",
                                 units, machines));
  }
  if (units > kMaxUnits) throw InputError(fmt::format("units = {} passes the limit of {}", units, kMaxUnits));
}

void check_assignment(const Instance& instance, const std::vector<int>& assignment) {
  if (std::ssize(assignment) != instance.tasks()) {
    throw InputError(
        fmt::format("the assignment has {} entries for {} tasks", assignment.size(), instance.tasks()));
  }
  for (int i = 0; i < instance.tasks(); ++i) {
    if (assignment[i] < 0 || assignment[i] >= instance.machines()) {
      throw InputError(fmt::format("task {} is on machine {}, but machines run from 0 to {}", i,
                                   assignment[i], instance.machines() - 1));
    }
  }
}

Instance::Instance(InstanceData data, std::int64_t units) : units_(units) {
  check_size(data.tasks, data.machines);
  check_matrix("a", data.a, data);
  if (!data.b.empty()) check_matrix("b", data.b, data);
  check_names("task", data.task_names, data.tasks);
  check_names("machine", data.machine_names, data.machines);
  check_ranges(data);
  check_units(units, data.machines);
  hold(std::move(data));
}

void Instance::hold(InstanceData data) {
  data_ = std::make_shared<const InstanceData>(std::move(data));
  if (!data_->b.empty()) {
    b_ = {data_, data_->b.data()};
    return;
  }
  // Pages that are only ever read share the system's page of zeros, and take no memory.
  auto* zeros = static_cast<double*>(std::calloc(data_->a.size(), sizeof(double)));
  if (zeros == nullptr) throw std::bad_alloc();
  b_.reset(zeros, std::free);
  prefer_huge_pages(zeros, data_->a.size() * sizeof(double));
}

Instance Instance::with_units(std::int64_t units) const {
  check_units(units, machines());
  Instance copy = *this;
  copy.units_ = units;
  return copy;
}

Instance InstanceAccess::trusted(InstanceData data, std::int64_t units) {
  check_units(units, data.machines);
  Instance instance;
  instance.hold(std::move(data));
  instance.units_ = units;
  return instance;
}

}  // namespace evenspan
