#include "bound/master.hpp"

#include <algorithm>
#include <array>

#include "support/parallel.hpp"

namespace evenspan {
namespace {

struct MasterTuning {
  double to_boundary = 0.95;  ///< The part of the way that a step goes; further leaves the central path.
  /// A few pairs must not hold up thousands. So a step may go as far as the root mean square of the pairs'
  /// relative falls, times these, allows.
  double primal_caution = 2.5;
  double dual_caution = 4;
  double least_centring = 0.02;   ///< Of the products; aiming lower makes the next step short.
  double cover_centring = 0.2;    ///< Nor may they fall far below the worth of the cover that is amiss.
  double most_price_fall = 0.67;  ///< Of a rate or of μ, in one step. Their equations are not linear,
  double most_price_rise = 3;
  double most_target_change = 0.5;  ///< nor is T's.
  double regularisation = 1e-14;    ///< Of the rates' curvature: scaling all prices alike changes nothing.
  Work least_parallel_work = 1e5;   ///< Of coupling the unknowns.
  Work pair_work = 20;              ///< For each product.
  Work sparse_work = 0.6;           ///< For the square of a task's own unknowns,
  Work sparse_task_work = 100;      ///< and for the task;
  Work dense_work = 0.04;           ///< or for each task and the square of all unknowns.
  Work factor_work = 0.02;          ///< For the cube of all unknowns.
};
constexpr MasterTuning kTuning;

double step_length(const Effect::Falls& falls, double part, double caution, double count) {
  return part /
         std::max({part, falls.strict, std::min(falls.largest, caution * std::sqrt(falls.squares / count))});
}

}  // namespace

template <class Body>
void Master::each_chunk(const Body& body) {
  if (chunks_.size() == 1) return body(mix_.chunks[0], chunks_[0]);
  parallel_for(chunks_.size(),
               kTuning.pair_work / 2 * static_cast<double>(pairs_) / static_cast<double>(chunks_.size()),
               [&](std::size_t number) { body(mix_.chunks[number], chunks_[number]); });
}

PatternSums Master::sums_of(int pattern) const {
  PatternSums total;
  for (const TaskNewton& chunk : chunks_) {
    total.state += chunk.sums(pattern).state;
    total.sides += chunk.sums(pattern).sides;
  }
  return total;
}

void Master::number_unknowns() {
  patterns_.resize(mix_.patterns.size());
  changes_.resize(mix_.patterns.size());
  rates_ = 0;
  for (const MachineKind& kind : mix_.kinds) {
    const auto own = mix_.patterns_of(kind);
    const int heaviest =
        kind.first + static_cast<int>(std::ranges::max_element(own, {}, &Pattern::weight) - own.begin());
    for (int c = kind.first; c < kind.end; ++c) {
      patterns_[c] = {c == heaviest ? -1 : rates_++, heaviest};
      changes_[c] = {mix_.patterns[c].rate, mix_.patterns[c].weight};
    }
  }
  unit_ = rates_ + static_cast<int>(patterns_.size());
  target_ = unit_ + 1;
  matrix_.reset(target_ + 1);
}

// Taking out a task's price subtracts g g' / Σ spread, where g says how the unknowns change its cover. Each
// part takes its own rows, so every entry is summed in the order of the tasks however many parts there are.
void Master::couple_sparse(int part, int parts) {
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
    const TaskNewton& terms = chunks_[number];
    for (std::size_t j = 0; j < chunk.open.size(); ++j) {
      const OpenTask& task = chunk.open[j];
      int count = 0;
      const auto add = [&](int place, double own) {
        row[count] = place;
        column[count] = SymmetricMatrix::column_start(place);
        value[count++] = own;
      };
      for (std::size_t e = task.first; e < task.end; ++e) follow[chunk.pair(e).pattern] = terms.by_weight(e);
      for (std::size_t e = task.first; e < task.end;) {
        const MachineKind& kind = mix_.kinds[mix_.patterns[chunk.pair(e).pattern].kind];
        const double heaviest = follow[patterns_[kind.first].heaviest];
        for (int c = kind.first; c < kind.end; ++c) {
          if (follow[c] != heaviest) add(patterns_[c].place, follow[c] - heaviest);
        }
        for (; e < task.end && chunk.pair(e).pattern < kind.end; ++e) follow[chunk.pair(e).pattern] = 0;
      }
      for (std::size_t e = task.first; e < task.end; ++e)
        add(rates_ + chunk.pair(e).pattern, -terms.by_rate(e));
      for (int k = 0; k < count; ++k) {
        if (parts > 1 && row[k] / kStripWidth % parts != part) continue;
        double* const entries = matrix_.data() + std::size_t{kStripWidth} * row[k];
        const double factor = value[k] * terms.inverse_spread(j);
        for (int l = k; l < count; ++l) entries[column[l]] -= factor * value[l];
      }
    }
  }
}

