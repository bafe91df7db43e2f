#include "problem/split/best_split.hpp"

#include <cassert>
#include <cmath>
#include <numeric>
#include <queue>

#include "problem/split/within_limits.hpp"

namespace evenspan {
namespace {

/// The root of Σ B / (F - A) = N as F = base + excess, where base is the largest A that has a B.
/// The parts stay apart because the excess can be too small to show in their sum.
struct Root {
  double base = 0;
  double excess = 0;

  double share(const Load& load) const { return load.b > 0 ? load.b / (base - load.a + excess) : 0; }
};

Root find_root(const Loads& loads, double units) {
  Root root;
  double sum_b = 0;
  for (const Load& load : loads) {
    if (load.b > 0) root.base = std::max(root.base, load.a);
    sum_b += load.b;
  }
  if (sum_b == 0) return root;
  // Two starts below the root: one machine with every unit, and all machines merged into one.
  double mean_lead = 0;
  for (const Load& load : loads) {
    if (load.b > 0) root.excess = std::max(root.excess, load.b / units - (root.base - load.a));
    mean_lead += load.b * (root.base - load.a);
  }
  root.excess = std::max(root.excess, sum_b / units * (1 - 1e-9) - mean_lead / sum_b);
  // 1 / Σ shares is concave and nearly linear in the excess, so Newton's method on it climbs to the root.
  for (int step = 0; step < 200; ++step) {
    double sum = 0;
    double slope = 0;
    for (const Load& load : loads) {
      if (load.b == 0) continue;
      const double inverse = 1 / (root.base - load.a + root.excess);
      sum += load.b * inverse;
      slope += load.b * inverse * inverse;
    }
    const double rise = (sum - units) * sum / (units * slope);
    root.excess +=
        std::max(0.0, rise);  // Only rounding makes it fall, and a tiny excess would not survive that.
    if (rise <= root.excess * 1e-9) break;  // The error is now about the square of that.
  }
  return root;
}

/// Lemma 1 with limits: the machines that neither limit holds finish together.
std::vector<double> limited_shares(const AllowedUnits& allowed, const Loads& loads, double total) {
  Loads own;
  return divide_within(allowed, total,
                       [&](std::span<const int> free, double units, std::vector<double>& shares) {
                         own.clear();
                         for (const int k : free) own.push_back(loads[k]);
                         const Root root = find_root(own, units);
                         for (const int k : free) shares[k] = root.share(loads[k]);
                       });
}

/// Whole units that no best split goes below, and that leave at most a few for each machine to give out.
std::vector<double> whole_floor(const AllowedUnits& allowed, const Loads& loads) {
  const auto machines = static_cast<double>(loads.size());
  std::vector<double> whole(loads.size());
  if (allowed.spare() > machines) {
    // Rounded up, these shares fit. So the best split ends no later, and needs at least them everywhere.
    if (allowed.limited()) {
      whole = limited_shares(allowed, loads, allowed.total() - machines);
    } else {
      const Root root = find_root(loads, allowed.total() - machines);
      for (std::size_t k = 0; k < loads.size(); ++k) whole[k] = root.share(loads[k]);
    }
  }
  for (int k = 0; k < allowed.machines(); ++k)
    whole[k] = std::max(allowed.least(k), std::floor(whole[k] * (1 - 1e-13)));
  return whole;
}

}  // namespace

double lemma1_time(const Instance& instance, const Loads& loads) {
  const AllowedUnits allowed(instance, true);
  if (allowed.limited()) return lemma1_split(instance, loads).makespan;
  const Root root = find_root(loads, allowed.total());
  double time = root.base + root.excess;
  for (const Load& load : loads) time = std::max(time, load.a);
  return time;
}

BestSplit lemma1_split(const Instance& instance, const Loads& loads) {
  const AllowedUnits allowed(instance, true);
  const double units = allowed.total();
  BestSplit split;
  if (allowed.limited()) {
    split.units = limited_shares(allowed, loads, units);
  } else {
    const Root root = find_root(loads, units);
    for (const Load& load : loads) split.units.push_back(root.share(load));
  }
  for (double sum = 0;
       !allowed.limited() && (sum = std::accumulate(split.units.begin(), split.units.end(), 0.0)) > units;) {
    for (double& share : split.units) share *= std::min(units / sum, 1 - 0x1p-52);
  }
  split.makespan = makespan_of(loads, split.units);
  return split;
}

BestSplit best_whole_split(const Instance& instance, const Loads& loads) {
  const AllowedUnits allowed(instance, false);
  BestSplit split{whole_floor(allowed, loads), 0};

  // Each further unit goes to the last to finish of the machines that it can help.
  std::priority_queue<std::pair<double, int>> latest;
  const auto queue = [&](int k) {
    if (loads[k].b > 0 && split.units[k] < allowed.cap(k)) latest.emplace(loads[k].time(split.units[k]), -k);
  };
  for (int k = 0; k < std::ssize(loads); ++k) queue(k);
  auto left = static_cast<std::int64_t>(allowed.total() -
                                        std::accumulate(split.units.begin(), split.units.end(), 0.0));
  for (; left > 0 && !latest.empty(); --left) {
    const int k = -latest.top().second;
    latest.pop();
    split.units[k] += 1;
    queue(k);
  }
  // Units that help no machine are spread as far as the caps allow.
  for (int k = 0; left > 0 && k < std::ssize(loads); ++k) {
    const std::int64_t even = (left + std::ssize(loads) - 1 - k) / (std::ssize(loads) - k);
    const double extra = std::min(static_cast<double>(even), allowed.cap(k) - split.units[k]);
    split.units[k] += extra;
    left -= static_cast<std::int64_t>(extra);
  }
  assert(left >= 0);
  assert(keeps_within(allowed, split.units) && (allowed.limited() || left == 0));
  split.makespan = makespan_of(loads, split.units);
  return split;
}

}  // namespace evenspan
