// The mix's fractions are mended until each task is covered at least once. Then each pattern takes just the
// units with which it ends by T, u = B / (T - A), and T is Lemma 1's root with weights: Σ w B / (T - A) = N,
// with no u above its machine's most, and none counted below its least.
#include "bound/cover.hpp"

#include <algorithm>
#include <bit>

#include "support/parallel.hpp"

namespace evenspan {
namespace {

struct CoverTuning {
  double least_weight = 1e-7;  ///< A lighter pattern's load is hardly held to the target, so it is dropped.
  double overshoot = 1e-10;    ///< Of each step towards the root, so that it is passed.
  int most_steps = 100;
  Work pair_work = 15;
};
constexpr CoverTuning kTuning;

/// Weights on a grid so coarse that all their sums are exact. Those of a kind sum to exactly its count.
std::vector<double> exact_weights(const Mix& mix) {
  const double grain = std::bit_ceil(static_cast<unsigned>(mix.instance.machines())) * 0x1p-50;
  std::vector<double> weights(mix.patterns.size());
  for (const MachineKind& kind : mix.kinds) {
    int heaviest = kind.first;
    double left = kind.count;
    for (int c = kind.first; c < kind.end; ++c) {
      const double weight = mix.patterns[c].weight;
      left -= weights[c] = weight > kTuning.least_weight ? std::floor(weight / grain) * grain : 0;
      if (weight > mix.patterns[heaviest].weight) heaviest = c;
    }
    weights[heaviest] += left;
  }
  return weights;
}

class TaskCoverer {
 public:
  TaskCoverer(const Mix& mix, const std::vector<double>& weights)
      : mix_(mix), weights_(weights), margin_(0x1p-48 * static_cast<double>(weights.size() + 16)) {}

  /// Adds the task to the loads. False if it could not be covered.
  bool add(const TaskChunk& chunk, const OpenTask& open, std::vector<Load>& loads) {
    parts_.clear();
    double cover = 0;
    double flexible = 0;
    for (std::size_t e = open.first; e < open.end; ++e) {
      const Pair pair = chunk.pair(e);
      const Pattern& pattern = mix_.patterns[pair.pattern];
      const double fraction = std::min(1.0, pair.cover / pattern.weight);
      parts_.push_back({pattern.rate * pair.time, pair.pattern, fraction});
      cover += weights_[pair.pattern] * fraction;
      flexible += weights_[pair.pattern] * fraction * (1 - fraction);
    }
    // The fractions that are far from 0 and 1 cost least to change.
    const double factor = flexible > 0 ? std::clamp((1 + 2 * margin_ - cover) / flexible, -1.0, 1.0) : 0;
    const double scale = std::min(1.0, (1 + 2 * margin_) / (cover + factor * flexible));
    for (Part& part : parts_)
      part.fraction = std::clamp(scale * part.fraction * (1 + factor * (1 - part.fraction)), 0.0, 1.0);
    if (!covered() && !fill()) {
      add_unlisted(chunk, open);
      if (!fill()) return false;
    }
    for (const Part& part : parts_) {
      const Load load = mix_.load(open.task, mix_.patterns[part.pattern].kind);
      loads[part.pattern] = {loads[part.pattern].a + part.fraction * load.a,
                             loads[part.pattern].b + part.fraction * load.b};
    }
    return true;
  }

 private:
  struct Part {
    double cost;
    int pattern;
    double fraction;
  };

  double cover() const {
    double total = 0;
    for (const Part& part : parts_) total += weights_[part.pattern] * part.fraction;
    return total;
  }

  /// Either the cover passes 1 by more than its rounding error, or the exact weights of whole fractions
  /// reach 1.
  bool covered() const {
    double whole = 0;
    for (const Part& part : parts_) whole += part.fraction == 1 ? weights_[part.pattern] : 0;
    return whole >= 1 || cover() >= 1 + margin_;
  }

  /// Raises fractions, the cheapest first.
  bool fill() {
    std::ranges::sort(parts_, {}, [](const Part& part) { return std::pair(part.cost, part.pattern); });
    for (Part& part : parts_) {
      if (weights_[part.pattern] == 0 || part.fraction == 1) continue;
      if (covered()) return true;
      part.fraction = std::min(1.0, part.fraction + (1 + 2 * margin_ - cover()) / weights_[part.pattern]);
    }
    return covered();
  }

