// For any rate λ >= 0, a machine with u units earns at most H = λ T + Σ max(0, π_i - λ a_i - (λ / u) b_i)
// from its fractional knapsack. H is convex in (α, β) = (λ, λ / u). On the straight line between two such
// points, u = α / β passes through every value between theirs. So each of those earns at most the chord of H
// there, less μ u. Nodes are added where that bound peaks, until it is close to what the nodes themselves
// earn.
#include "bound/envelope.hpp"

#include <algorithm>

#include "support/kernels.hpp"
#include "support/parallel.hpp"

namespace evenspan {
namespace {

/// Errors are in the tolerance: the accuracy's part for one machine.
struct EnvelopeTuning {
  double fit_error = 0.5;  ///< Of a node's rate;
  double fit_slack = 0.3;  ///< or this part of how far the node lies below the patterns, if that is more.
  double violation_error = 0.25;  ///< The part of a machine's violation that its bound may be loose by.
  double least_peak = 0.5;        ///< A peak must be this far above the patterns to become one.
  double seed_step = 0.01;        ///< The first relative change of a pattern's rate,
  double far_step = 0.1;          ///< of a rate that is guessed from one neighbour,
  double least_step = 0.003;      ///< and of one between two: this,
  double between_step = 0.15;     ///< plus this part of the neighbours' difference.
  double step_growth = 4;         ///< Until the best rate is bracketed.
  double first_fall = 3;  ///< The factor to the first node below the patterns; it doubles from node to node.
  double first_rise = 2;  ///< And to the first above.
  double least_units_cost = 0.1;  ///< No node is needed below units that cost so little.
  double most_parallel = 0.9;     ///< Of a knapsack's time, in guessing a rate.
  double shade = 0.02;    ///< Of the accuracy: the bound stays this far below what the nodes prove, for the
                          ///< checker's sake.
  int most_passes = 400;  ///< For one node; enough to cross the whole range of times.
  int most_depth = 60;
  std::size_t most_nodes = 2000;  ///< For one machine. Only prices that are far off need more.
  int most_target_steps = 30;
  int kinds_at_once = 4;  ///< Their times are gathered in one pass over the matrices.
  Work pass_work = 0.5;   ///< For each task.
};
constexpr EnvelopeTuning kTuning;

struct Node {
  double units;
  double rate;
  double upper;  ///< H
  double lower;  ///< The worth of a real fractional packing.
  bool seed = false;
};

/// A bound on the earnings over a range of units. With the target it changes at some rate between these two.
struct Arc {
  double upper;
  double least_rate;
  double most_rate;
};

struct KindEnvelope {
  std::vector<Arc> arcs;
  std::vector<Pattern> peaks;
  double violation = 0;
  double passes = 0;
};

class KindPricer {
 public:
  KindPricer(const Mix& mix, const Items& items, double tolerance, const Deadline& deadline,
             KindEnvelope& result)
      : mix_(mix),
        items_(items),
        target_(mix.target),
        unit_price_(mix.prices.unit),
        tolerance_(tolerance),
        deadline_(deadline),
        result_(result) {}

  void run(int kind) {
    constexpr std::size_t kUsualNodes = 32;
    for (auto* list : {&seeds_, &nodes_}) list->reserve(kUsualNodes);
    result_.arcs.reserve(kUsualNodes);
    seed(mix_.kinds[kind]);
    if (mix_.uses_units) extend(mix_.kinds[kind]);
    // The knapsack's worth rises with u, so the first node bounds all units below it.
    result_.arcs.push_back(
        {seeds_[0].upper - unit_price_ * mix_.kinds[kind].low, seeds_[0].rate, seeds_[0].rate});
    nodes_.push_back(seeds_[0]);
    for (std::size_t j = 1; j < seeds_.size(); ++j) refine(seeds_[j - 1], seeds_[j], 0);
    result_.violation = mix_.kinds[kind].count * std::max(0.0, best_ - base_);
    const auto earned = [&](std::size_t j) { return j < nodes_.size() ? lower(nodes_[j]) : -kInfinity; };
    for (std::size_t j = 0; j < nodes_.size(); ++j) {
      if (!nodes_[j].seed &&
          earned(j) >= std::max({earned(j - 1), earned(j + 1), base_ + kTuning.least_peak * tolerance_}))
        result_.peaks.push_back({kind, nodes_[j].units, nodes_[j].rate});
    }
  }

 private:
  double lower(const Node& node) const { return node.lower - unit_price_ * node.units; }
  double upper(const Node& node) const { return node.upper - unit_price_ * node.units; }

