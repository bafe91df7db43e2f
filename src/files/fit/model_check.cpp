#include "files/fit/model_check.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>

#include "base/text/names.hpp"
#include "problem/model/loads.hpp"

namespace evenspan {
namespace {

constexpr double kPoorFit = 0.1;   // A pair fits poorly if its time is off by this part of what was measured.
constexpr double kMatters = 0.05;  // Of the makespan, for the sum of such misses on one machine.
constexpr std::size_t kMostNamed = 5;

struct Miss {
  int task;
  double modelled;
  double measured;
  const Measurement* quicker;  ///< With fewer units, if there is a clearly quicker one.

  double size() const {
    return std::abs(modelled - measured) + (quicker != nullptr ? measured - quicker->time : 0);
  }
};

/// Between two counts of units the time is linear in 1 / u, as in the model. Beyond them, it goes on from the
/// nearest as the model does.
double measured_time(std::span<const Measurement> own, const Load& model, double units) {
  const auto above = std::ranges::lower_bound(own, units, {}, &Measurement::units);
  if (above == own.begin() || above == own.end()) {
    const Measurement& nearest = above == own.end() ? own.back() : own.front();
    return std::max(0.0, nearest.time + (model.time(units) - model.time(nearest.units)));
  }
  const Measurement& below = above[-1];
  const double part = (1 / below.units - 1 / units) / (1 / below.units - 1 / above->units);
  return (1 - part) * below.time + part * above->time;
}

Miss miss_of(const Instance& instance, int task, int machine, double units) {
  const Load model = load_of(instance, task, machine);
  const auto pair_of = [](const Measurement& one) { return std::pair(one.task, one.machine); };
  const std::span<const Measurement> own(
      std::ranges::lower_bound(instance.measurements(), std::pair(task, instance.original(machine)), {},
                               pair_of),
      std::ranges::upper_bound(instance.measurements(), std::pair(task, instance.original(machine)), {},
                               pair_of));
  Miss miss{task, model.time(units), own.empty() ? model.time(units) : measured_time(own, model, units),
            nullptr};
  for (const Measurement& one : own) {
    if (one.units < units && one.time * (1 + kPoorFit) < miss.measured &&
        (miss.quicker == nullptr || one.time < miss.quicker->time))
      miss.quicker = &one;
  }
  return miss;
}

std::string describe(const Instance& instance, const Result& result, const Miss& miss) {
  const int machine = result.assignment[miss.task];
  return fmt::format(
      "task {} on machine {} takes {:.6g} at {:g} units by the measurements and {:.6g} by the fit{}",
      name_or_number(instance.task_names(), miss.task), name_or_number(instance.machine_names(), machine),
      miss.measured, result.units[machine], miss.modelled,
      miss.quicker == nullptr ? ""
                              : fmt::format(", and is slower with more units: it took {:.6g} at {:g}",
                                            miss.quicker->time, miss.quicker->units));
}

/// The copies of a machine get one warning together.
void check_ranges(const Instance& instance, Result& result) {
  const Loads loads = loads_of(instance, result.assignment);
  std::map<int, std::vector<int>> outside;
  for (int k = 0; k < std::ssize(instance.measured_units()); ++k) {
    const UnitRange& range = instance.measured_units()[k];
    const bool idle = loads[k].a == 0 && loads[k].b == 0;
    if (!idle && (result.units[k] < range.low || result.units[k] > range.high))
      outside[instance.original(k)].push_back(k);
  }
  for (const auto& [original, machines] : outside) {
    const int first = machines[0];
    const UnitRange& range = instance.measured_units()[first];
    result.warnings.push_back(fmt::format(
        "machine {} gets {:g} units, outside the measured range {:g} to {:g}; its times are extrapolated{}",
        name_or_number(instance.machine_names(), first), result.units[first], range.low, range.high,
        machines.size() > 1 ? fmt::format(". That holds for {} machines of this kind", machines.size())
                            : ""));
  }
}

}  // namespace

void check_model(const Instance& instance, Result& result) {
  if (!instance.measured_units().empty()) check_ranges(instance, result);
  if (instance.measurements().empty()) return;
  std::vector<double> ends(instance.machines());
  std::vector<double> doubts(instance.machines());
  std::vector<Miss> misses;
  for (int i = 0; i < instance.tasks(); ++i) {
    const int k = result.assignment[i];
    const Miss miss = miss_of(instance, i, k, result.units[k]);
    ends[k] += miss.measured;
    if (miss.size() > 0) misses.push_back(miss);
    doubts[k] += miss.size() > kPoorFit * miss.measured ? miss.size() : 0;
  }
  const double measured = result.measured_makespan.emplace(std::ranges::max(ends));
  // Many small misses on one side add up too.
  const bool is_off = std::abs(measured - result.makespan) > kMatters * measured;
  std::erase_if(misses, [&](const Miss& miss) {
    return !is_off && (miss.size() <= kPoorFit * miss.measured ||
                       doubts[result.assignment[miss.task]] <= kMatters * measured);
  });
  if (misses.empty()) return;
  std::ranges::stable_sort(misses, std::greater(), &Miss::size);
  std::vector<std::string> named;
  for (const Miss& miss : std::span(misses).first(std::min(misses.size(), kMostNamed))) {
    if (named.empty() || miss.size() > kMatters * misses[0].size())
      named.push_back(describe(instance, result, miss));
  }
  result.warnings.push_back(
      fmt::format("the schedule rests on a poor fit: by the measurements it ends at {:.6g}, and by a + b / u "
                  "at {:.6g}. Above all, {}",
                  measured, result.makespan, fmt::join(named, "; ")));
}

}  // namespace evenspan