  void add_unlisted(const TaskChunk& chunk, const OpenTask& open) {
    std::size_t listed = open.first;
    for (int c = 0; c < std::ssize(weights_); ++c) {
      const Pattern& pattern = mix_.patterns[c];
      if (listed < open.end && chunk.pair(listed).pattern == c) {
        ++listed;
      } else if (mix_.load(open.task, pattern.kind).a != kBarred) {
        parts_.push_back({pattern.rate * mix_.load(open.task, pattern.kind).time(pattern.units), c, 0});
      }
    }
  }

  const Mix& mix_;
  const std::vector<double>& weights_;
  double margin_;
  std::vector<Part> parts_;
};

/// 1 / Σ w u is concave in T, so Newton's method on it climbs to the root.
double weighted_root(const Mix& mix, const std::vector<Load>& loads, const std::vector<double>& weights,
                     double rounding) {
  const auto kind_of = [&](std::size_t c) -> const MachineKind& { return mix.kinds[mix.patterns[c].kind]; };
  double time = 0;
  for (std::size_t c = 0; c < loads.size(); ++c)
    time = std::max(time, weights[c] > 0 ? loads[c].time(kind_of(c).high) : 0);
  for (int step = 0; step < kTuning.most_steps; ++step) {
    time *= 1 + kTuning.overshoot;
    if (!mix.uses_units) return time;
    double units = mix.units();
    double held = 0;
    double slope = 0;
    for (std::size_t c = 0; c < loads.size(); ++c) {
      if (weights[c] == 0) continue;
      const double inverse = loads[c].b > 0 ? 1 / (time - loads[c].a) : 0;
      if (loads[c].b * inverse <= kind_of(c).low) {
        units -=
            weights[c] * kind_of(c).low * (1 + rounding) + (kind_of(c).low > 0 ? 0x1p-52 * mix.units() : 0);
        continue;
      }
      held += weights[c] * loads[c].b * inverse;
      slope += weights[c] * loads[c].b * inverse * inverse;
    }
    if (held <= units) return time;
    if (units <= 0) break;
    time += (held - units) * held / (units * slope);
  }
  return kInfinity;
}

/// What each pattern runs once every task is covered. Empty if some task is not.
std::vector<Load> covering_loads(const Mix& mix, const std::vector<double>& weights) {
  std::vector<std::vector<Load>> sums(mix.chunks.size(), std::vector<Load>(weights.size()));
  parallel_for(
      sums.size(), kTuning.pair_work * static_cast<double>(mix.pairs()) / static_cast<double>(sums.size()),
      [&](std::size_t number) {
        TaskCoverer coverer(mix, weights);
        const TaskChunk& chunk = mix.chunks[number];
        const auto add = [&](const OpenTask& task) { return coverer.add(chunk, task, sums[number]); };
        if (!std::ranges::all_of(chunk.open, add)) sums[number].clear();
      });
  std::vector<Load> loads(weights.size());
  std::ranges::transform(mix.patterns, loads.begin(), &Pattern::settled);
  for (const std::vector<Load>& more : sums) {
    if (more.empty()) return {};
    for (std::size_t c = 0; c < loads.size(); ++c)
      loads[c] = {loads[c].a + more[c].a, loads[c].b + more[c].b};
  }
  const auto sound = [](const Load& load) { return load.a >= 0 && load.b >= 0; };
  return std::ranges::all_of(loads, sound) ? loads : std::vector<Load>();
}

}  // namespace

double covering_time(const Mix& mix) {
  const std::vector<double> weights = exact_weights(mix);
  if (!(std::ranges::min(weights) >= 0)) return kInfinity;
  // Each A and B, and the sum of the units, is right to within the rounding r. Stretching T by a factor of
  // 1 + 3 r stretches each T - A by at least 1 + 2 r, which covers all three.
  const double rounding = rounding_error(mix.instance) + 0x1p-50 * static_cast<double>(weights.size());
  const std::vector<Load> loads = covering_loads(mix, weights);
  return loads.empty() ? kInfinity : weighted_root(mix, loads, weights, rounding) * (1 + 3 * rounding);
}

}  // namespace evenspan
