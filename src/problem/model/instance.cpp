#include "evenspan/instance.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <mutex>
#include <utility>

#include "base/system/memory.hpp"
#include "base/text/names.hpp"
#include "problem/model/copies.hpp"
#include "problem/model/limits.hpp"
#include "problem/model/rules.hpp"

namespace evenspan {
namespace {

/// Returns whether some time is kBarred, which only `a` may be.
bool check_matrix(const char* name, std::vector<double>& times, const InstanceData& data) {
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
  if (faults == 0) return false;
  const auto allowed = [&](double time) {
    return valid_time(time) || (time == kBarred && &times == &data.a);
  };
  const std::size_t at = std::ranges::find_if_not(times, allowed) - times.begin();
  if (at == times.size()) return true;
  throw InputError(fmt::format("{}[{}][{}] = {} {}", name, at / machines, at % machines, times[at],
                               time_fault(times[at])));
}

/// A barred pair's b is of no account, so it becomes 0.
void settle_bars(InstanceData& data) {
  const auto machines = static_cast<std::size_t>(data.machines);
  for (int i = 0; i < data.tasks; ++i) {
    std::size_t barred = 0;
    for (std::size_t at = i * machines; at < (i + 1) * machines; ++at) {
      if (data.a[at] != kBarred) continue;
      ++barred;
      if (at < data.b.size()) data.b[at] = 0;
    }
    if (barred == machines)
      throw InputError(fmt::format("task {} is barred from every machine; it needs at least one",
                                   name_or_number(data.task_names, i)));
  }
}

double limit_of(const std::vector<double>& limits, int machine, double none) {
  return limits.empty() ? none : limits[limits.size() == 1 ? 0 : machine];
}

/// One for each machine, or nothing where they limit none.
std::vector<double> each_limit(std::vector<double> limits, int machines, double none) {
  if (std::ranges::count(limits, none) == std::ssize(limits)) return {};
  limits.resize(machines, limits[0]);
  return limits;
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

void check_ranges(const InstanceData& data, int machines) {
  if (!data.measured_units.empty() && std::ssize(data.measured_units) != machines) {
    throw InputError(
        fmt::format("measured_units has {} ranges for {} machines", data.measured_units.size(), machines));
  }
  for (const UnitRange& range : data.measured_units) {
    if (!(range.low > 0 && range.low <= range.high && std::isfinite(range.high))) {
      throw InputError(fmt::format("measured_units has the range {} to {}; it needs 0 < low <= high",
                                   range.low, range.high));
    }
  }
}

/// Pages that are only ever read share the system's page of zeros, and take no memory.
std::shared_ptr<const double> zeros(std::size_t count) {
  auto* values = static_cast<double*>(std::calloc(count, sizeof(double)));
  if (values == nullptr) throw std::bad_alloc();
  prefer_huge_pages(values, count * sizeof(double));
  return {values, std::free};
}

void sort_measurements(InstanceData& data) {
  const auto place = [](const Measurement& one) { return std::tuple(one.task, one.machine, one.units); };
  const auto refuse = [](const Measurement& one, const char* cause) {
    throw InputError(fmt::format("measurements has [{}, {}, {}, {}], which {}", one.task, one.machine,
                                 one.units, one.time, cause));
  };
  for (const Measurement& one : data.measurements) {
    if (one.task < 0 || one.task >= data.tasks || one.machine < 0 || one.machine >= data.machines)
      refuse(one, "names no pair; tasks and machines count from 0");
    if (!(one.units >= 1e-12 && one.units <= kMaxUnits && one.time >= 0 && one.time <= kMaxTime))
      refuse(one, "needs units from 1e-12 to 1e12, and a time from 0 to 1e100");
  }
  std::ranges::sort(data.measurements, {}, place);
  if (const auto twice = std::ranges::adjacent_find(data.measurements, {}, place);
      twice != data.measurements.end())
    refuse(*twice, "is not the only one for its pair and units; give their mean");
}

}  // namespace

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

void check_limits(const std::vector<double>& min_units, const std::vector<double>& max_units, int machines,
                  std::optional<std::int64_t> units, const std::vector<std::string>& names) {
  if (min_units.empty() && max_units.empty()) return;
  for (const auto& [key, count] :
       {std::pair{"min_units", std::ssize(min_units)}, {"max_units", std::ssize(max_units)}}) {
    if (count > 1 && count != machines)
      throw InputError(fmt::format("{} has {} values for {} machines; give one for all, or one for each", key,
                                   count, machines));
  }
  double claimed = 0;
  for (int k = 0; k < machines; ++k) {
    const double least = limit_of(min_units, k, 0);
    const double most = limit_of(max_units, k, kInfinity);
    const auto refuse = [&](const std::string& why) {
      throw InputError(fmt::format("machine {} has {}", name_or_number(names, k), why));
    };
    if (!(least >= 0 && least <= static_cast<double>(kMaxUnits) && least == std::floor(least)))
      refuse(fmt::format("min_units = {}; it must be a whole number from 0 to 1e12", least));
    if (least > most) refuse(fmt::format("min_units = {} above its max_units = {}", least, most));
    if (!(most >= 1 && most == std::floor(most)))
      refuse(fmt::format("max_units = {}; it must be a whole number, 1 or more", most));
    claimed += std::max(1.0, least);
    if (units && claimed > static_cast<double>(*units))
      refuse(
          fmt::format("too few units left: with min_units, and at least one each, the machines need {} "
                      "units, but there are only {}",
                      fewest_units(min_units, machines), *units));
  }
}

std::int64_t fewest_units(const std::vector<double>& min_units, int machines) {
  constexpr double kMostCounted = 1e18;
  double claimed = 0;
  for (int k = 0; k < machines; ++k) claimed += std::max(1.0, limit_of(min_units, k, 0));
  return static_cast<std::int64_t>(std::min(kMostCounted, claimed));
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
    if (instance.barred(i, assignment[i])) {
      throw InputError(fmt::format("task {} is on machine {}, from which it is barred",
                                   name_or_number(instance.task_names(), i),
                                   name_or_number(instance.machine_names(), assignment[i])));
    }
  }
}

Instance::Instance(InstanceData data, std::int64_t units) {
  check_size(data.tasks, data.machines);
  has_bars_ = check_matrix("a", data.a, data);

  check_names("task", data.task_names, data.tasks);
  sort_measurements(data);
  spell_out_copies(data);
  const auto machines = static_cast<int>(machines_in(data));
  check_names("machine", data.machine_names, machines);
  if (has_bars_) settle_bars(data);
  if (!data.b.empty()) check_matrix("b", data.b, data);
  check_at_speeds(data);
  check_ranges(data, machines);
  hold(std::move(data), units);
}

struct Instance::Copies {
  std::vector<int> stored;     ///< By machine.
  std::vector<int> originals;  ///< By stored machine.
  std::once_flag built;
  std::vector<double> a;
  std::shared_ptr<const double> b;

