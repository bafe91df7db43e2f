// For any rate λ >= 0, a machine with u units earns at most H = λ T + Σ max(0, π_i - λ a_i - (λ / u) b_i)
// from its fractional knapsack. H is convex in (α, β) = (λ, λ / u). On the straight line between two such
// points, u = α / β passes through every value between theirs. So each of those earns at most the chord of H
// there, less the units' cost. Nodes are added where that bound peaks, until it is close to what the nodes
// themselves earn. They come in waves, whose knapsacks are solved four at a time.
#include "solver/continuous/envelope.hpp"

#include <algorithm>

#include "base/system/parallel.hpp"
#include "solver/continuous/shortlists.hpp"
#include "solver/continuous/tuning.hpp"

namespace evenspan::continuous {
namespace {

using Node = Envelope::Node;
using Curve = Envelope::Curve;

/// Four packings, by their sums.
struct Packings {
  Four price{};
  Four time{};
  Four parallel{};

  void take(FourFlags where, const Packings& other) {
    price = where ? other.price : price;
    time = where ? other.time : time;
    parallel = where ? other.parallel : parallel;
  }
};

/// Working space, which one thread reuses from kind to kind.
struct Scratch {
  Shortlists lists;
  std::vector<Node> merged;
  std::vector<Node*> wave;
};

class CurveSearch {
 public:
  CurveSearch(const Mix& mix, const double* prices, const Kind& kind, Curve& curve, Scratch& scratch)
      : mix_(mix),
        prices_(prices),
        tiles_(mix.tiles.within(mix.kinds.size())),
        kind_(kind),
        curve_(curve),
        scratch_(scratch) {}

  void run(const Deadline& deadline) {
    std::vector<Node>& nodes = curve_.nodes;
    nodes.clear();
    for (const Pattern& pattern : kind_.patterns)
      nodes.push_back({.units = pattern.units,
                       .rate = pattern.rate,
                       .step = mix_.temperature / 2,
                       .pattern = static_cast<int>(nodes.size())});
    scratch_.wave.clear();
    for (Node& node : nodes) scratch_.wave.push_back(&node);
    curve_.best = -kInfinity;
    for (bool first = true; !scratch_.wave.empty(); first = false) {
      for (std::size_t j = 0; j < scratch_.wave.size(); j += kFour) {
        if (mix_.problem.tasks > kTasksBetweenPolls && deadline.passed()) return;
        fit(j);
      }
      if (first) curve_.best_pattern = curve_.best;
      plan_wave();
    }
  }

 private:
  double unit_cost(double units) const { return mix_.prices.unit * (units - kind_.low); }

  /// The listed tasks whose price is above their cost.
  Packings paying(Four inverse_units, Four rate) const {
    const Totals<3> totals = tiles_.sum([&](const Tile& tile) {
      Totals<3> own{};
      for (const int i : scratch_.lists.tasks(0, tile)) {
        const Four time = kind_.a[i] + kind_.b[i] * inverse_units;
        const FourFlags taken = prices_[i] > rate * time;
        own += {{only(taken, four(prices_[i])), only(taken, time), only(taken, four(kind_.b[i]))}};
      }
      return own;
    });
    return {totals.of[0], totals.of[1], totals.of[2]};
  }

