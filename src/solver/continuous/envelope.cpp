// For any rate λ >= 0, a machine with u units earns at most H = λ T + Σ max(0, π_i - λ a_i - (λ / u) b_i)
// from its fractional knapsack. H is convex in (α, β) = (λ, λ / u). On the straight line between two such
// points, u = α / β passes through every value between theirs. So each of those earns at most the chord of H
// there, less the units' cost. Nodes are added where that bound peaks, until it is close to what the nodes
// themselves earn.
#include "solver/continuous/envelope.hpp"

#include <algorithm>

#include "base/system/parallel.hpp"
#include "solver/continuous/tuning.hpp"

namespace evenspan::continuous {
namespace {

struct Node {
  double units;
  double rate;
  double upper;                      ///< H
  double lower;                      ///< The worth of a real fractional packing.
  double parallel = 0;               ///< That packing's sum of b.
  const Pattern* pattern = nullptr;  ///< If it is one.
};

/// A bound on the earnings over a range of units. With the target it changes at some rate between these two.
struct Arc {
  double upper;
  double least_rate;
  double most_rate;
};

/// What the search on every kind shares.
struct Market {
  const Mix& mix;
  std::vector<double> prices;  ///< None below 0, and padded.
  const Deadline& deadline;
  Tiles tiles;
};

class KindEnvelope {
 public:
  /// Units that earn within `window` of the best are searched as closely as the best.
  KindEnvelope(const Market& market, const Kind& kind, double error, double window)
      : market_(market), kind_(kind), error_(error), window_(window) {}

  std::vector<Arc> search() {
    constexpr std::size_t kUsualNodes = 32;
    std::vector<Node> seeds;
    for (auto* list : {&seeds, &nodes_}) list->reserve(kUsualNodes);
    arcs_.reserve(kUsualNodes);
    for (const Pattern& pattern : kind_.patterns) {
      seeds.push_back(fit(pattern.units, pattern.rate, market_.mix.temperature / 2));
      seeds.back().pattern = &pattern;
    }
    best_pattern_ = best_;
    if (market_.mix.uses_units) extend(seeds);
    // The knapsack's worth rises with u, so the first node bounds all units below it.
    arcs_.push_back({seeds[0].upper, seeds[0].rate, seeds[0].rate});
    nodes_.push_back(seeds[0]);
    for (std::size_t j = 1; j < seeds.size(); ++j) refine(seeds[j - 1], seeds[j]);
    return std::move(arcs_);
  }

  double violation() const { return best_ - best_pattern_; }

  /// The nodes within the window, the patterns that have weight, and as many next best as fill the last
  /// block.
  std::vector<Pattern> patterns(double least_weight) {
    const auto merit = [&](const Node& node) {
      return node.pattern != nullptr && node.pattern->weight > least_weight ? kInfinity : lower(node);
    };
    const std::size_t wanted =
        std::ranges::count_if(nodes_, [&](const Node& node) { return merit(node) >= best_ - window_; });
    std::vector<double> merits(nodes_.size());
    std::ranges::transform(nodes_, merits.begin(), merit);
    const auto last =
        merits.begin() + static_cast<std::ptrdiff_t>(std::min(merits.size(), padded(wanted))) - 1;
    std::ranges::nth_element(merits, last, std::greater());
    std::vector<Pattern> chosen;
    chosen.reserve(padded(wanted));
    for (const Node& node : nodes_) {
      if (merit(node) < *last) continue;
      // A pattern that has weight knows its smoothed rate better than the node does.
      const bool weighs = node.pattern != nullptr && node.pattern->weight > 0;
      chosen.push_back({node.units, weighs ? node.pattern->rate : node.rate,
                        weighs ? node.pattern->weight : 0, node.parallel});
    }
    return chosen;
  }

 private:
  struct Packing {
    double price = 0;
    double time = -1;
    double parallel = 0;
  };

  double unit_cost(double units) const { return market_.mix.prices.unit * (units - kind_.low); }
  double lower(const Node& node) const { return node.lower - unit_cost(node.units); }
  double upper(const Node& node) const { return node.upper - unit_cost(node.units); }

  /// The tasks whose price is above their cost.
  Packing paying(double units, double rate) const {
    const double inverse = 1 / units;
    const double* const offers = market_.prices.data();
    const Four totals = market_.tiles
                            .sum([&](const Tile& tile) {
                              Four prices{};
                              Four times{};
                              Four parallel{};
                              each_four_tasks(kind_, tile, [&](int i, Four a, Four b) {
                                const Four time = a + b * inverse;
                                const FourFlags taken = four_at(offers + i) > rate * time;
                                prices += only(taken, four_at(offers + i));
                                times += only(taken, time);
                                parallel += only(taken, b);
                              });
                              return Totals<1>{{sums_of(prices, times, parallel, parallel)}};
                            })
                            .of[0];
    return {totals[0], totals[1], totals[2]};
  }

