#include "bound/master.hpp"

#include <algorithm>
#include <numeric>

#include "support/parallel.hpp"

namespace evenspan {
namespace {

struct MasterTuning {
  double to_boundary = 0.95;  ///< The part of the way that a step goes; further leaves the central path.
  /// A few pairs must not hold up thousands. So a step may go as far as the root mean square of the pairs'
  /// relative falls, times these, allows. Those that would cross 0 are put back, and the next step mends what
  /// that breaks.
  double primal_caution = 2.5;
  double dual_caution = 4;
  double kept = 0.05;             ///< They keep this part of their value,
  double least_product = 0.1;     ///< and this part of the product that was aimed at.
  double least_centring = 0.02;   ///< Of the products; aiming lower makes the next step short.
  double cover_centring = 0.2;    ///< Nor may they fall far below the worth of the cover that is amiss.
  double most_price_fall = 0.67;  ///< Of a rate or of μ, in one step. Their equations are not linear,
  double most_price_rise = 3;
  double most_target_change = 0.5;  ///< nor is T's.
  double regularisation = 1e-14;    ///< Of the rates' curvature: scaling all prices alike changes nothing.
  Work least_parallel_work = 1e5;   ///< Of coupling the unknowns.
  Work pair_work = 20;              ///< For each product.
  Work coupling_work = 0.4;         ///< For the square of a task's unknowns.
  Work factor_work = 0.02;          ///< For the cube of all unknowns.
};
constexpr MasterTuning kTuning;

/// A pair's two bounds, y >= 0 and y <= w, side by side.
using Two = double __attribute__((vector_size(2 * sizeof(double))));

double sum(Two both) {
  return both[0] + both[1];
}

Two larger(Two one, Two other) {
  return one > other ? one : other;
}

}  // namespace

struct Master::Effect {
  /// The relative falls of the primal variables, or of the multipliers.
  struct Falls {
    double strict = 0;  ///< The largest of those that must stay above 0.
    double largest = 0;
    double squares = 0;

    void add(double fall) {
      largest = std::max(largest, fall);
      squares += fall * fall;
    }
    void merge(const Falls& more) {
      *this = {std::max(strict, more.strict), std::max(largest, more.largest), squares + more.squares};
    }
    double length(double part, double caution, double count) const {
      return part / std::max({part, strict, std::min(largest, caution * std::sqrt(squares / count))});
    }
  };

  Falls primal;
  Falls dual;
  double by_primal = 0;  ///< The sum of the products changes by this times the primal step's length,
  double by_dual = 0;    ///< this times the dual's,
  double by_both = 0;    ///< and this times both.