// The same with each g written out whole, which pays while the unknowns are few or most of them are in g.
void Master::couple_dense(int part, int parts) {
  constexpr std::size_t kBatch = 32;
  const std::size_t length = matrix_.padded_size();
  thread_local std::vector<double> batch;
  for (std::size_t number = 0; number < chunks_.size(); ++number) {
    const TaskChunk& chunk = mix_.chunks[number];
    const TaskNewton& terms = chunks_[number];
    for (std::size_t first = 0; first < chunk.open.size(); first += kBatch) {
      const std::size_t count = std::min(kBatch, chunk.open.size() - first);
      batch.assign(count * length, 0);
      double* const vectors = batch.data();
      const std::size_t end = chunk.open[first + count - 1].end;
      // A heaviest pattern's change of cover waits in the place of its rate.
      for (std::size_t e = chunk.open[first].first; rates_ > 0 && e < end; ++e) {
        const int c = chunk.pair(e).pattern;
        const int place = patterns_[c].place;
        vectors[(chunk.open_of(e) - first) * length + (place < 0 ? rates_ + c : place)] = terms.by_weight(e);
      }
      for (const PatternTerms& own : patterns_) {
        for (std::size_t j = 0; own.place >= 0 && j < count; ++j)
          vectors[j * length + own.place] -= vectors[j * length + rates_ + own.heaviest];
      }
      for (std::size_t e = chunk.open[first].first; e < end; ++e)
        vectors[(chunk.open_of(e) - first) * length + rates_ + chunk.pair(e).pattern] = -terms.by_rate(e);
      std::array<double, kBatch> factors{};
      for (std::size_t j = 0; j < count; ++j) factors[j] = terms.inverse_spread(first + j);
      matrix_.subtract_products(vectors, factors.data(), static_cast<int>(count), part, parts);
    }
  }
}