  Node fit(double units, double rate, double step) {
    return with_wide_lanes([&] { return find_rate(units, rate, step); });
  }

  /// H is convex and piecewise linear in λ. Once its least value is bracketed, the two tangents meet at the
  /// next try, and their two packings mix into one that fills the knapsack. `step` is the first relative
  /// change.
  Node find_rate(double units, double rate, double step) {
    constexpr int kMostPasses = 400;  // Enough to cross the whole range of times.
    constexpr double kLongestStep = 1e3;
    const double target = market_.mix.target;
    Node node{units, rate, kInfinity, 0};
    Packing over;
    Packing under;
    for (int pass = 0; pass < kMostPasses && rate > 0; ++pass) {
      const Packing own = paying(units, rate);
      if (const double bound = own.price + rate * (target - own.time); bound < node.upper)
        node = {units, rate, bound, 0};
      const bool full = own.time > target;
      (full ? over : under) = own;
      if (over.time >= 0 && under.time >= 0) {
        const double meeting = (over.price - under.price) / (over.time - under.time);
        node.parallel = under.parallel +
                        (over.parallel - under.parallel) * (target - under.time) / (over.time - under.time);
        node.lower = under.price + meeting * (target - under.time);
        if (std::exchange(rate, meeting) == meeting) break;
      } else {
        node.parallel = full ? own.parallel * (target / own.time) : own.parallel;
        node.lower = full ? own.price * (target / own.time) : own.price;
        rate = full ? rate * (1 + step) : rate / (1 + step);
        step = std::min(4 * step, kLongestStep);
      }
      // A node far below the window need not be known well.
      if (node.upper - node.lower <= std::max(error_, best_ - window_ - upper(node)) / 2) break;
    }
    best_ = std::max(best_, lower(node));
    return node;
  }

  /// Adds nodes down to where they earn too little, and up to the kind's most units.
  void extend(std::vector<Node>& seeds) {
    const auto beside = [&](const Node& from, double units) {
      // At a peak, μ u = λ B / u: so this part of the knapsack's time is b's.
      const double parallel =
          std::min(0.9, market_.mix.prices.unit * from.units / (from.rate * market_.mix.target));
      return fit(units, from.rate / (1 + parallel * (from.units / units - 1)), 0.1);
    };
    for (double factor = 3;
         seeds[0].upper > best_ + error_ - window_ && unit_cost(seeds[0].units) > error_ / 2; factor *= 2)
      seeds.insert(seeds.begin(), beside(seeds[0], std::max(kind_.low, seeds[0].units / factor)));
    if (4 * seeds.back().units < kind_.high) seeds.push_back(beside(seeds.back(), 2 * seeds.back().units));
    if (seeds.back().units < kind_.high) seeds.push_back(beside(seeds.back(), kind_.high));
  }

  /// The bound between two nodes, and the units at which it peaks. At the part t of the way, u - u_l is
  /// t (u_r - u_l) β_r / β. That is convex in t only if β falls, and then (1 - t) H_l + t H_r - μ u peaks
  /// where β² = μ (u_r - u_l) β_l β_r / (H_r - H_l). Otherwise an end is highest.
  std::pair<double, double> between(const Node& left, const Node& right) const {
    const double ends = std::max(upper(left), upper(right));
    const double rise = right.upper - left.upper;
    const double width = right.units - left.units;
    const double ratio = right.rate / left.rate * (left.units / right.units);  // β_r / β_l
    const double square = market_.mix.prices.unit * width * ratio / rise;      // (β / β_l)²
    if (!(ratio < 1 && rise > 0 && square < 1 && square > ratio * ratio))
      return {ratio > 0 ? ends : right.upper - unit_cost(left.units), 0};
    const double beta = std::sqrt(square);
    const double t = (1 - beta) / (1 - ratio);
    const double further = width * t * ratio / beta;
    return {std::max(ends, upper(left) + t * rise - market_.mix.prices.unit * further), left.units + further};
  }

  void refine(const Node& left, const Node& right) {  // NOLINT(misc-no-recursion)
    constexpr std::size_t kMostNodes = 10'000;        // Only prices that are far off need more.
    const auto [bound, peak] = between(left, right);
    const double half = std::sqrt(right.units / left.units);
    const double eighth = std::sqrt(std::sqrt(half));
    const double units =
        peak > 0 ? std::min(std::max(peak, left.units * eighth), right.units / eighth) : left.units * half;
    const bool loose =
        bound > best_ + error_ - window_ && bound > std::max(lower(left), lower(right)) + error_;
    if (!loose || !(units > left.units && units < right.units) || nodes_.size() > kMostNodes ||
        (market_.prices.size() > kTasksBetweenPolls && market_.deadline.passed())) {
      arcs_.push_back({bound, std::min(left.rate, right.rate), std::max(left.rate, right.rate)});
      nodes_.push_back(right);
      return;
    }
    // A task's time is linear in 1 / u, and so is 1 / λ while the same task is the break item.
    const double t = (1 - left.units / units) * right.units / (right.units - left.units);
    const double rate = 1 / ((1 - t) / left.rate + t / right.rate);
    const double step = 0.003 + 0.15 * std::min(1.0, std::abs(right.rate / left.rate - 1));
    const Node middle = fit(units, rate > 0 && rate < kInfinity ? rate : left.rate, step);
    refine(left, middle);
    refine(middle, right);
  }