  /// Solves the knapsacks of the wave's four nodes from `first` on. H is convex and piecewise linear in λ.
  /// Once its least value is bracketed, the two tangents meet at the next try, and their two packings mix
  /// into one that fills the knapsack.
  void fit(std::size_t first) {
    constexpr int kMostPasses = 400;  // Enough to cross the whole range of times.
    constexpr double kLongestStep = 1e3;
    constexpr double kLeastRate = 1e-290;
    const double target = mix_.target;
    const Four units = lanes_of(scratch_.wave, first, &Node::units);
    const Four inverse_units = 1 / units;
    const Four cost = mix_.prices.unit * (units - kind_.low);
    Four rate = lanes_of(scratch_.wave, first, &Node::rate);
    Four step = lanes_of(scratch_.wave, first, &Node::step);
    Four listed = four(kInfinity);
    Four upper = four(kInfinity);
    Four best_rate = rate;
    Packings over;
    Packings under;
    Packings mixed;
    FourFlags has_under{};
    for (int pass = 0; pass < kMostPasses; ++pass) {
      if (pass == 0 || any(rate < listed)) {
        listed = rate / (1 + step);
        scratch_.lists.list(0, tiles_, kind_, prices_, listed, listed * inverse_units);
      }
      const Packings own = paying(inverse_units, rate);
      const Four bound = own.price + rate * (target - own.time) - cost;
      best_rate = bound < upper ? rate : best_rate;
      upper = smaller(bound, upper);
      const FourFlags full = own.time > target;
      over.take(full, own);
      under.take(~full, own);
      has_under |= ~full;
      const FourFlags has_over = over.time > 0;
      const Four inverse_span = only(has_over, 1 / (over.time - under.time));
      const Four meeting = (over.price - under.price) * inverse_span;
      mixed.price = under.price + meeting * (target - under.time) - cost;
      mixed.parallel =
          under.parallel + (over.parallel - under.parallel) * (target - under.time) * inverse_span;
      curve_.best = std::max(curve_.best, largest(mixed.price));
      // A node far below the window need not be known well.
      const FourFlags vague =
          2 * (upper - mixed.price) > larger(four(curve_.error), curve_.best - curve_.window - upper);
      const Four next = (has_over & has_under) ? meeting : full ? rate * (1 + step) : rate / (1 + step);
      const FourFlags open = vague & (next != rate) & (next > kLeastRate);
      if (!any(open)) break;
      rate = open ? next : rate;
      step = open ? smaller(4 * step, four(kLongestStep)) : step;
    }
    for (std::size_t lane = 0; lane < std::min<std::size_t>(kFour, scratch_.wave.size() - first); ++lane) {
      Node& node = *scratch_.wave[first + lane];
      node.rate = best_rate[lane];
      node.upper = upper[lane];
      node.lower = mixed.price[lane];
      node.parallel = mixed.parallel[lane];
    }
  }

  /// A node outside those that there are.
  Node beside(const Node& from, double units) const {
    // At a peak, μ u = λ B / u: so this part of the knapsack's time is b's.
    const double parallel = std::min(0.9, mix_.prices.unit * from.units / (from.rate * mix_.target));
    return {units, from.rate / (1 + parallel * (from.units / units - 1)), 0.1};
  }

  /// A node between two. A task's time is linear in 1 / u, and so is 1 / λ while the same task is the break
  /// item.
  static Node inside(const Node& left, const Node& right, double units) {
    const double t = (1 - left.units / units) * right.units / (right.units - left.units);
    const double rate = 1 / ((1 - t) / left.rate + t / right.rate);
    return {units, rate > 0 && rate < kInfinity ? rate : left.rate,
            0.003 + 0.15 * std::min(1.0, std::abs(right.rate / left.rate - 1))};
  }

  /// The bound between two nodes, and the units at which it peaks. At the part t of the way, u - u_l is
  /// t (u_r - u_l) β_r / β. That is convex in t only if β falls, and then (1 - t) H_l + t H_r - μ u peaks
  /// where β² = μ (u_r - u_l) β_l β_r / (H_r - H_l). Otherwise an end is highest.
  std::pair<double, double> between(const Node& left, const Node& right) const {
    const double ends = std::max(left.upper, right.upper);
    const double width = right.units - left.units;
    const double rise = right.upper - left.upper + mix_.prices.unit * width;
    const double ratio = right.rate / left.rate * (left.units / right.units);  // β_r / β_l
    const double square = mix_.prices.unit * width * ratio / rise;             // (β / β_l)²
    if (!(ratio < 1 && rise > 0 && square < 1 && square > ratio * ratio))
      return {ratio > 0 ? ends : right.upper + mix_.prices.unit * width, 0};
    const double beta = std::sqrt(square);
    const double t = (1 - beta) / (1 - ratio);
    const double further = width * t * ratio / beta;
    return {std::max(ends, left.upper + t * rise - mix_.prices.unit * further), left.units + further};
  }