/// Returns its work.
Work Master::couple() {
  Work sparse = 0;
  Work dense = 0;
  const double size = matrix_.padded_size();
  for (const TaskChunk& chunk : mix_.chunks) {
    const auto tasks = static_cast<double>(chunk.open.size());
    const auto unknowns = static_cast<double>(chunk.pairs) * unit_ / static_cast<double>(patterns_.size());
    sparse += kTuning.sparse_task_work * tasks + kTuning.sparse_work * unknowns * unknowns / (tasks + 1);
    dense += kTuning.dense_work * tasks * size * size;
  }
  const Work work = std::min(sparse, dense);
  const auto run = dense < sparse ? &Master::couple_dense : &Master::couple_sparse;
  const int parts =
      work < kTuning.least_parallel_work ? 1 : std::min(pool_threads(), 1 + unit_ / kStripWidth);
  if (parts == 1) {
    (this->*run)(0, 1);
  } else {
    parallel_for(parts, work, [&](std::size_t part) { (this->*run)(static_cast<int>(part), parts); });
  }
  return work;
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
    const double elastic =
        mix_.stretches(pattern, best) ? pattern.weight * mix_.give_of(pattern) * unit_price * best / 2 : 0;
    own.paid = unit_price * mix_.held_units(pattern, best);
    own.room =
        pattern.rate * (mix_.target - pattern.settled.time(pattern.units) + mix_.saved_time(pattern, best));
    spare_units_ -= pattern.weight * own.paid;
    const int rate = rates_ + c;
    matrix_(rate, rate) +=
        (sums.state[PatternSums::kRateCurvature] + elastic + pattern.idle) * (1 + kTuning.regularisation);
    matrix_(rate, unit_) = -elastic;
    matrix_(rate, target_) = pattern.weight * pattern.rate * mix_.target;
    matrix_(unit_, unit_) += elastic;

    // A change of another pattern's weight is the opposite change of the heaviest's.
    const MachineKind& kind = mix_.kinds[pattern.kind];
    const double curvature = sums.sides[PatternSums::kWeightCurvature] + pattern.shortfall / pattern.weight;
    const double sign = own.place < 0 ? -1 : 1;
    const int first = own.place < 0 ? kind.first - pattern.kind : own.place;
    const int end = own.place < 0 ? kind.end - pattern.kind - 1 : own.place + 1;
    for (int place = first; place < end; ++place) {
      for (int other = place; other < end; ++other) matrix_(place, other) -= curvature;
      matrix_(place, rate) += sign * (own.room - sums.state[PatternSums::kFollowedCost]);
      matrix_(place, unit_) -= sign * own.paid;
      matrix_(place, target_) += sign * pattern.rate * mix_.target;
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
        (aim.centre - aim.correction * changes_[c].weight_change * own.shortfall_change) / pattern.weight;
    own.idle_target = aim.centre - aim.correction * own.idle_change * changes_[c].rate_change;
    side_[rates_ + c] = sums.sides[PatternSums::kRateSide] -
                        (pattern.weight * own.room - sums.state[PatternSums::kCost] - own.idle_target);
    // Until the solve, this holds what the pattern would earn with its new shortfall.
    changes_[c].weight_change = own.room + sums.state[PatternSums::kGain] - own.paid +
                                sums.sides[PatternSums::kWeightSide] + own.shortfall_target;
  }
  for (int c = 0; c < std::ssize(patterns_); ++c) {
    const PatternTerms& own = patterns_[c];
    if (own.place >= 0) side_[own.place] = changes_[own.heaviest].weight_change - changes_[c].weight_change;
  }
  const double idle_target = aim.centre - aim.correction * idle_units_change_ * unit_change_;
  side_[unit_] = mix_.uses_units ? idle_target - spare_units_ : 0;
  matrix_.solve(side_);
  unit_change_ = side_[unit_];
  idle_units_change_ = mix_.uses_units ? idle_target - mix_.idle_units * (1 + unit_change_) : 0;
  for (int c = 0; c < std::ssize(patterns_); ++c)
    changes_[c].weight_change = patterns_[c].place < 0 ? 0 : side_[patterns_[c].place];
  for (int c = 0; c < std::ssize(patterns_); ++c) {
    const PatternTerms& own = patterns_[c];
    if (own.place >= 0) changes_[own.heaviest].weight_change -= changes_[c].weight_change;
  }
  for (int c = 0; c < std::ssize(patterns_); ++c) {
    const Pattern& pattern = mix_.patterns[c];
    PatternTerms& own = patterns_[c];
    changes_[c].rate_change = side_[rates_ + c];
    own.shortfall_change =
        own.shortfall_target - pattern.shortfall * (1 + changes_[c].weight_change / pattern.weight);
    own.idle_change = own.idle_target - pattern.idle * (1 + changes_[c].rate_change);
  }
}

