// Each task's fractions are mended until it is covered at least once. Then each pattern takes just the units
// with which it ends by T, u = B / (T - A), and T is Lemma 1's root with weights: Σ w B / (T - A) = N, with
// no u above its machine's most, and none counted below its least.
//
// The weights in the proof are the stored ones over their exact sum, so that each kind's sum to exactly 1.
#include "solver/continuous/cover.hpp"

#include <algorithm>
#include <cassert>

#include "base/system/parallel.hpp"
#include "problem/model/loads.hpp"
#include "solver/continuous/knapsacks.hpp"

namespace evenspan::continuous {
namespace {

/// What a kind's patterns hold of a task.
struct Holding {
  int task;
  double mean;   ///< Of x, by weight.
  double least;  ///< Among the patterns that have weight.
};

/// For each task: its x becomes `kept` x in every pattern. In those of the kind `host`, it then goes the part
/// `added` of the way to 1.
struct Mending {
  std::vector<double> kept;
  std::vector<std::size_t> host;
  std::vector<double> added;
  Loads hosted;  ///< By kind: the sum of `added` times the task, over those that it hosts.
};

struct WeightedLoad {
  double weight = 0;
  Load load;
};

class Coverer {
 public:
  explicit Coverer(const Mix& mix) : mix_(mix), prices_(mix.prices.tasks), rounding_(mix.problem.rounding()) {
    prices_.resize(padded(prices_.size()));
    offers_.set(mix);
    for (const Kind& kind : mix.kinds) rounding_ += 0x1p-50 * static_cast<double>(kind.patterns.size());
  }

  // Each A and B, each weight and the sum of the units are right to within the rounding r. Stretching T by a
  // factor of 1 + 4 r stretches each T - A by at least 1 + 3 r, which covers them all.
  // `cover` gets the mean of each machine's patterns, unless it is null.
  double time(Cover* cover = nullptr) const {
    const Work work = 10.0 * mix_.problem.tasks;
    std::vector<std::vector<Holding>> held(mix_.kinds.size());
    parallel_for(held.size(), work, [&](std::size_t j) { held[j] = holdings(mix_.kinds[j]); });
    const Mending mending = mend(held);
    std::vector<std::vector<WeightedLoad>> loads(held.size());
    parallel_for(held.size(), work, [&](std::size_t j) { loads[j] = mended_loads(j, held[j], mending); });
    // Mending can overload a pattern of next to no weight. The mean of two patterns is a pattern too.
    double time = kInfinity;
    for (const double light : {0.0, 1e-5, 1e-2}) {
      bool merged = false;
      for (std::size_t j = 0; j < loads.size(); ++j)
        merged |= merge_lighter(loads[j], light / mix_.kinds[j].count);
      if (light > 0 && !merged) continue;
      const double root = weighted_root(loads);
      if (root < time && cover != nullptr) cover->units = mean_units(loads, root);
      time = std::min(time, root);
    }
    if (cover != nullptr) cover->fractions = mean_fractions(held, mending);
    return time * (1 + 4 * rounding_);
  }

 private:
  /// Rounding may leave an x an ulp above 1, which stands for 1.
  static Four fractions(Four prices, Four sharpness, Four rate, Four per_b, Four a, Four b) {
    return magnitude(Fraction((prices - (rate * a + per_b * b)) * sharpness).x);
  }

  /// By rising task, with an end mark.
  std::vector<Holding> holdings(const Kind& kind) const {
    thread_local std::vector<double> scratch;
    scratch.assign(prices_.size(), 0);
    scratch.resize(2 * prices_.size(), 1);
    double* const mean = scratch.data();
    double* const least = mean + prices_.size();
    with_wide_lanes([&] {
      tiles_.each([&](const Tile& tile) {
        for (const Pattern& pattern : kind.patterns) {
          if (pattern.weight == 0) continue;
          const Four weight = four(pattern.weight);
          const Four rate = four(pattern.rate);
          const Four per_b = rate / pattern.units;
          each_four_tasks(kind, tile, [&](int i, Four a, Four b) {
            const Four x = fractions(four_at(&prices_[i]), four_at(&offers_.sharpness[i]), rate, per_b, a, b);
            put_four(mean + i, four_at(mean + i) + weight * x);
            put_four(least + i, smaller(four_at(least + i), x));
          });
        }
      });
    });
    const int n = mix_.problem.tasks;
    std::vector<Holding> held(1 + std::count_if(mean, mean + n, [](double own) { return own > 0; }));
    Holding* next = held.data();
    for (int i = 0; i < n; ++i) {
      *next = {i, mean[i], least[i]};  // Written in any case, which saves a branch that is hard to predict.
      next += mean[i] > 0 ? 1 : 0;
    }
    *next = {n, 0, 0};
    return held;
  }