  /// The units of a new node between the two. If their bound is close enough, it becomes the right one's arc.
  std::optional<double> refine(const Node& left, Node& right) const {
    constexpr std::size_t kMostNodes = 10'000;  // Only prices that are far off need more.
    const auto [bound, peak] = between(left, right);
    if (bound > curve_.best + curve_.error - curve_.window &&
        bound > std::max(left.lower, right.lower) + curve_.error && curve_.nodes.size() < kMostNodes) {
      const double half = std::sqrt(right.units / left.units);
      const double eighth = std::sqrt(std::sqrt(half));
      const double units =
          peak > 0 ? std::min(std::max(peak, left.units * eighth), right.units / eighth) : left.units * half;
      if (units > left.units && units < right.units) return units;
    }
    right.arc = bound;
    return std::nullopt;
  }

  /// Adds the nodes of the next wave: down to where they earn too little, up to the kind's most units, and
  /// wherever a bound is loose.
  void plan_wave() {
    std::vector<Node>& nodes = curve_.nodes;
    std::vector<Node>& merged = scratch_.merged;
    merged.clear();
    merged.reserve(2 * nodes.size() + 2);
    scratch_.wave.clear();
    const auto add = [&](const Node& node) { scratch_.wave.push_back(&merged.emplace_back(node)); };
    if (Node& first = nodes[0]; first.arc == kInfinity) {
      // The knapsack's worth rises with u, so the first node bounds all units below it.
      const double below = first.upper + unit_cost(first.units);
      if (mix_.uses_units && below > curve_.best + curve_.error - curve_.window &&
          unit_cost(first.units) > curve_.error / 2) {
        add(beside(first, std::max(kind_.low, first.units / descent_)));
        descent_ *= 2;
      } else {
        first.arc = below;
      }
    }
    merged.push_back(nodes[0]);
    for (std::size_t j = 1; j < nodes.size(); ++j) {
      if (nodes[j].arc == kInfinity) {
        if (const auto units = refine(nodes[j - 1], nodes[j])) add(inside(nodes[j - 1], nodes[j], *units));
      }
      merged.push_back(nodes[j]);
    }
    const Node& last = nodes.back();
    if (4 * last.units < kind_.high) add(beside(last, 2 * last.units));
    if (last.units < kind_.high) add(beside(last, kind_.high));
    nodes.swap(merged);
  }

