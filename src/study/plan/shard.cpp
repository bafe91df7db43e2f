// The order in which a shard takes its instances.
#include <algorithm>
#include <iterator>
#include <set>

#include "study/plan/plan.hpp"

namespace evenspan {

// Only a study of one shard has cells that stop early.
Shard::Shard(const Plan& plan, int index, int count) : count_(count) {
  std::set<std::int64_t> ends{plan.instances};
  std::ranges::copy_if(plan.stops, std::inserter(ends, ends.end()),
                       [](std::int64_t stop) { return stop > 0; });
  std::int64_t first = 0;
  for (const std::int64_t end : ends) {
    Stage stage{size_, {}};
    for (int cell = 0; cell < std::ssize(plan.cells); ++cell) {
      if (plan.instances_in(cell) < end) continue;
      const int offset = ((index - cell) % count + count) % count;
      stage.period.push_back({first + offset, cell});
      size_ += (end - first) / count + (offset < (end - first) % count ? 1 : 0);
    }
    std::ranges::stable_sort(stage.period, {}, &InstanceId::number);
    if (!stage.period.empty()) stages_.push_back(std::move(stage));
    first = end;
  }
}

InstanceId Shard::operator[](std::int64_t place) const {
  const Stage& stage = std::ranges::upper_bound(stages_, place, {}, &Stage::first_place)[-1];
  place -= stage.first_place;
  const InstanceId& first = stage.period[place % std::ssize(stage.period)];
  return {first.number + place / std::ssize(stage.period) * count_, first.cell};
}

}  // namespace evenspan