  /// H is convex and piecewise linear in λ. Once its least value is bracketed, the two tangents meet at the
  /// next try, and their two packings mix into one that fills the knapsack.
  Node fit(double units, double rate, double step) {
    Node node{units, rate, kInfinity, 0};
    Packed over{0, -1};
    Packed under{0, -1};
    for (int pass = 0; pass < kTuning.most_passes && rate > 0; ++pass) {
      const Packed own = kernels().packed(items_, rate, 1 / units);
      ++result_.passes;
      if (const double bound = own.price + rate * (target_ - own.time); bound < node.upper)
        node = {units, rate, bound, 0};
      const bool full = own.time > target_;
      (full ? over : under) = own;
      if (over.time >= 0 && under.time >= 0) {
        const double meeting = (over.price - under.price) / (over.time - under.time);
        node.lower = under.price + meeting * (target_ - under.time);
        if (std::exchange(rate, meeting) == meeting) break;
      } else {
        node.lower = full ? own.price * (target_ / own.time) : own.price;
        rate = full ? rate * (1 + step) : rate / (1 + step);
        step = std::min(step * kTuning.step_growth, kLargestStep);
      }
      if (node.upper - node.lower <=
          std::max(kTuning.fit_error * tolerance_, kTuning.fit_slack * (base_ - upper(node))))
        break;
    }
    best_ = std::max(best_, lower(node));
    return node;
  }

  /// A node for each pattern. Their mean earnings, as the master sees them, are what a new pattern must beat.
  void seed(const MachineKind& kind) {
    double total = 0;
    for (const Pattern& pattern : mix_.patterns_of(kind)) {
      Node& node = seeds_.emplace_back(fit(pattern.units, pattern.rate, kTuning.seed_step));
      node.seed = true;
      const double best = mix_.best_units(pattern);
      total += pattern.weight * (node.lower + pattern.rate * mix_.saved_time(pattern, best) -
                                 unit_price_ * mix_.held_units(pattern, best));
    }
    base_ = total / kind.count;
  }

  /// Adds nodes down to where they earn too little, and up to the kind's most units.
  void extend(const MachineKind& kind) {
    const double parallel =
        std::min(kTuning.most_parallel, unit_price_ * seeds_[0].units / (seeds_[0].rate * target_));
    const auto beside = [&](const Node& from, double units) {
      return fit(units, from.rate / (1 + parallel * (from.units / units - 1)), kTuning.far_step);
    };
    for (double factor = kTuning.first_fall;
         seeds_[0].upper - unit_price_ * kind.low > base_ + tolerance_ &&
         unit_price_ * (seeds_[0].units - kind.low) > kTuning.least_units_cost * tolerance_;
         factor *= 2)
      seeds_.insert(seeds_.begin(), beside(seeds_[0], std::max(kind.low, seeds_[0].units / factor)));
    if (const double next = kTuning.first_rise * seeds_.back().units; kTuning.first_rise * next < kind.high)
      seeds_.push_back(beside(seeds_.back(), next));
    if (seeds_.back().units < kind.high) seeds_.push_back(beside(seeds_.back(), kind.high));
  }

  /// The bound between two nodes, and the units at which it peaks. At the part t of the way, u - u_l is
  /// t (u_r - u_l) β_r / β. That is convex in t only if β falls, and then (1 - t) H_l + t H_r - μ u peaks
  /// where β² = μ (u_r - u_l) β_l β_r / (H_r - H_l). Otherwise an end is highest.
  std::pair<double, double> between(const Node& left, const Node& right) const {
    const double ends = std::max(upper(left), upper(right));
    const double rise = right.upper - left.upper;
    const double width = right.units - left.units;
    const double ratio = right.rate / left.rate * (left.units / right.units);  // β_r / β_l
    const double square = unit_price_ * width * ratio / rise;                  // (β / β_l)²
    if (!(ratio < 1 && rise > 0 && square < 1 && square > ratio * ratio))
      return {ratio > 0 ? ends : right.upper - unit_price_ * left.units, 0};
    const double beta = std::sqrt(square);
    const double t = (1 - beta) / (1 - ratio);
    const double units = left.units + width * t * ratio / beta;
    return {std::max(ends, left.upper + t * rise - unit_price_ * units), units};
  }

  void refine(const Node& left, const Node& right, int depth) {  // NOLINT(misc-no-recursion)
    const auto [bound, peak] = between(left, right);
    const double error = std::max(tolerance_, kTuning.violation_error * (best_ - base_));
    const bool loose = bound > base_ + tolerance_ && bound > std::max(lower(left), lower(right)) + error;
    if (!loose || depth == kTuning.most_depth || nodes_.size() > kTuning.most_nodes ||
        (items_.count > kTasksBetweenPolls && deadline_.passed())) {
      result_.arcs.push_back({bound, std::min(left.rate, right.rate), std::max(left.rate, right.rate)});
      nodes_.push_back(right);
      return;
    }
    const double half = std::sqrt(right.units / left.units);
    const double eighth = std::sqrt(std::sqrt(half));
    const double units =
        peak > 0 ? std::min(std::max(peak, left.units * eighth), right.units / eighth) : left.units * half;
    // A task's time is linear in 1 / u, and so is 1 / λ while the same task is the break item.
    const double t = (1 - left.units / units) * right.units / (right.units - left.units);
    const double rate = 1 / ((1 - t) / left.rate + t / right.rate);
    const double step =
        kTuning.least_step + kTuning.between_step * std::min(1.0, std::abs(right.rate / left.rate - 1));
    const Node middle = fit(units, rate > 0 && rate < kInfinity ? rate : left.rate, step);
    refine(left, middle, depth + 1);
    refine(middle, right, depth + 1);
  }