  const Mix& mix_;
  const double* prices_;
  Tiles tiles_;
  const Kind& kind_;
  Curve& curve_;
  Scratch& scratch_;
  double descent_ = 3;  ///< The next node below the first has its units divided by this.
};

}  // namespace

Envelope::Envelope(Mix& mix, const Deadline& deadline)
    : mix_(mix), deadline_(deadline), prices_(padded(mix.problem.tasks)), curves_(mix.kinds.size()) {}

std::optional<double> Envelope::search(std::optional<double> error) {
  constexpr Work kUsualPasses = 30;
  if (!mix_.sound()) return std::nullopt;
  const std::size_t n = mix_.problem.tasks;
  std::ranges::transform(mix_.prices.tasks, prices_.begin(),
                         [](double price) { return std::max(0.0, price); });
  const auto search_kind = [&](std::size_t number) {
    if ((polls(n, number) && deadline_.passed()) || deadline_.reason() != StoppedBy::done) return;
    const Kind& kind = mix_.kinds[number];
    Curve& curve = curves_[number];
    curve.error = error.value_or(kTuning.spacing * kind.temperature);
    curve.window = error ? 0 : kTuning.window * kind.temperature;
    thread_local Scratch scratch;
    with_wide_lanes(
        [&, &own = scratch] { CurveSearch(mix_, prices_.data(), kind, curve, own).run(deadline_); });
  };
  parallel_for(curves_.size(), kUsualPasses * static_cast<double>(n), std::cref(search_kind));
  if (deadline_.reason() != StoppedBy::done || !std::isfinite(violation())) return std::nullopt;
  return highest_refuted();
}

void Envelope::copy_prices(Prices& prices) const {
  prices.tasks.assign(prices_.begin(), prices_.begin() + mix_.problem.tasks);
  prices.unit = mix_.prices.unit;
}

double Envelope::violation() const {
  double missed = 0;
  double temperatures = 0;
  for (std::size_t j = 0; j < curves_.size(); ++j) {
    missed += mix_.kinds[j].count * (curves_[j].best - curves_[j].best_pattern);
    temperatures += mix_.kinds[j].count * mix_.kinds[j].temperature;
  }
  return missed / temperatures;
}

// The nodes within the window, the patterns that have weight, and as many next best as fill the last block.
void Envelope::choose_patterns(double least_machines) {
  for (std::size_t j = 0; j < curves_.size(); ++j) {
    Kind& kind = mix_.kinds[j];
    const Curve& curve = curves_[j];
    const auto weight = [&](const Node& node) {
      return node.pattern < 0 ? 0 : kind.patterns[node.pattern].weight;
    };
    const auto merit = [&](const Node& node) {
      return node.pattern >= 0 && kind.count * weight(node) > least_machines ? kInfinity : node.lower;
    };
    merits_.resize(curve.nodes.size());
    std::ranges::transform(curve.nodes, merits_.begin(), merit);
    const std::size_t wanted =
        std::ranges::count_if(merits_, [&](double own) { return own >= curve.best - curve.window; });
    const auto last =
        merits_.begin() + static_cast<std::ptrdiff_t>(std::min(merits_.size(), padded(wanted))) - 1;
    std::ranges::nth_element(merits_, last, std::greater());
    chosen_.clear();
    for (const Node& node : curve.nodes) {
      if (merit(node) < *last) continue;
      // A pattern that has weight knows its smoothed rate better than the node does.
      const double rate = weight(node) > 0 ? kind.patterns[node.pattern].rate : node.rate;
      chosen_.push_back({node.units, rate, weight(node), node.parallel});
    }
    kind.patterns.swap(chosen_);
  }
}

// The highest target, to within a shade of earnings, at which Σ π - μ (N - Σ low) exceeds the machines'
// bounds. With its (α, β) held, H changes by α for each unit of T, so an arc's bound changes at some rate
// between those of its ends. Each H has a rounding error of at most the rounding times H + λ T, plus a few
// ulps of Σ π for the tasks whose gain it judged wrongly; each μ u, and the u of a node, has a few ulps of μ
// N. The shade keeps the bound clear of what the checker can just prove.
double Envelope::highest_refuted() const {
  constexpr int kMostSteps = 30;
  constexpr double kShade = 0.02;  // Of the errors.
  const double rounding = mix_.problem.rounding();
  double income = 0;
  for (const double price : prices_) income += price;
  income =
      (1 - 4 * rounding) * income - mix_.prices.unit * (mix_.spare_units + 4 * rounding * mix_.problem.units);
  double shade = 0;
  for (std::size_t j = 0; j < curves_.size(); ++j) shade += kShade * mix_.kinds[j].count * curves_[j].error;
  double refuted = 0;
  double shift = 0;
  for (int step = 0; step < kMostSteps && shift > -mix_.target; ++step) {
    double surplus = income;
    double slope = 0;
    for (std::size_t j = 0; j < curves_.size(); ++j) {
      double top = -kInfinity;
      double top_rate = 0;
      double before = curves_[j].nodes[0].rate;
      for (const Node& node : curves_[j].nodes) {
        const double most_rate = std::max(before, node.rate);
        const double rate = shift > 0 ? most_rate : std::min(before, node.rate);
        const double own = node.arc + rate * shift +
                           rounding * (std::abs(node.arc) + 2 * most_rate * (mix_.target + std::abs(shift)));
        if (std::isnan(own)) return 0;
        top_rate = own > top ? rate : top_rate;
        top = std::max(top, own);
        before = node.rate;
      }
      surplus -= mix_.kinds[j].count * top;
      slope += mix_.kinds[j].count * top_rate;
    }
    if (surplus > shade / 2) refuted = std::max(refuted, mix_.target + shift);
    if (surplus > shade / 2 && surplus < 4 * shade) break;
    shift += (surplus - shade) / slope;
  }
  return refuted * (1 - rounding);
}

}  // namespace evenspan::continuous
