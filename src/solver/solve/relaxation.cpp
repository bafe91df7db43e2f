#include "solver/solve/relaxation.hpp"

#include <numeric>

#include "base/system/cpu_meter.hpp"
#include "problem/model/limits.hpp"
#include "problem/split/ladder.hpp"
#include "problem/split/solution.hpp"
#include "solver/exact/elementary.hpp"

namespace evenspan {
namespace {

double total_of(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

/// Each task whole on its quickest machine. That is optimal where C is 0, and serves where time ran out.
Cover plain_cover(const Instance& instance, double& time) {
  const int m = instance.machines();
  const double inverse = m / static_cast<double>(instance.units());
  Cover cover{std::vector<double>(1ULL * instance.tasks() * m), {}};
  std::vector<int> assignment(instance.tasks());
  for (int i = 0; i < instance.tasks(); ++i) {
    const auto time_on = [&](int k) { return load_of(instance, i, k).time_by_inverse(inverse); };
    for (int k = 1; k < m; ++k) assignment[i] = time_on(k) < time_on(assignment[i]) ? k : assignment[i];
    cover.fractions[1ULL * i * m + assignment[i]] = 1;
  }
  Solution solution = with_best_split(instance, true, std::move(assignment));
  time = solution.makespan;
  cover.units = std::move(solution.units);
  return cover;
}

/// Units that no machine needs are dealt out as far as the maxima allow, so that none is left at 0 for
/// nothing.
void deal_spare_units(const Instance& instance, std::vector<double>& units) {
  const AllowedUnits allowed(instance, true);
  std::vector<double> room(units.size());
  for (int k = 0; k < instance.machines(); ++k) {
    units[k] = allowed.clamp(k, units[k]);
    room[k] = std::max(0.0, allowed.most(k) - units[k]);
  }
  const double spare = allowed.total() * (1 - rounding_error(instance)) - total_of(units);
  const double part = spare > 0 ? std::min(1.0, spare / total_of(room)) : 0;
  for (int k = 0; k < instance.machines(); ++k) units[k] = allowed.clamp(k, units[k] + part * room[k]);
}

Relaxation spelled_out(const Instance& instance, const ContinuousBound& bound) {
  check_size(instance.tasks(), instance.machines());
  double upper = bound.upper;
  Cover cover = bound.cover ? bound.cover() : plain_cover(instance, upper);
  deal_spare_units(instance, cover.units);
  Relaxation whole{std::move(cover.fractions),
                   std::move(cover.units),
                   bound.proof.prices.tasks,
                   bound.proof.prices.unit,
                   bound.machines.rates,
                   bound.proof.target,
                   upper};
  whole.task_prices.resize(instance.tasks());
  if (whole.rates.empty()) whole.rates.assign(instance.machines(), 1);
  const double scale = 1 / total_of(whole.rates);
  for (double& rate : whole.rates) rate *= scale;
  for (double& price : whole.task_prices) price = std::max(0.0, price * scale);
  whole.unit_price *= scale;
  return whole;
}

}  // namespace

ContinuousBound list_bound(const Instance& instance, const DurationList& list) {
  const double mean = mean_load(list);
  return {{provably_below(instance, mean), {list.durations, 0}}, mean * (1 + rounding_error(instance))};
}

std::shared_ptr<const ContinuousBound> SharedRelaxation::bound(const Deadline& deadline,
                                                               const std::function<bool()>& hurry) {
  const std::lock_guard lock(mutex_);
  if (bound_) return bound_;
  const CpuMeter meter;
  const Stopwatch watch;
  const std::optional<DurationList> list = DurationList::of(instance_);
  const auto found = std::make_shared<ContinuousBound>(
      list ? list_bound(instance_, *list)
           : continuous_bound(instance_, tolerance_, deadline, hurry, nullptr, true));
  if (list) {
    found->machines.rates = list->speeds;
    found->cover = [speeds = list->speeds, tasks = instance_.tasks()] {
      Cover cover{{}, std::vector<double>(speeds.size())};
      const double total = total_of(speeds);
      for (int i = 0; i < tasks; ++i) {
        for (const double speed : speeds) cover.fractions.push_back(speed / total);
      }
      return cover;
    };
  }
  seconds_ = watch.seconds();
  cpu_seconds_ = meter.seconds();
  if (found->upper <= (1 + tolerance_) * found->proof.target || !(deadline.passed() || (hurry && hurry())))
    bound_ = found;
  return found;
}

std::shared_ptr<const Relaxation> SharedRelaxation::whole(const Deadline& stop) {
  const std::shared_ptr<const ContinuousBound> found = bound(stop);
  const std::lock_guard lock(mutex_);
  if (whole_) return whole_;
  auto made = std::make_shared<const Relaxation>(spelled_out(instance_, *found));
  if (found == bound_) whole_ = made;
  return made;
}

}  // namespace evenspan