  /// A task is covered if some kind holds it whole, or if its cover passes 1 by more than the rounding error.
  /// What it lacks goes to the kind whose patterns that lengthens least, with all that they took before.
  Mending mend(const std::vector<std::vector<Holding>>& held) const {
    const double enough = 1 + 2 * rounding_;
    std::vector<double> cover(prices_.size());
    std::vector<char> whole(prices_.size() + 1);
    std::vector<double> inverse_units(held.size());
    std::vector<const Holding*> next(held.size());
    for (std::size_t j = 0; j < held.size(); ++j) {
      const Kind& kind = mix_.kinds[j];
      for (const Holding& holding : std::span(held[j]).first(held[j].size() - 1)) {
        cover[holding.task] += kind.count * holding.mean;
        whole[holding.task] |= holding.least >= 1 ? 1 : 0;
      }
      inverse_units[j] = 1 / std::ranges::max(kind.patterns, {}, &Pattern::weight).units;
      next[j] = held[j].data();
    }
    Mending mending{std::vector<double>(cover.size(), 1), std::vector<std::size_t>(cover.size(), held.size()),
                    std::vector<double>(cover.size()), Loads(held.size())};
    std::vector<double> taken(held.size());
    for (int i = 0; i < mix_.problem.tasks; ++i) {
      if (cover[i] >= enough) mending.kept[i] = enough / cover[i];
      if (cover[i] >= enough || whole[i] != 0) continue;
      double shortest = kInfinity;
      for (std::size_t j = 0; j < held.size(); ++j) {
        while (next[j]->task < i) ++next[j];
        const Holding own = next[j]->task == i ? *next[j] : Holding{i, 0, 0};
        const Kind& kind = mix_.kinds[j];
        const double room = kind.count * (1 - own.mean);
        const double added = enough - cover[i] < room ? (enough - cover[i]) / room : 1;
        const double time = Load{kind.a[i], kind.b[i]}.time_by_inverse(inverse_units[j]);
        if (const double longer = taken[j] + added * (1 - own.least) * time; longer < shortest) {
          shortest = longer;
          mending.host[i] = j;
          mending.added[i] = added;
        }
      }
      const std::size_t host = mending.host[i];
      assert(host < held.size());  // Every task has a machine.
      taken[host] = shortest;
      mending.hosted[host].a += mending.added[i] * mix_.kinds[host].a[i];
      mending.hosted[host].b += mending.added[i] * mix_.kinds[host].b[i];
    }
    return mending;
  }

  /// In its host, a task's x becomes added + (1 - added) kept x, and the first part is the same in all
  /// patterns.
  std::vector<WeightedLoad> mended_loads(std::size_t number, std::span<const Holding> held,
                                         const Mending& mending) const {
    const Kind& kind = mix_.kinds[number];
    std::vector<WeightedLoad> loads(kind.patterns.size());
    const auto load_four = [&](std::size_t first) {
      const Four rate = lanes_of(kind.patterns, first, &Pattern::rate);
      const Four per_b = rate / lanes_of(kind.patterns, first, &Pattern::units);
      Four sum_a = four(mending.hosted[number].a);
      Four sum_b = four(mending.hosted[number].b);
      for (const Holding& holding : held.first(held.size() - 1)) {
        const int i = holding.task;
        const double kept = mending.kept[i] * (mending.host[i] == number ? 1 - mending.added[i] : 1);
        const Four x = kept * fractions(four(prices_[i]), four(offers_.sharpness[i]), rate, per_b,
                                        four(kind.a[i]), four(kind.b[i]));
        sum_a += x * kind.a[i];
        sum_b += x * kind.b[i];
      }
      for (std::size_t c = first; c < std::min(first + kFour, loads.size()); ++c)
        loads[c] = {kind.patterns[c].weight, {sum_a[c - first], sum_b[c - first]}};
    };
    const auto load_block = [&](std::size_t block) { with_wide_lanes([&] { load_four(kFour * block); }); };
    parallel_for(padded(loads.size()) / kFour, 4.0 * static_cast<double>(held.size()), std::cref(load_block));
    std::erase_if(loads, [](const WeightedLoad& own) { return own.weight == 0; });
    return loads;
  }

