#include "problem/verify/schedule.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text/names.hpp"

namespace evenspan {
namespace {

void check_units(const Instance& instance, const Schedule& schedule, bool divisible,
                 const std::vector<bool>& parallel, std::vector<std::string>& violations) {
  if (std::ssize(schedule.units) != instance.machines()) {
    violations.push_back(fmt::format("there are units for {} machines, but the instance has {}",
                                     schedule.units.size(), instance.machines()));
    return;
  }
  // Real shares that were written in decimal may sum to a hair over. That passes if it goes away once each
  // machine gives up this part of its units, as far as its minimum allows, since no time then grows by more
  // than that part. The sum is of what the machines hold above their minima, where a small share keeps its
  // digits.
  const long double slack = divisible ? 1e-12L : 0;
  auto spare = static_cast<long double>(instance.units());
  long double held = 0;
  long double total = 0;
  for (int k = 0; k < instance.machines(); ++k) {
    const double units = schedule.units[k];
    std::string fault;
    if (!divisible && !(units >= 1 && units == std::floor(units)))
      fault = "each machine needs a whole number, 1 or more, unless units are divisible";
    if (divisible && !(units >= 0)) fault = "units cannot be negative";
    if (divisible && units == 0 && parallel[k]) fault = "its tasks would never end";
    if (!instance.min_units().empty() && units < instance.min_units()[k] && instance.min_units()[k] > 0)
      fault = fmt::format("its min_units is {}", instance.min_units()[k]);
    if (!instance.max_units().empty() && units > instance.max_units()[k])
      fault = fmt::format("its max_units is {}", instance.max_units()[k]);
    if (!fault.empty())
      violations.push_back(fmt::format("machine {} has {} units; {}",
                                       name_or_number(instance.machine_names(), k), units, fault));
    const long double least = instance.min_units().empty() ? 0 : instance.min_units()[k];
    spare -= least;
    held += std::max(std::min(0.0L, units - least), (units - least) - slack * units);
    total += units;
  }
  if (held > spare) {
    violations.push_back(fmt::format("the machines hold {} units, but there are only {}",
                                     static_cast<double>(total), instance.units()));
  }
}

}  // namespace

std::vector<std::string> find_violations(const Instance& instance, const Schedule& schedule, bool divisible) {
  std::vector<std::string> violations;
  if (std::ssize(schedule.assignment) != instance.tasks()) {
    violations.push_back(fmt::format("the assignment has {} entries for {} tasks", schedule.assignment.size(),
                                     instance.tasks()));
  }
  std::vector<bool> parallel(instance.machines());
  for (int i = 0; i < instance.tasks() && i < std::ssize(schedule.assignment); ++i) {
    const int k = schedule.assignment[i];
    if (k < 0 || k >= instance.machines()) {
      violations.push_back(fmt::format("task {} is on machine {}, but machines run from 0 to {}",
                                       name_or_number(instance.task_names(), i), k, instance.machines() - 1));
    } else if (instance.barred(i, k)) {
      violations.push_back(fmt::format("task {} is on machine {}, from which it is barred",
                                       name_or_number(instance.task_names(), i),
                                       name_or_number(instance.machine_names(), k)));
    } else if (instance.b(i, k) > 0) {
      parallel[k] = true;
    }
  }
  if (!schedule.units.empty()) check_units(instance, schedule, divisible, parallel, violations);
  return violations;
}

double plain_makespan(const Instance& instance, const Schedule& schedule) {
  std::vector<double> serial(instance.machines());
  std::vector<double> parallel(instance.machines());
  for (int i = 0; i < instance.tasks(); ++i) {
    serial[schedule.assignment[i]] += instance.a(i, schedule.assignment[i]);
    parallel[schedule.assignment[i]] += instance.b(i, schedule.assignment[i]);
  }
  double makespan = 0;
  for (int k = 0; k < instance.machines(); ++k) {
    makespan = std::max(makespan, serial[k] + (parallel[k] > 0 ? parallel[k] / schedule.units[k] : 0));
  }
  return makespan;
}

}  // namespace evenspan
