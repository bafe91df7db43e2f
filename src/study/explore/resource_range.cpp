#include "study/explore/resource_range.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text/ranges.hpp"
#include "problem/model/kinds.hpp"
#include "problem/model/limits.hpp"
#include "problem/model/rules.hpp"
#include "study/plan/plan.hpp"

namespace evenspan {
ResourceRange::ResourceRange(const Instance& instance, const FrontierOptions& options,
                             std::vector<std::string>& warnings)
    : source_(instance), of_machines_(!options.machines.empty()) {
  if (options.units.empty() == options.machines.empty())
    throw InputError("frontier needs either --units FROM:TO, or --machines FROM:TO for a list of durations");
  if (of_machines_ && (!DurationList::of(instance) || std::ranges::max(lowest_with_same_times(instance)) > 0))
    throw InputError(
        "the machines can vary only for a list of durations, but these differ or have a b; vary --units");
  of_machines_ ? parse(options.machines, 1, warnings)
               : parse(options.units, fewest_units(instance.min_units(), instance.machines()), warnings);
  of_machines_ ? check_size(1, count(size_ - 1)) : check_units(count(size_ - 1), instance.machines());
}

void ResourceRange::parse(const std::string& text, std::int64_t fewest, std::vector<std::string>& warnings) {
  const char* what = of_machines_ ? "machines" : "units";
  const std::vector<std::string_view> parts = split_at(text, ':');
  std::int64_t too_few = 0;
  if (text.find_first_of(",m") == std::string::npos && parts.size() > 1) {
    first_ = parse_whole(parts[0], what);
    const std::int64_t last = parse_whole(parts[1], what);
    step_ = parts.size() > 2 ? parse_whole(parts[2], what) : 1;
    if (parts.size() > 3 || first_ < 1 || last < first_ || step_ < 1)
      throw InputError(fmt::format(
          "{}: \"{}\" is no range; write FROM:TO:STEP with 1 <= FROM <= TO and STEP > 0", what, text));
    too_few = std::max<std::int64_t>(0, (fewest - first_ + step_ - 1) / step_);
    size_ = (last - first_) / step_ + 1 - too_few;
    first_ += too_few * step_;
  } else {
    if (of_machines_) {
      listed_ = parse_whole_list(text, what);
    } else {
      for (const UnitRule& rule : parse_unit_rules(text)) listed_.push_back(rule.units(source_.machines()));
    }
    std::ranges::sort(listed_);
    listed_.erase(std::unique(listed_.begin(), listed_.end()), listed_.end());
    too_few =
        static_cast<std::int64_t>(std::erase_if(listed_, [&](std::int64_t own) { return own < fewest; }));
    size_ = std::ssize(listed_);
  }
  if (size_ < 1)
    throw InputError(fmt::format("{} = {} has no count of {} or more, which is the fewest that will do", what,
                                 text, fewest));
  if (too_few > 0)
    warnings.push_back(
        fmt::format("no schedule has fewer {} than {}, so those counts were left out", what, fewest));
}

Instance ResourceRange::on_machines(std::int64_t count) const {
  const auto machines = static_cast<int>(std::min<std::int64_t>(count, source_.tasks()));
  InstanceData data{.tasks = source_.tasks(), .machines = 1, .copies = {machines}};
  for (int i = 0; i < data.tasks; ++i) data.a.push_back(source_.a(i, 0));
  return {std::move(data), machines};
}

Instance ResourceRange::instance(std::int64_t place) const {
  return of_machines_ ? on_machines(count(place)) : source_.with_units(count(place));
}

// With machines enough, the longest task is left. With units enough, a pair takes a + b / cap, or a without
// one.
Instance ResourceRange::limit() const {
  if (of_machines_) return {{1, 1, {std::ranges::max(on_machines(1).data().a)}}, 1};
  constexpr double kShade = 1 - 0x1p-50;  // So that rounding cannot lengthen a time.
  const AllowedUnits allowed(source_, true);
  const MachineKinds kinds(source_.with_limits(kMaxUnits, {}, source_.max_units()));
  InstanceData data{
      .tasks = source_.tasks(), .machines = kinds.size(), .copies = std::vector<int>(kinds.size())};
  check_size(data.tasks, data.machines);
  for (const int kind : kinds.of) ++data.copies[kind];
  for (int i = 0; i < data.tasks; ++i) {
    for (const int k : kinds.first) {
      const Load load = load_of(source_, i, k);
      const double time = std::min(kMaxTime, load.time(allowed.cap(k)) * kShade);
      data.a.push_back(time < kMinTime ? load.a : std::max(load.a, time));
    }
  }
  return {std::move(data), source_.machines()};
}

}  // namespace evenspan
