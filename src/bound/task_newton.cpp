#include "bound/task_newton.hpp"

namespace evenspan {
namespace {

/// A step may take a few pairs past 0. They are put back, and the next step mends what that breaks.
struct PairTuning {
  double kept = 0.05;          ///< They keep this part of their value,
  double least_product = 0.1;  ///< and this part of the product that was aimed at;
  double widest_margin = 0.4;  ///< but are put no further than this part of the weight from either end.
};
constexpr PairTuning kTuning;

/// 1 in each lane of the block that holds a pair of its own, and 0 in the spare ones.
[[gnu::always_inline]] inline Four live_lanes(const TaskChunk& chunk, std::size_t block) {
  const auto left = static_cast<double>(static_cast<std::ptrdiff_t>(chunk.pairs - kFour * block));
  return Four{0, 1, 2, 3} < four(left) ? four(1) : Four{};
}

[[gnu::always_inline]] inline Four of_patterns(const PairBlock& block, const TaskNewton::Patterns& patterns,
                                               double PatternChange::*part) {
  const int* at = block.pattern;
  return Four{patterns[at[0]].*part, patterns[at[1]].*part, patterns[at[2]].*part, patterns[at[3]].*part};
}

}  // namespace

[[gnu::always_inline]] inline Four TaskNewton::of_tasks(const PairBlock& block,
                                                        double TaskTerms::*part) const {
  const int* at = block.open;
  return Four{tasks_[at[0]].*part, tasks_[at[1]].*part, tasks_[at[2]].*part, tasks_[at[3]].*part};
}

// With v = w - y, the equations y η = v ζ = κ and ζ - η = z give spread = y v / (η v + ζ y) and
// follow = ζ y / (η v + ζ y). The predictor aims at κ = 0, so its pull is z itself.
void TaskNewton::linearise_pairs(const TaskChunk& chunk, const Patterns& patterns) {
  Four products{};
  for (std::size_t number = 0; number < pairs_.size(); ++number) {
    const PairBlock& pair = chunk.blocks[number];
    PairTerms& own = pairs_[number];
    const Four live = live_lanes(chunk, number);
    own.weight = of_patterns(pair, patterns, &PatternChange::weight);
    own.cost = of_patterns(pair, patterns, &PatternChange::rate) * pair.time;
    const Four rest = own.weight - pair.cover;
    const Four share = live * pair.cover / (pair.loss * rest + pair.gain * pair.cover);
    own.spread = rest * share;
    own.spread_cost = own.spread * own.cost;
    own.follow = pair.gain * share;
    own.loss_target = -pair.loss;
    own.gain_target = -pair.gain;
    products += live * (pair.cover * pair.loss + rest * pair.gain);
    const FourByFour sums =
        transposed(live * pair.cover, own.spread, own.spread * (pair.gain - pair.loss), Four{});
    for (int lane = 0; lane < kFour; ++lane) tasks_[pair.open[lane]].sums += sums.rows[lane];
  }
  products_ = sum(products);
}

void TaskNewton::sum_patterns(const TaskChunk& chunk) {
  for (std::size_t number = 0; number < pairs_.size(); ++number) {
    const PairBlock& pair = chunk.blocks[number];
    const PairTerms& own = pairs_[number];
    const Four live = live_lanes(chunk, number);
    const Four gain = live * pair.gain;
    const Four moved = pair.gain - pair.loss + of_tasks(pair, &TaskTerms::own_change);
    const FourByFour state =
        transposed(gain, live * own.cost * pair.cover, own.cost * own.follow, own.cost * own.spread_cost);
    const FourByFour sides = transposed(own.follow * moved - gain, own.spread_cost * moved,
                                        own.follow * pair.loss / pair.cover, Four{});
    for (int lane = 0; lane < kFour; ++lane) {
      sums_[pair.pattern[lane]].state += state.rows[lane];
      sums_[pair.pattern[lane]].sides += sides.rows[lane];
    }
  }
}

void TaskNewton::linearise(const TaskChunk& chunk, const Patterns& patterns,
                           const std::vector<double>& prices) {
  pairs_.resize(chunk.blocks.size());
  tasks_.resize(chunk.open.size());
  sums_.resize(patterns.size());
  with_wide_lanes([&] {
    for (PatternSums& sums : sums_) sums = {};
    for (TaskTerms& price : tasks_) price.sums = Four{};
    linearise_pairs(chunk, patterns);
    double products = 0;
    double miscovered = 0;
    for (std::size_t j = 0; j < tasks_.size(); ++j) {
      const OpenTask& task = chunk.open[j];
      TaskTerms& price = tasks_[j];
      price.missing = 1 - task.outside_cover - price.sums[0];
      const Four inverses = 1 / Four{task.outside_cover + task.outside_loss * price.sums[1],
                                     task.outside_loss, task.outside_cover, 1};
      price.inverse_spread = task.outside_loss * inverses[0];
      price.inverse_loss = inverses[1];
      price.inverse_cover = inverses[2];
      price.outside_target = -task.outside_cover;
      price.own_change = (1 - price.sums[0] - price.sums[2]) * price.inverse_spread;
      price.pulled = 0;
      products += task.outside_cover * task.outside_loss;
      miscovered += std::abs(price.missing * prices[task.task]);
    }
    products_ += products;
    miscovered_ = miscovered;
    sum_patterns(chunk);
  });
}

void TaskNewton::aim(const TaskChunk& chunk, Aim aim) {
  with_wide_lanes([&] {
    for (std::size_t number = 0; number < pairs_.size(); ++number) {
      const PairBlock& pair = chunk.blocks[number];
      PairTerms& own = pairs_[number];
      const auto gains = pair.loss < pair.gain;
      const Four loss_change = own.lesser_change - (gains ? Four{} : own.margin_change);
      const Four gain_change = own.lesser_change + (gains ? own.margin_change : Four{});
      const Four rest_change = own.weight_change - own.cover_change;
      own.loss_target =
          (aim.centre - aim.correction * own.cover_change * loss_change) / pair.cover - pair.loss;
      own.gain_target =
          (aim.centre - aim.correction * rest_change * gain_change) / (own.weight - pair.cover) - pair.gain;
      const Four pull = own.spread * (own.loss_target - own.gain_target);
      for (int lane = 0; lane < kFour; ++lane) tasks_[pair.open[lane]].pulled += pull[lane];
    }
    for (std::size_t j = 0; j < tasks_.size(); ++j) {
      const OpenTask& task = chunk.open[j];
      TaskTerms& price = tasks_[j];
      price.outside_target =
          (aim.centre + aim.correction * price.outside_change * price.change) * price.inverse_loss -
          task.outside_cover;
      price.own_change = (price.missing - price.outside_target - price.pulled) * price.inverse_spread;
      price.pulled = 0;
    }
    for (PatternSums& sums : sums_) sums.sides *= Four{0, 0, 1, 0};
    for (std::size_t number = 0; number < pairs_.size(); ++number) {
      const PairBlock& pair = chunk.blocks[number];
      const PairTerms& own = pairs_[number];
      const Four moved = own.loss_target - own.gain_target + of_tasks(pair, &TaskTerms::own_change);
      const FourByFour sides = transposed(live_lanes(chunk, number) * own.gain_target + own.follow * moved,
                                          own.spread_cost * moved, Four{}, Four{});
      for (int lane = 0; lane < kFour; ++lane) sums_[pair.pattern[lane]].sides += sides.rows[lane];
    }
  });
}

void TaskNewton::follow_pairs(const TaskChunk& chunk) {
  Four most_primal{};
  Four most_dual{};
  Four primal_squares{};
  Four dual_squares{};
  Four by_primal{};
  Four by_dual{};
  Four by_both{};
  for (std::size_t number = 0; number < pairs_.size(); ++number) {
    const PairBlock& pair = chunk.blocks[number];
    PairTerms& own = pairs_[number];
    const Four live = live_lanes(chunk, number);
    const Four margin_change = own.margin_change += of_tasks(pair, &TaskTerms::change);
    const Four cover_change = own.cover_change =
        own.spread * (margin_change + own.loss_target - own.gain_target) + own.follow * own.weight_change;
    const Four rest = own.weight - pair.cover;
    const Four rest_change = live * own.weight_change - cover_change;
    const Four cover_rise = cover_change / pair.cover;
    const Four rest_rise = rest_change / rest;
    const auto gains = pair.loss < pair.gain;
    own.lesser_change =
        gains ? own.loss_target - pair.loss * cover_rise : own.gain_target - pair.gain * rest_rise;
    const Four loss_change = live * (own.lesser_change - (gains ? Four{} : margin_change));
    const Four gain_change = live * (own.lesser_change + (gains ? margin_change : Four{}));
    const Four primal = -smaller(smaller(cover_rise, rest_rise), Four{});
    const Four dual = -smaller(smaller(loss_change / pair.loss, gain_change / pair.gain), Four{});
    most_primal = larger(most_primal, primal);
    most_dual = larger(most_dual, dual);
    primal_squares += primal * primal;
    dual_squares += dual * dual;
    by_primal += cover_change * pair.loss + rest_change * pair.gain;
    by_dual += pair.cover * loss_change + rest * gain_change;
    by_both += cover_change * loss_change + rest_change * gain_change;
  }
  effect_.primal.merge({0, largest(most_primal), sum(primal_squares)});
  effect_.dual.merge({0, largest(most_dual), sum(dual_squares)});
  effect_.by_primal += sum(by_primal);
  effect_.by_dual += sum(by_dual);
  effect_.by_both += sum(by_both);
}

void TaskNewton::follow(const TaskChunk& chunk, const Patterns& patterns) {
  with_wide_lanes([&] {
    for (std::size_t number = 0; number < pairs_.size(); ++number) {
      const PairBlock& pair = chunk.blocks[number];
      PairTerms& own = pairs_[number];
      const Four rate_change = of_patterns(pair, patterns, &PatternChange::rate_change);
      own.weight_change = of_patterns(pair, patterns, &PatternChange::weight_change);
      own.margin_change = -own.cost * rate_change;
      const Four uncovered = own.spread_cost * rate_change - own.follow * own.weight_change;
      for (int lane = 0; lane < kFour; ++lane) tasks_[pair.open[lane]].pulled += uncovered[lane];
    }
    Effect effect;
    for (std::size_t j = 0; j < tasks_.size(); ++j) {
      const OpenTask& task = chunk.open[j];
      TaskTerms& price = tasks_[j];
      const double change = price.change = price.own_change + price.pulled * price.inverse_spread;
      price.pulled = 0;
      const double outside_fall = change * price.inverse_loss;
      price.outside_change = price.outside_target + task.outside_cover * outside_fall;
      const double fall = -price.outside_change * price.inverse_cover;
      const double clipped = (fall + std::abs(fall)) / 2;  // Without a branch.
      effect.primal.largest = std::max(effect.primal.largest, clipped);
      effect.primal.squares += clipped * clipped;
      effect.dual.strict = std::max(effect.dual.strict, outside_fall);
      effect.note(task.outside_cover, price.outside_change, task.outside_loss, -change);
    }
    effect_ = effect;
    follow_pairs(chunk);
  });
}

void TaskNewton::advance_pairs(TaskChunk& chunk, double primal, double dual, double centre) {
  const double least_product = kTuning.least_product * centre;
  Four products{};
  for (std::size_t number = 0; number < pairs_.size(); ++number) {
    PairBlock& pair = chunk.blocks[number];
    const PairTerms& own = pairs_[number];
    const Four weight = own.weight + primal * own.weight_change;
    const Four margin = pair.gain - pair.loss + dual * own.margin_change;
    const Four lesser = smaller(pair.gain, pair.loss);
    const Four moved =
        lesser + dual * own.lesser_change + smaller(pair.loss < pair.gain ? margin : -margin, Four{});
    const Four base = larger(larger(moved, kTuning.kept * lesser), least_product / weight);
    pair.loss = base + larger(-margin, Four{});
    pair.gain = base + larger(margin, Four{});
    const Four kept = kTuning.kept * weight / own.weight;
    const Four widest = kTuning.widest_margin * weight;
    const Four low = smaller(widest, larger(kept * pair.cover, least_product / pair.loss));
    const Four least_rest =
        smaller(widest, larger(kept * (own.weight - pair.cover), least_product / pair.gain));
    const Four high = smaller(kWholeTask * weight, weight - least_rest);
    pair.cover = smaller(larger(pair.cover + primal * own.cover_change, low), high);
    products += live_lanes(chunk, number) * (pair.cover * pair.loss + (weight - pair.cover) * pair.gain);
  }
  products_ = sum(products);
}

void TaskNewton::advance(TaskChunk& chunk, double primal, double dual, double centre,
                         std::vector<double>& prices) {
  with_wide_lanes([&] {
    advance_pairs(chunk, primal, dual, centre);
    double products = 0;
    for (std::size_t j = 0; j < tasks_.size(); ++j) {
      OpenTask& task = chunk.open[j];
      const TaskTerms& price = tasks_[j];
      prices[task.task] += dual * price.change;
      task.outside_loss -= dual * price.change;
      task.outside_cover =
          std::max(task.outside_cover + primal * price.outside_change, kTuning.kept * task.outside_cover);
      products += task.outside_cover * task.outside_loss;
    }
    products_ += products;
  });
}

}  // namespace evenspan
