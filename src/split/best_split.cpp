#include "split/best_split.hpp"

#include <cassert>
#include <cmath>
#include <numeric>
#include <queue>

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
    root.excess += rise;
    if (rise <= root.excess * 1e-9) break;  // The error is now about the square of that.
  }
  return root;
}

/// Whole units that no best split goes below, and that leave at most a few for each machine to give out.
std::vector<double> whole_floor(const Loads& loads, double units) {
  const auto machines = static_cast<double>(loads.size());
  std::vector<double> whole(loads.size(), 1);
  if (units <= 2 * machines) return whole;
  // Rounded up, these shares fit. So the best split ends no later, and needs at least them everywhere.
  const Root root = find_root(loads, units - machines);
  for (std::size_t k = 0; k < loads.size(); ++k) {
    whole[k] = std::max(1.0, std::floor(root.share(loads[k]) * (1 - 1e-13)));
  }
  return whole;
}

}  // namespace

double lemma1_time(const Loads& loads, double units) {
  const Root root = find_root(loads, units);
  double time = root.base + root.excess;
  for (const Load& load : loads) time = std::max(time, load.a);
  return time;
}

BestSplit lemma1_split(const Loads& loads, double units) {
  const Root root = find_root(loads, units);
  BestSplit split;
  for (const Load& load : loads) split.units.push_back(root.share(load));
  for (double sum = 0; (sum = std::accumulate(split.units.begin(), split.units.end(), 0.0)) > units;) {
    for (double& share : split.units) share *= std::min(units / sum, 1 - 0x1p-52);
  }
  split.makespan = makespan_of(loads, split.units);
  return split;
}

BestSplit best_whole_split(const Loads& loads, double units) {
  BestSplit split{whole_floor(loads, units), 0};
  // Each further unit goes to the last to finish of the machines that it can help.
  std::priority_queue<std::pair<double, int>> latest;
  for (int k = 0; k < std::ssize(loads); ++k) {
    if (loads[k].b > 0) latest.emplace(loads[k].time(split.units[k]), -k);
  }
  auto left = static_cast<std::int64_t>(units - std::accumulate(split.units.begin(), split.units.end(), 0.0));
  if (latest.empty()) {
    const std::int64_t machines = std::ssize(loads);
    for (int k = 0; k < machines; ++k) {
      const std::int64_t extra = (left + machines - 1 - k) / machines;
      split.units[k] += static_cast<double>(extra);
    }
    left = 0;
  }
  for (; left > 0; --left) {
    const int k = -latest.top().second;
    latest.pop();
    latest.emplace(loads[k].time(split.units[k] += 1), -k);
  }
  assert(std::accumulate(split.units.begin(), split.units.end(), 0.0) == units);
  split.makespan = makespan_of(loads, split.units);
  return split;
}

}  // namespace evenspan