  static constexpr double kLargestStep = 1e3;
  static constexpr int kTasksBetweenPolls = 2000;

  const Mix& mix_;
  Items items_;
  double target_;
  double unit_price_;
  double tolerance_;
  const Deadline& deadline_;
  KindEnvelope& result_;
  std::vector<Node> seeds_;
  std::vector<Node> nodes_;  ///< By rising units.
  double base_ = -kInfinity;
  double best_ = -kInfinity;
};

/// `prices` is padded with zeros to a multiple of four.
void price_kinds(const Mix& mix, const std::vector<double>& prices, int first, double tolerance,
                 const Deadline& deadline, std::vector<KindEnvelope>& kinds) {
  const std::size_t n = prices.size();
  const auto count = std::min<std::size_t>(kTuning.kinds_at_once, kinds.size() - first);
  std::vector<double> times(2 * n * count);
  for (int i = 0; i < mix.instance.tasks(); ++i) {
    for (std::size_t j = 0; j < count; ++j) {
      const Load load = mix.load(i, first + static_cast<int>(j));
      times[2 * j * n + i] = load.a;
      times[(2 * j + 1) * n + i] = load.b;
    }
  }
  for (std::size_t j = 0; j < count; ++j) {
    const Items items{prices.data(), &times[2 * n * j], &times[2 * n * j + n], static_cast<int>(n)};
    KindPricer(mix, items, tolerance, deadline, kinds[first + j]).run(first + static_cast<int>(j));
  }
}

/// The highest target, to within the shade, at which Σ π - μ N exceeds the machines' bounds. With its (α, β)
/// held, H changes by α for each unit of T. Each H has a rounding error of at most the rounding times H + λ
/// T, plus a few ulps of Σ π for the tasks whose gain it judged wrongly; each μ u, and the u of a node, has a
/// few ulps of μ N.
double highest_refuted(const Mix& mix, const std::vector<KindEnvelope>& kinds, double shade) {
  double income = 0;
  for (const double price : mix.prices.tasks) income += std::max(0.0, price);
  const double unit_cost = mix.prices.unit * mix.units();
  const double rounding = rounding_error(mix.instance);
  double refuted = 0;
  double shift = 0;
  for (int step = 0; step < kTuning.most_target_steps && shift > -mix.target; ++step) {
    double surplus = (1 - 4 * rounding) * income - (1 + 4 * rounding) * unit_cost;
    double slope = 0;
    for (std::size_t kind = 0; kind < kinds.size(); ++kind) {
      double top = -kInfinity;
      double top_rate = 0;
      for (const Arc& arc : kinds[kind].arcs) {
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
    const double move = surplus / slope;
    if (surplus > 0) refuted = std::max(refuted, mix.target + shift);
    if (surplus > 0 && move < 4 * shade * mix.target) break;
    shift += move - shade * mix.target;
  }
  return refuted * (1 - rounding);
}

}  // namespace

Envelope bound_envelope(const Mix& mix, double accuracy, const Deadline& deadline) {
  const double capacity = mix.capacity();
  const double tolerance = accuracy * capacity / mix.instance.machines();
  std::vector<KindEnvelope> kinds(mix.kinds.size());
  std::vector<double> prices((mix.prices.tasks.size() + kFour - 1) / kFour * kFour);
  std::ranges::copy(mix.prices.tasks, prices.begin());
  constexpr Work kUsualPasses = 30;
  parallel_for((kinds.size() + kTuning.kinds_at_once - 1) / kTuning.kinds_at_once,
               kUsualPasses * kTuning.kinds_at_once * kTuning.pass_work * mix.instance.tasks(),
               [&](std::size_t group) {
                 if (!deadline.passed())
                   price_kinds(mix, prices, static_cast<int>(group) * kTuning.kinds_at_once, tolerance,
                               deadline, kinds);
               });
  Envelope envelope;
  for (const KindEnvelope& kind : kinds) {
    if (kind.arcs.empty()) return {};
    envelope.violation += kind.violation / capacity;
    envelope.peaks.insert(envelope.peaks.end(), kind.peaks.begin(), kind.peaks.end());
    envelope.work += kind.passes * kTuning.pass_work * mix.instance.tasks();
  }
  envelope.bound = highest_refuted(mix, kinds, kTuning.shade * accuracy);
  return envelope;
}

}  // namespace evenspan