  void note(double variable, double change, double multiplier, double multiplier_change) {
    by_primal += change * multiplier;
    by_dual += variable * multiplier_change;
    by_both += change * multiplier_change;
  }
};

template <class Body>
void Master::each_chunk(const Body& body) {
  if (chunks_.size() == 1) return body(mix_.chunks[0], chunks_[0]);
  parallel_for(chunks_.size(), kTuning.pair_work / 2 * static_cast<double>(pairs_ / chunks_.size()),
               [&](std::size_t number) { body(mix_.chunks[number], chunks_[number]); });
}

Master::PatternSums Master::sums_of(int pattern) const {
  PatternSums total = chunks_[0].sums[pattern];
  for (const ChunkTerms& chunk : std::span(chunks_).subspan(1)) {
    for (const auto part :
         {&PatternSums::gain, &PatternSums::cost, &PatternSums::followed_cost, &PatternSums::rate_curvature,
          &PatternSums::weight_curvature, &PatternSums::weight_side, &PatternSums::rate_side})
      total.*part += chunk.sums[pattern].*part;
  }
  return total;
}

void Master::number_unknowns() {
  patterns_.resize(mix_.patterns.size());
  rates_ = 0;
  for (const MachineKind& kind : mix_.kinds) {
    const auto own = mix_.patterns_of(kind);
    const int heaviest =
        kind.first + static_cast<int>(std::ranges::max_element(own, {}, &Pattern::weight) - own.begin());
    for (int c = kind.first; c < kind.end; ++c)
      patterns_[c] = {c == heaviest ? -1 : rates_++, heaviest, mix_.patterns[c].rate,
                      mix_.patterns[c].weight};
  }
  unit_ = rates_ + static_cast<int>(patterns_.size());
  target_ = unit_ + 1;
  matrix_.reset(target_ + 1);
}

// With v = w - y, the equations y η = v ζ = κ and ζ - η = z give spread = y v / (η v + ζ y) and
// follow = ζ y / (η v + ζ y). The predictor aims at κ = 0, so its pull is z itself.
void Master::linearise(const TaskChunk& chunk, ChunkTerms& terms) const {
  terms.pairs.resize(chunk.pairs.size());
  terms.tasks.resize(chunk.open.size());
  terms.sums.assign(patterns_.size(), {});
  double products = 0;
  double miscovered = 0;
  Work coupling_work = 0;
  for (std::size_t j = 0; j < chunk.open.size(); ++j) {
    const OpenTask& task = chunk.open[j];
    double cover = task.outside_cover;
    double spread = task.outside_cover / task.outside_loss;
    double pull = -task.outside_cover;
    products += task.outside_cover * task.outside_loss;
    for (std::size_t e = task.first; e < task.end; ++e) {
      const Pair& pair = chunk.pairs[e];
      const double rest = patterns_[pair.pattern].weight - pair.cover;
      const double inverse = 1 / (pair.loss * rest + pair.gain * pair.cover);
      const PairTerms own{
          pair.cover * rest * inverse, pair.gain * pair.cover * inverse, -pair.loss, -pair.gain, 0, 0};
      terms.pairs[e] = own;
      terms.sums[pair.pattern].weight_curvature += pair.gain * pair.loss * inverse;
      products += pair.cover * pair.loss + rest * pair.gain;
      cover += pair.cover;
      spread += own.spread;
      pull += own.spread * (pair.gain - pair.loss);
    }
    miscovered += std::abs((1 - cover) * mix_.prices.tasks[task.task]);
    const double change = (1 - cover - pull) / spread;
    terms.tasks[j] = {1 / spread, 1 - cover, -task.outside_cover, change, 0, 0};
    for (std::size_t e = task.first; e < task.end; ++e) {
      const Pair& pair = chunk.pairs[e];
      const PairTerms& own = terms.pairs[e];
      PatternSums& sums = terms.sums[pair.pattern];
      const double cost = patterns_[pair.pattern].rate * pair.time;
      const double moved = pair.gain - pair.loss + change;
      sums.gain += pair.gain;
      sums.cost += cost * pair.cover;
      sums.followed_cost += cost * own.follow;
      sums.rate_curvature += cost * own.spread * cost;
      sums.weight_side += own.follow * moved - pair.gain;
      sums.rate_side += cost * own.spread * moved;
    }
    const auto unknowns = 2 * static_cast<double>(task.end - task.first);
    coupling_work += kTuning.coupling_work * unknowns * unknowns;
  }
  terms.products = products;
  terms.miscovered = miscovered;
  terms.coupling_work = coupling_work;
}

// Taking out a task's price subtracts g g' / Σ spread, where g says how the unknowns change its cover. Each
// part takes its own rows, so every entry is summed in the order of the tasks however many parts there are.
void Master::couple(int part, int parts) {
  thread_local std::vector<int> rows;
  thread_local std::vector<std::size_t> columns;
  thread_local std::vector<double> values;
  thread_local std::vector<double> follows;
  rows.resize(unit_);
  columns.resize(unit_);
  values.resize(unit_);
  follows.assign(patterns_.size(), 0);
  int* const row = rows.data();
  std::size_t* const column = columns.data();
  double* const value = values.data();
  double* const follow = follows.data();
  for (std::size_t number = 0; number < chunks_.size(); ++number) {
    const TaskChunk& chunk = mix_.chunks[number];
    const ChunkTerms& terms = chunks_[number];
    for (std::size_t j = 0; j < chunk.open.size(); ++j) {
      const OpenTask& task = chunk.open[j];
      int count = 0;
      const auto add = [&](int place, double own) {
        row[count] = place;
        column[count] = SymmetricMatrix::column_start(place);
        value[count++] = own;
      };
      for (std::size_t e = task.first; e < task.end; ++e)
        follow[chunk.pairs[e].pattern] = terms.pairs[e].follow;
      for (std::size_t e = task.first; e < task.end;) {
        const MachineKind& kind = mix_.kinds[mix_.patterns[chunk.pairs[e].pattern].kind];
        const double heaviest = follow[patterns_[kind.first].heaviest];
        for (int c = kind.first; c < kind.end; ++c) {
          if (follow[c] != heaviest) add(patterns_[c].place, follow[c] - heaviest);
        }
        for (; e < task.end && chunk.pairs[e].pattern < kind.end; ++e) follow[chunk.pairs[e].pattern] = 0;
      }
      for (std::size_t e = task.first; e < task.end; ++e) {
        const Pair& pair = chunk.pairs[e];
        add(rates_ + pair.pattern, -terms.pairs[e].spread * patterns_[pair.pattern].rate * pair.time);
      }
      for (int k = 0; k < count; ++k) {
        if (parts > 1 && row[k] / kStripWidth % parts != part) continue;
        double* const entries = matrix_.data() + std::size_t{kStripWidth} * row[k];
        const double factor = value[k] * terms.tasks[j].inverse_spread;
        for (int l = k; l < count; ++l) entries[column[l]] -= factor * value[l];
      }
    }
  }
}

// The elastic part earns -2 √(λ μ B), whose curvature in the relative changes of λ and μ is (μ u* / 2) (1,
// -1)'(1, -1). T's row holds Σ w λ still, which fixes the prices' scale and keeps the matrix symmetric.
void Master::add_patterns() {
  const double unit_price = mix_.prices.unit;
  spare_units_ = unit_price * mix_.units();
  matrix_(unit_, unit_) = mix_.uses_units ? mix_.idle_units : 1;
  for (int c = 0; c < std::ssize(patterns_); ++c) {
    const Pattern& pattern = mix_.patterns[c];
    PatternTerms& own = patterns_[c];
    const PatternSums sums = sums_of(c);
    const double best = mix_.best_units(pattern);
    const double elastic = pattern.parallel > 0 ? pattern.weight * mix_.give * unit_price * best / 2 : 0;
    own.paid = unit_price * mix_.held_units(pattern, best);
    own.room =
        pattern.rate * (mix_.target - pattern.settled.time(pattern.units) + mix_.saved_time(pattern, best));
    spare_units_ -= pattern.weight * own.paid;
    const int rate = rates_ + c;
    matrix_(rate, rate) += (sums.rate_curvature + elastic + pattern.idle) * (1 + kTuning.regularisation);
    matrix_(rate, unit_) = -elastic;
    matrix_(rate, target_) = pattern.weight * pattern.rate * mix_.target;
    matrix_(unit_, unit_) += elastic;

    // A change of another pattern's weight is the opposite change of the heaviest's.
    const MachineKind& kind = mix_.kinds[pattern.kind];
    const double curvature = sums.weight_curvature + pattern.shortfall / pattern.weight;
    const double sign = own.place < 0 ? -1 : 1;
    const int first = own.place < 0 ? kind.first - pattern.kind : own.place;
    const int end = own.place < 0 ? kind.end - pattern.kind - 1 : own.place + 1;
    for (int place = first; place < end; ++place) {
      for (int other = place; other < end; ++other) matrix_(place, other) -= curvature;
      matrix_(place, rate) += sign * (own.room - sums.followed_cost);
      matrix_(place, unit_) -= sign * own.paid;
      matrix_(place, target_) += sign * pattern.rate * mix_.target;
    }
  }
}

void Master::aim_tasks(const TaskChunk& chunk, ChunkTerms& terms, Aim aim) const {
  for (PatternSums& sums : terms.sums) sums.weight_side = sums.rate_side = 0;
  for (std::size_t j = 0; j < chunk.open.size(); ++j) {
    const OpenTask& task = chunk.open[j];
    TaskTerms& price = terms.tasks[j];
    price.outside_target =
        (aim.centre + aim.correction * price.outside_change * price.change) / task.outside_loss -
        task.outside_cover;
    double missing = price.missing - price.outside_target;
    for (std::size_t e = task.first; e < task.end; ++e) {
      const Pair& pair = chunk.pairs[e];
      const PatternTerms& pattern = patterns_[pair.pattern];
      PairTerms& own = terms.pairs[e];
      const double margin_change = price.change - pattern.rate * pair.time * pattern.rate_change;
      const double loss_change = own.lesser_change - (pair.loss < pair.gain ? 0 : margin_change);
      const double gain_change = own.lesser_change + (pair.loss < pair.gain ? margin_change : 0);
      const double rest_change = pattern.weight_change - own.cover_change;
      own.loss_target =
          (aim.centre - aim.correction * own.cover_change * loss_change) / pair.cover - pair.loss;
      own.gain_target =
          (aim.centre - aim.correction * rest_change * gain_change) / (pattern.weight - pair.cover) -
          pair.gain;
      missing -= own.spread * (own.loss_target - own.gain_target);
    }
    price.own_change = missing * price.inverse_spread;
    for (std::size_t e = task.first; e < task.end; ++e) {
      const Pair& pair = chunk.pairs[e];
      const PairTerms& own = terms.pairs[e];
      const double moved = own.loss_target - own.gain_target + price.own_change;
      terms.sums[pair.pattern].weight_side += own.gain_target + own.follow * moved;
      terms.sums[pair.pattern].rate_side += patterns_[pair.pattern].rate * pair.time * own.spread * moved;
    }
  }
}

void Master::solve_patterns(Aim aim) {
  side_.assign(target_ + 1, 0);
  for (int c = 0; c < std::ssize(patterns_); ++c) {
    const Pattern& pattern = mix_.patterns[c];
    PatternTerms& own = patterns_[c];
    const PatternSums sums = sums_of(c);
    own.shortfall_target =
        (aim.centre - aim.correction * own.weight_change * own.shortfall_change) / pattern.weight;
    own.idle_target = aim.centre - aim.correction * own.idle_change * own.rate_change;
    side_[rates_ + c] = sums.rate_side - (pattern.weight * own.room - sums.cost - own.idle_target);
    // Until the solve, this holds what the pattern would earn with its new shortfall.
    own.weight_change = own.room + sums.gain - own.paid + sums.weight_side + own.shortfall_target;
  }
  for (const PatternTerms& own : patterns_) {
    if (own.place >= 0) side_[own.place] = patterns_[own.heaviest].weight_change - own.weight_change;
  }
  const double idle_target = aim.centre - aim.correction * idle_units_change_ * unit_change_;
  side_[unit_] = mix_.uses_units ? idle_target - spare_units_ : 0;
  matrix_.solve(side_);
  unit_change_ = side_[unit_];
  idle_units_change_ = mix_.uses_units ? idle_target - mix_.idle_units * (1 + unit_change_) : 0;
  for (PatternTerms& own : patterns_) own.weight_change = own.place < 0 ? 0 : side_[own.place];
  for (const PatternTerms& own : patterns_) {
    if (own.place >= 0) patterns_[own.heaviest].weight_change -= own.weight_change;
  }
  for (int c = 0; c < std::ssize(patterns_); ++c) {
    const Pattern& pattern = mix_.patterns[c];
    PatternTerms& own = patterns_[c];
    own.rate_change = side_[rates_ + c];
    own.shortfall_change =
        own.shortfall_target - pattern.shortfall * (1 + own.weight_change / pattern.weight);
    own.idle_change = own.idle_target - pattern.idle * (1 + own.rate_change);
  }
}

Master::Effect Master::follow_tasks(const TaskChunk& chunk, ChunkTerms& terms) const {
  Effect effect;
  for (std::size_t j = 0; j < chunk.open.size(); ++j) {
    const OpenTask& task = chunk.open[j];
    TaskTerms& price = terms.tasks[j];
    double uncovered = 0;
    for (std::size_t e = task.first; e < task.end; ++e) {
      const Pair& pair = chunk.pairs[e];
      const PatternTerms& pattern = patterns_[pair.pattern];
      uncovered += terms.pairs[e].spread * pattern.rate * pair.time * pattern.rate_change -
                   terms.pairs[e].follow * pattern.weight_change;
    }
    const double change = price.change = price.own_change + uncovered * price.inverse_spread;
    const double outside_fall = change / task.outside_loss;
    price.outside_change = price.outside_target + task.outside_cover * outside_fall;
    effect.primal.add(std::max(0.0, -price.outside_change / task.outside_cover));
    effect.dual.strict = std::max(effect.dual.strict, outside_fall);
    effect.note(task.outside_cover, price.outside_change, task.outside_loss, -change);
    for (std::size_t e = task.first; e < task.end; ++e) {
      const Pair& pair = chunk.pairs[e];
      const PatternTerms& pattern = patterns_[pair.pattern];
      PairTerms& own = terms.pairs[e];
      const double margin_change = change - pattern.rate * pair.time * pattern.rate_change;
      const double cover_change = own.spread * (margin_change + own.loss_target - own.gain_target) +
                                  own.follow * pattern.weight_change;
      const Two values{pair.cover, pattern.weight - pair.cover};
      const Two changes{cover_change, pattern.weight_change - cover_change};
      const Two multipliers{pair.loss, pair.gain};
      const Two rises = changes / values;
      const Two followed = Two{own.loss_target, own.gain_target} - multipliers * rises;
      const Two multiplier_changes = multipliers < Two{pair.gain, pair.loss}
                                         ? followed
                                         : Two{followed[1] - margin_change, followed[0] + margin_change};
      const Two multiplier_rises = multiplier_changes / multipliers;
      own.cover_change = cover_change;
      own.lesser_change = multiplier_changes[pair.loss < pair.gain ? 0 : 1];
      effect.primal.add(-std::min({0.0, rises[0], rises[1]}));
      effect.dual.add(-std::min({0.0, multiplier_rises[0], multiplier_rises[1]}));
      effect.by_primal += sum(changes * multipliers);
      effect.by_dual += sum(values * multiplier_changes);
      effect.by_both += sum(changes * multiplier_changes);
    }
  }
  return effect;
}

Master::Effect Master::follow() {
  Effect effect;
  if (chunks_.size() == 1) {
    effect = follow_tasks(mix_.chunks[0], chunks_[0]);
  } else {
    std::vector<Effect> effects(chunks_.size());
    each_chunk([&](const TaskChunk& chunk, ChunkTerms& terms) {
      effects[&terms - chunks_.data()] = follow_tasks(chunk, terms);
    });
    for (const Effect& more : effects) {
      effect.primal.merge(more.primal);
      effect.dual.merge(more.dual);
      for (const auto part : {&Effect::by_primal, &Effect::by_dual, &Effect::by_both})
        effect.*part += more.*part;
    }
  }
  double& primal = effect.primal.strict;
  double& dual = effect.dual.strict;
  primal = std::max(
      {primal, -idle_units_change_ / mix_.idle_units, std::abs(side_[target_]) / kTuning.most_target_change});
  dual = std::max({dual, -unit_change_ / kTuning.most_price_fall, unit_change_ / kTuning.most_price_rise});
  effect.note(mix_.idle_units, idle_units_change_, 1, unit_change_);
  for (int c = 0; c < std::ssize(patterns_); ++c) {
    const Pattern& pattern = mix_.patterns[c];
    const PatternTerms& own = patterns_[c];
    primal = std::max({primal, -own.weight_change / pattern.weight, -own.idle_change / pattern.idle});
    dual = std::max(
        {dual, -own.rate_change / kTuning.most_price_fall, -own.shortfall_change / pattern.shortfall});
    effect.note(pattern.weight, own.weight_change, pattern.shortfall, own.shortfall_change);
    effect.note(pattern.idle, own.idle_change, 1, own.rate_change);
  }
  return effect;
}

// It follows advance_patterns(), so the mix has the new weights and patterns_ the old.
void Master::advance_tasks(TaskChunk& chunk, ChunkTerms& terms, double primal, double dual, double centre) {
  constexpr double kWidestMargin = 0.4;  // Of the weight, at either end of a pair's range.
  const double least_product = kTuning.least_product * centre;
  double products = 0;
  for (std::size_t j = 0; j < chunk.open.size(); ++j) {
    OpenTask& task = chunk.open[j];
    const TaskTerms& price = terms.tasks[j];
    mix_.prices.tasks[task.task] += dual * price.change;
    task.outside_loss -= dual * price.change;
    task.outside_cover =
        std::max(task.outside_cover + primal * price.outside_change, kTuning.kept * task.outside_cover);
    products += task.outside_cover * task.outside_loss;
    for (std::size_t e = task.first; e < task.end; ++e) {
      Pair& pair = chunk.pairs[e];
      const PatternTerms& old = patterns_[pair.pattern];
      const double weight = mix_.patterns[pair.pattern].weight;
      const double margin_change = dual * (price.change - old.rate * pair.time * old.rate_change);
      const double margin = pair.gain - pair.loss + margin_change;
      const double lesser = std::min(pair.gain, pair.loss);
      const double moved = lesser + dual * terms.pairs[e].lesser_change +
                           std::min(0.0, pair.loss < pair.gain ? margin : -margin);
      const double base = std::max({moved, kTuning.kept * lesser, least_product * old.inverse_new_weight});
      const Two multipliers = base + larger(Two{-margin, margin}, Two{});
      const Two values{pair.cover, old.weight - pair.cover};
      const Two floors = larger(kTuning.kept * old.weight_growth * values, least_product / multipliers);
      const double low = std::min(kWidestMargin * weight, floors[0]);
      const double high = std::min(kWholeTask * weight, weight - std::min(kWidestMargin * weight, floors[1]));
      pair.cover = std::min(std::max(pair.cover + primal * terms.pairs[e].cover_change, low), high);
      pair.loss = multipliers[0];
      pair.gain = multipliers[1];
      products += pair.cover * pair.loss + (weight - pair.cover) * pair.gain;
    }
  }
  terms.products = products;
}

void Master::advance_patterns(double primal, double dual) {
  for (int c = 0; c < std::ssize(patterns_); ++c) {
    Pattern& pattern = mix_.patterns[c];
    PatternTerms& own = patterns_[c];
    pattern.weight += primal * own.weight_change;
    pattern.rate *= 1 + dual * own.rate_change;
    pattern.shortfall += dual * own.shortfall_change;
    pattern.idle = (pattern.idle + primal * own.idle_change) * (1 + dual * own.rate_change);
    own.inverse_new_weight = 1 / pattern.weight;
    own.weight_growth = pattern.weight / own.weight;
  }
  mix_.idle_units = (mix_.idle_units + primal * idle_units_change_) * (1 + dual * unit_change_);
  mix_.prices.unit *= 1 + dual * unit_change_;
  mix_.target *= 1 + primal * side_[target_];
}

double Master::products() const {
  double total = mix_.uses_units ? mix_.idle_units : 0;
  for (const ChunkTerms& chunk : chunks_) total += chunk.products;
  for (const Pattern& pattern : mix_.patterns) total += pattern.weight * pattern.shortfall + pattern.idle;
  return total;
}

MasterStep Master::step() {
  chunks_.resize(mix_.chunks.size());
  pairs_ = mix_.pairs();
  number_unknowns();
  each_chunk([&](const TaskChunk& chunk, ChunkTerms& terms) { linearise(chunk, terms); });
  double falling = 1 + static_cast<double>(pairs_);
  double miscovered = 0;
  Work coupling_work = 0;
  for (const ChunkTerms& chunk : chunks_) {
    miscovered += chunk.miscovered;
    falling += static_cast<double>(chunk.tasks.size());
    coupling_work += chunk.coupling_work;
  }
  const double terms = falling + static_cast<double>(pairs_ + 2 * patterns_.size());
  const int parts =
      coupling_work < kTuning.least_parallel_work ? 1 : std::min(pool_threads(), 1 + unit_ / kStripWidth);
  if (parts == 1) {
    couple(0, 1);
  } else {
    parallel_for(parts, coupling_work, [&](std::size_t part) { couple(static_cast<int>(part), parts); });
  }
  add_patterns();
  matrix_.factorise();

  // The predictor heads straight for the optimum. The further it gets, the less the corrector needs to
  // centre.
  solve_patterns({0, 0});
  Effect effect = follow();
  double primal = effect.primal.length(1, kTuning.primal_caution, falling);
  double dual = effect.dual.length(1, kTuning.dual_caution, falling);
  const double before = products();
  const double left =
      1 + (primal * effect.by_primal + dual * effect.by_dual + primal * dual * effect.by_both) / before;
  const double centring =
      std::max(left * left * left, kTuning.cover_centring * (1 - primal) * miscovered / before);
  const Aim aim{std::clamp(centring, kTuning.least_centring, 1.0) * before / terms, primal * dual};

  each_chunk([&](const TaskChunk& chunk, ChunkTerms& own) { aim_tasks(chunk, own, aim); });
  solve_patterns(aim);
  effect = follow();
  primal = effect.primal.length(kTuning.to_boundary, kTuning.primal_caution, falling);
  dual = effect.dual.length(kTuning.to_boundary, kTuning.dual_caution, falling);
  advance_patterns(primal, dual);
  each_chunk([&](TaskChunk& chunk, ChunkTerms& own) { advance_tasks(chunk, own, primal, dual, aim.centre); });
  const double after = products();
  mix_.centre = after / terms;
  const double size = target_;
  return {primal, after / mix_.capacity(),
          kTuning.pair_work * terms + coupling_work + kTuning.factor_work * size * size * size};
}

}  // namespace evenspan