  const Copies& whole(const Instance& instance) {
    std::call_once(built, [&] {
      check_size(instance.tasks(), instance.machines());
      const auto lay_out = [&](const double* times) {
        std::vector<double> matrix;
        reserve_large(matrix, stored.size() * instance.tasks());
        for (int i = 0; i < instance.tasks(); ++i) {
          for (int k = 0; k < instance.machines(); ++k) matrix.push_back(instance.time(times, i, k));
        }
        return matrix;
      };
      a = lay_out(instance.a_);
      if (instance.data_->b.empty()) {
        b = zeros(a.size());
      } else {
        const auto owner = std::make_shared<const std::vector<double>>(lay_out(instance.b_.get()));
        b = {owner, owner->data()};
      }
    });
    return *this;
  }
};

void Instance::hold(InstanceData data, std::int64_t units) {
  machines_ = static_cast<int>(machines_in(data));
  check_units(units, machines_);
  check_limits(data.min_units, data.max_units, machines_, units, data.machine_names);
  units_ = units;
  min_units_ = each_limit(std::exchange(data.min_units, {}), machines_, 0);
  max_units_ = each_limit(std::exchange(data.max_units, {}), machines_, kInfinity);
  if (machines_ > data.machines || !data.speeds.empty()) {
    copies_ = std::make_shared<Copies>();
    for (int own = 0; own < data.machines; ++own) {
      copies_->originals.push_back(static_cast<int>(copies_->stored.size()));
      copies_->stored.insert(copies_->stored.end(), data.speeds.empty() ? data.copies[own] : machines_, own);
    }
    stored_ = copies_->stored.data();
    for (Measurement& one : data.measurements) one.machine = copies_->originals[one.machine];
  }
  data_ = std::make_shared<const InstanceData>(std::move(data));
  a_ = data_->a.data();
  b_ = data_->b.empty() ? zeros(data_->a.size()) : std::shared_ptr<const double>(data_, data_->b.data());
}

std::span<const double> Instance::a() const {
  return copies_ ? copies_->whole(*this).a : data_->a;
}

std::span<const double> Instance::b() const {
  return {copies_ ? copies_->whole(*this).b.get() : b_.get(), static_cast<std::size_t>(tasks()) * machines_};
}

int Instance::original(int machine) const {
  return copies_ ? copies_->originals[stored_[machine]] : machine;
}

Instance Instance::with_units(std::int64_t units) const {
  return with_limits(units, min_units_, max_units_);
}

Instance Instance::with_limits(std::int64_t units, std::vector<double> min_units,
                               std::vector<double> max_units) const {
  check_units(units, machines());
  check_limits(min_units, max_units, machines(), units, machine_names());
  Instance copy = *this;
  copy.units_ = units;
  copy.min_units_ = each_limit(std::move(min_units), machines(), 0);
  copy.max_units_ = each_limit(std::move(max_units), machines(), kInfinity);
  return copy;
}

Instance InstanceAccess::trusted(InstanceData data, std::int64_t units, bool has_bars) {
  Instance instance;
  instance.hold(std::move(data), units);
  instance.has_bars_ = has_bars;
  return instance;
}

}  // namespace evenspan