  const Market& market_;
  const Kind& kind_;
  double error_;
  double window_;
  std::vector<Node> nodes_;  ///< By rising units.
  std::vector<Arc> arcs_;
  double best_ = -kInfinity;
  double best_pattern_ = -kInfinity;
};

/// The highest target, to within `shade` of earnings, at which Σ π - μ (N - Σ low) exceeds the machines'
/// bounds. With its (α, β) held, H changes by α for each unit of T. Each H has a rounding error of at most
/// the rounding times H + λ T, plus a few ulps of Σ π for the tasks whose gain it judged wrongly; each μ u,
/// and the u of a node, has a few ulps of μ N. The shade keeps the bound clear of what the checker can just
/// prove.
double highest_refuted(const Market& market, const std::vector<std::vector<Arc>>& arcs, double shade) {
  constexpr int kMostSteps = 30;
  const Mix& mix = market.mix;
  const double rounding = mix.problem.rounding();
  double income = 0;
  for (const double price : market.prices) income += price;
  income =
      (1 - 4 * rounding) * income - mix.prices.unit * (mix.spare_units + 4 * rounding * mix.problem.units);
  double refuted = 0;
  double shift = 0;
  for (int step = 0; step < kMostSteps && shift > -mix.target; ++step) {
    double surplus = income;
    double slope = 0;
    for (std::size_t kind = 0; kind < arcs.size(); ++kind) {
      double top = -kInfinity;
      double top_rate = 0;
      for (const Arc& arc : arcs[kind]) {
        const double rate = shift > 0 ? arc.most_rate : arc.least_rate;
        const double own =
            arc.upper + rate * shift +
            rounding * (std::abs(arc.upper) + 2 * arc.most_rate * (mix.target + std::abs(shift)));
        if (std::isnan(own)) return 0;
        top_rate = own > top ? rate : top_rate;
        top = std::max(top, own);
      }
      surplus -= mix.kinds[kind].count * top;
      slope += mix.kinds[kind].count * top_rate;
    }
    if (surplus > shade / 2) refuted = std::max(refuted, mix.target + shift);
    if (surplus > shade / 2 && surplus < 4 * shade) break;
    shift += (surplus - shade) / slope;
  }
  return refuted * (1 - rounding);
}

}  // namespace

Envelope bound_envelope(const Mix& mix, const EnvelopeOptions& options, const Deadline& deadline) {
  constexpr double kShade = 0.02;  // Of the errors.
  constexpr Work kUsualPasses = 30;
  if (!mix.sound()) return {};
  const std::size_t n = mix.problem.tasks;
  Market market{mix, std::vector<double>(padded(n)), deadline, mix.tiles.within(mix.kinds.size())};
  std::ranges::transform(mix.prices.tasks, market.prices.begin(),
                         [](double price) { return std::max(0.0, price); });
  const std::size_t count = mix.kinds.size();
  Envelope envelope{{}, 0, std::vector<std::vector<Pattern>>(count)};
  std::vector<std::vector<Arc>> arcs(count);
  std::vector<double> violations(count);
  const auto error_of = [&](const Kind& kind) {
    return options.error.value_or(kTuning.spacing * kind.temperature);
  };
  parallel_for(count, kUsualPasses * static_cast<double>(n), [&](std::size_t number) {
    if ((polls(n, number) && deadline.passed()) || deadline.reason() != StoppedBy::done) return;
    const Kind& kind = mix.kinds[number];
    KindEnvelope own(market, kind, error_of(kind), options.error ? 0 : kTuning.window * kind.temperature);
    arcs[number] = own.search();
    violations[number] = own.violation();
    if (!options.error && std::isfinite(own.violation()))
      envelope.patterns[number] = own.patterns(options.least_weight);
  });
  if (deadline.reason() != StoppedBy::done) return {};
  double temperatures = 0;
  double errors = 0;
  for (std::size_t number = 0; number < count; ++number) {
    const Kind& kind = mix.kinds[number];
    envelope.violation += kind.count * violations[number];
    temperatures += kind.count * kind.temperature;
    errors += kind.count * error_of(kind);
  }
  envelope.violation /= temperatures;
  const double refuted = highest_refuted(market, arcs, kShade * errors);
  market.prices.resize(n);
  envelope.proof = {refuted, {std::move(market.prices), mix.prices.unit}};
  return envelope;
}

}  // namespace evenspan::continuous
