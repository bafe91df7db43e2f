#include "bound/first_mix.hpp"

#include <algorithm>

#include "bound/relaxation.hpp"
#include "split/ladder.hpp"
#include "support/chunked.hpp"

namespace evenspan {
namespace {

struct StartTuning {
  double least_warm_pairs = 5000;  ///< Below this, the master's own first steps are the cheaper start.
  double warm_precision = 0.02;    ///< Of the smoothed linear relaxation; see relax().
  double tilt = 0.8;    ///< Identical machines start with units from 1 - tilt to 1 + tilt times the mean,
  int most_copies = 7;  ///< in at most this many patterns.
  double least_parallel = 1e-9;  ///< Of all costs, so that units have a price.
  double least_rate = 1e-150;    ///< Of the highest, so that costs do not underflow.
};
constexpr StartTuning kTuning;

/// Equal units, and rates in proportion to each machine's speed, as a part of each task's best.
std::vector<Pattern> cold_patterns(const Mix& mix) {
  const std::vector<double> shares = ladder_shares(mix.instance, std::nullopt);
  std::vector<Pattern> patterns;
  patterns.reserve(mix.kinds.size());
  for (int kind = 0; kind < std::ssize(mix.kinds); ++kind)
    patterns.push_back({kind, shares[mix.kinds[kind].machine], 0, 1});
  std::vector<double> times(patterns.size());
  for (int i = 0; i < mix.instance.tasks(); ++i) {
    for (const Pattern& pattern : patterns)
      times[pattern.kind] = mix.load(i, pattern.kind).time_by_inverse(1 / pattern.units);
    const double least = std::ranges::min(times);
    for (Pattern& pattern : patterns) pattern.rate += least > 0 ? least * (least / times[pattern.kind]) : 0;
  }
  return patterns;
}

/// One pattern for each machine, or for each of a few runs of identical ones.
std::vector<Pattern> warm_patterns(const Mix& mix, const Deadline& deadline) {
  const Problem problem =
      mix.laid_out != nullptr ? Problem(*mix.laid_out, true) : Problem(mix.instance, true, deadline);
  Budget budget(deadline, kInfinity);
  if (deadline.passed()) return {};
  const Relaxation relaxation = relax(problem, kTuning.warm_precision, budget);
  std::vector<Pattern> all;
  all.reserve(problem.machines);
  for (int k = 0; k < problem.machines; ++k)
    all.push_back(
        {mix.kind_of[k], mix.within_limits(mix.kind_of[k], relaxation.units[k]), relaxation.prices[k], 1});
  std::ranges::sort(
      all, {}, [](const Pattern& pattern) { return std::tuple(pattern.kind, pattern.units, pattern.rate); });
  std::vector<Pattern> patterns;
  std::size_t first = 0;
  for (const MachineKind& kind : mix.kinds) {
    const int copies = mix.uses_units ? std::min(kind.count, 2 * kTuning.most_copies) : 1;
    for (std::size_t j = 0; j < static_cast<std::size_t>(copies); ++j)
      patterns.push_back(all[first + (2 * j + 1) * kind.count / (2 * static_cast<std::size_t>(copies))]);
    first += kind.count;
  }
  return patterns;
}

/// Equal units are a stationary point for identical machines, but a poor one. `parallel` is b's part of all
/// costs.
std::vector<Pattern> spread_identical(const Mix& mix, const std::vector<Pattern>& equal, double parallel) {
  std::vector<Pattern> patterns;
  for (const Pattern& pattern : equal) {
    const int count = mix.kinds[pattern.kind].count;
    const int copies = count > 1 ? std::min(count + 1, kTuning.most_copies) : 1;
    for (int j = 0; j < copies; ++j) {
      const double factor = 1 + kTuning.tilt * (2 * j + 1 - copies) / copies;
      const double units = mix.within_limits(pattern.kind, pattern.units * factor);
      if (j > 0 && units == patterns.back().units) continue;
      patterns.push_back({pattern.kind, units, pattern.rate / (1 + parallel * (1 / factor - 1)), 1});
    }
  }
  return patterns;
}

struct Costs {
  double least = 0;
  double lead = 0;      ///< Of the second machine's cost over that, each capped at the least.
  double parallel = 0;  ///< The part of the least that is b's.
};

/// Prices each task halfway between its two cheapest machines.
Costs price_tasks(Mix& mix, const std::vector<Pattern>& patterns, int first, int end) {
  std::vector<double> inverses(patterns.size());
  std::ranges::transform(patterns, inverses.begin(),
                         [](const Pattern& pattern) { return 1 / pattern.units; });
  Costs sums;
  for (int i = first; i < end; ++i) {
    double least = kInfinity;
    double second = kInfinity;
    std::size_t best = 0;
    for (std::size_t c = 0; c < patterns.size(); ++c) {
      const double cost = patterns[c].rate * mix.load(i, patterns[c].kind).time_by_inverse(inverses[c]);
      second = std::min(second, std::max(least, cost));
      best = cost < least ? c : best;
      least = std::min(least, cost);
    }
    const double lead = mix.kinds[patterns[best].kind].count > 1 ? 0 : std::min(second - least, least);
    mix.prices.tasks[i] = least + lead / 2;
    sums = {sums.least + least, sums.lead + lead,
            sums.parallel + patterns[best].rate * mix.load(i, patterns[best].kind).b * inverses[best]};
  }
  return sums;
}

}  // namespace

bool starts_warm(const Instance& instance) {
  return static_cast<double>(instance.a().size()) >= kTuning.least_warm_pairs;
}

std::optional<double> start_mix(Mix& mix, bool equal_rates, const Deadline& deadline) {
  const int n = mix.instance.tasks();
  const bool warm = starts_warm(mix.instance);
  std::vector<Pattern> patterns = warm ? warm_patterns(mix, deadline) : cold_patterns(mix);
  if (patterns.empty()) return std::nullopt;
  const double top = std::ranges::max(patterns, {}, &Pattern::rate).rate;
  for (Pattern& pattern : patterns) {
    pattern.rate = top > 0 && !equal_rates ? std::max(kTuning.least_rate, pattern.rate / top) : 1;
    if (!mix.uses_units) pattern.units = mix.kinds[pattern.kind].high;
  }
  mix.prices.tasks.resize(n);
  std::vector<Costs> chunks((n + kChunkedTasks - 1) / kChunkedTasks);
  parallel_for(chunks.size(), static_cast<double>(kChunkedTasks * patterns.size()), [&](std::size_t chunk) {
    const auto first = static_cast<int>(chunk * kChunkedTasks);
    chunks[chunk] = price_tasks(mix, patterns, first, std::min(n, first + static_cast<int>(kChunkedTasks)));
  });
  Costs costs;
  for (const Costs& more : chunks)
    costs = {costs.least + more.least, costs.lead + more.lead, costs.parallel + more.parallel};
  if (costs.least == 0) return std::nullopt;

  const double scale = n / costs.least;
  for (double& price : mix.prices.tasks) price *= scale;
  for (Pattern& pattern : patterns) pattern.rate *= scale;
  mix.prices.unit = mix.uses_units
                        ? scale * std::max(costs.parallel, kTuning.least_parallel * costs.least) / mix.units()
                        : 0;
  mix.set_patterns(warm || !mix.uses_units ? std::move(patterns)
                                           : spread_identical(mix, patterns, costs.parallel / costs.least));
  mix.target = 1;
  mix.target = n / mix.capacity();
  return costs.lead / costs.least;
}

}  // namespace evenspan