Effect Master::follow() {
  each_chunk([&](const TaskChunk& chunk, TaskNewton& own) { own.follow(chunk, changes_); });
  Effect effect;
  for (const TaskNewton& chunk : chunks_) {
    effect.primal.merge(chunk.effect().primal);
    effect.dual.merge(chunk.effect().dual);
    for (const auto part : {&Effect::by_primal, &Effect::by_dual, &Effect::by_both})
      effect.*part += chunk.effect().*part;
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
    primal = std::max({primal, -changes_[c].weight_change / pattern.weight, -own.idle_change / pattern.idle});
    dual = std::max({dual, -changes_[c].rate_change / kTuning.most_price_fall,
                     -own.shortfall_change / pattern.shortfall});
    effect.note(pattern.weight, changes_[c].weight_change, pattern.shortfall, own.shortfall_change);
    effect.note(pattern.idle, own.idle_change, 1, changes_[c].rate_change);
  }
  return effect;
}

void Master::advance_patterns(double primal, double dual) {
  for (int c = 0; c < std::ssize(patterns_); ++c) {
    Pattern& pattern = mix_.patterns[c];
    const PatternTerms& own = patterns_[c];
    pattern.weight += primal * changes_[c].weight_change;
    pattern.rate *= 1 + dual * changes_[c].rate_change;
    pattern.shortfall += dual * own.shortfall_change;
    pattern.idle = (pattern.idle + primal * own.idle_change) * (1 + dual * changes_[c].rate_change);
  }
  mix_.idle_units = (mix_.idle_units + primal * idle_units_change_) * (1 + dual * unit_change_);
  mix_.prices.unit *= 1 + dual * unit_change_;
  mix_.target *= 1 + primal * side_[target_];
}

double Master::products() const {
  double total = mix_.uses_units ? mix_.idle_units : 0;
  for (const TaskNewton& chunk : chunks_) total += chunk.products();
  for (const Pattern& pattern : mix_.patterns) total += pattern.weight * pattern.shortfall + pattern.idle;
  return total;
}

MasterStep Master::step() {
  chunks_.resize(mix_.chunks.size());
  pairs_ = mix_.pairs();
  number_unknowns();
  each_chunk(
      [&](const TaskChunk& chunk, TaskNewton& own) { own.linearise(chunk, changes_, mix_.prices.tasks); });
  double falling = 1 + static_cast<double>(pairs_);
  double miscovered = 0;
  for (const TaskNewton& chunk : chunks_) miscovered += chunk.miscovered();
  for (const TaskChunk& chunk : mix_.chunks) falling += static_cast<double>(chunk.open.size());
  const double terms = falling + static_cast<double>(pairs_ + 2 * patterns_.size());
  const Work coupling_work = couple();
  add_patterns();
  matrix_.factorise();

  // The predictor heads straight for the optimum. The further it gets, the less the corrector needs to
  // centre.
  solve_patterns({0, 0});
  Effect effect = follow();
  double primal = step_length(effect.primal, 1, kTuning.primal_caution, falling);
  double dual = step_length(effect.dual, 1, kTuning.dual_caution, falling);
  const double before = products();
  const double left =
      1 + (primal * effect.by_primal + dual * effect.by_dual + primal * dual * effect.by_both) / before;
  const double centring =
      std::max(left * left * left, kTuning.cover_centring * (1 - primal) * miscovered / before);
  const Aim aim{std::clamp(centring, kTuning.least_centring, 1.0) * before / terms, primal * dual};

  each_chunk([&](const TaskChunk& chunk, TaskNewton& own) { own.aim(chunk, aim); });
  solve_patterns(aim);
  effect = follow();
  primal = step_length(effect.primal, kTuning.to_boundary, kTuning.primal_caution, falling);
  dual = step_length(effect.dual, kTuning.to_boundary, kTuning.dual_caution, falling);
  advance_patterns(primal, dual);
  each_chunk([&](TaskChunk& chunk, TaskNewton& own) {
    own.advance(chunk, primal, dual, aim.centre, mix_.prices.tasks);
  });
  const double after = products();
  mix_.centre = after / terms;
  const double size = target_;
  return {primal, after / mix_.capacity(),
          kTuning.pair_work * terms + coupling_work + kTuning.factor_work * size * size * size};
}

}  // namespace evenspan