  std::vector<double> mean_fractions(const std::vector<std::vector<Holding>>& held,
                                     const Mending& mending) const {
    const auto machines = static_cast<std::size_t>(mix_.problem.machines);
    std::vector<double> fractions(mix_.problem.tasks * machines);
    std::vector<std::size_t> next(held.size());
    std::vector<double> of_kind(held.size());
    for (int i = 0; i < mix_.problem.tasks; ++i) {
      double total = 0;
      for (std::size_t j = 0; j < held.size(); ++j) {
        double& x = of_kind[j] = held[j][next[j]].task == i ? held[j][next[j]++].mean * mending.kept[i] : 0;
        if (mending.host[i] == j) x += mending.added[i] * (1 - x);
        total += mix_.kinds[j].count * x;
      }
      for (std::size_t k = 0; k < machines; ++k)
        fractions[i * machines + k] = of_kind[mix_.kind_of[k]] / total;
    }
    return fractions;
  }

  std::vector<double> mean_units(const std::vector<std::vector<WeightedLoad>>& loads, double time) const {
    std::vector<double> units;
    for (const int j : mix_.kind_of) {
      double& mean = units.emplace_back();
      for (const auto& [weight, load] : loads[j])
        mean += weight *
                std::clamp(load.b > 0 ? load.b / (time - load.a) : 0, mix_.kinds[j].low, mix_.kinds[j].high);
    }
    return units;
  }

  /// Into the heaviest. Returns whether there were any.
  static bool merge_lighter(std::vector<WeightedLoad>& loads, double light) {
    std::swap(loads[0], *std::ranges::max_element(loads, {}, &WeightedLoad::weight));
    auto& [weight, load] = loads[0];
    for (WeightedLoad& other : std::span(loads).subspan(1)) {
      if (other.weight >= light) continue;
      const double both = weight + other.weight;
      load = {(weight * load.a + other.weight * other.load.a) / both,
              (weight * load.b + other.weight * other.load.b) / both};
      weight = both;
      other = {};
    }
    return std::erase_if(loads, [](const WeightedLoad& own) { return own.weight == 0; }) > 0;
  }

  /// 1 / Σ w u is concave in T, so Newton's method on it climbs to the root. Each step overshoots a little,
  /// to pass it.
  double weighted_root(const std::vector<std::vector<WeightedLoad>>& loads) const {
    constexpr int kMostSteps = 100;
    constexpr double kOvershoot = 1e-10;
    double time = 0;
    for (std::size_t j = 0; j < loads.size(); ++j) {
      for (const WeightedLoad& own : loads[j]) time = std::max(time, own.load.time(mix_.kinds[j].high));
    }
    for (int step = 0; step < kMostSteps && mix_.uses_units; ++step) {
      time *= 1 + kOvershoot;
      double held = 0;  // Above the minima.
      double moving = 0;
      double slope = 0;
      for (std::size_t j = 0; j < loads.size(); ++j) {
        const Kind& kind = mix_.kinds[j];
        for (const auto& [weight, load] : loads[j]) {
          const double inverse = load.b > 0 ? 1 / (time - load.a) : 0;
          const double units = load.b * inverse;
          if (units <= kind.low) continue;
          held += kind.count * weight * (units - kind.low);
          moving += kind.count * weight * units;
          slope += kind.count * weight * units * inverse;
        }
      }
      if (held <= mix_.spare_units) return time;
      const double excess = held - mix_.spare_units;
      time += excess / slope * moving / (moving - excess);
    }
    return mix_.uses_units ? kInfinity : time;
  }

  const Mix& mix_;
  Tiles tiles_ = mix_.tiles.within(mix_.kinds.size());
  std::vector<double> prices_;
  Offers offers_;
  double rounding_;
};

}  // namespace

double covering_time(const Mix& mix) {
  return mix.sound() ? Coverer(mix).time() : kInfinity;
}

Cover mean_cover(const Mix& mix) {
  Cover cover;
  Coverer(mix).time(&cover);
  return cover;
}

}  // namespace evenspan::continuous
