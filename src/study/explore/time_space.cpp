#include "study/explore/time_space.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "problem/model/limits.hpp"

namespace evenspan {
namespace {

/// Worst cases tend to have times that tie, or lie at the ends of their range, so several moves make or keep
/// those.
enum class Move { nudge, redraw, to_end, copy, transfer, nudge_equals, rescale, shift_all, swap_tasks };

struct MoveTuning {
  std::array<Move, 20> deck = {Move::nudge,        Move::nudge,    Move::nudge,     Move::nudge,
                               Move::nudge,        Move::redraw,   Move::redraw,    Move::to_end,
                               Move::to_end,       Move::to_end,   Move::copy,      Move::copy,
                               Move::copy,         Move::transfer, Move::transfer,  Move::nudge_equals,
                               Move::nudge_equals, Move::rescale,  Move::shift_all, Move::swap_tasks};
  Spread change{0.003, 0.3};  ///< Of a range's width; at least one step.
  Spread factor{0.4, 2};      ///< Of rescaling. Rounding then turns near ties into ties.
  int most_tries = 16;        ///< For a place of the same range.
};
constexpr MoveTuning kMove;

double width_of(const Distribution& range) {
  return range.count == 0 ? range.step : range.step * (range.count - 1);
}

bool same(const Distribution& one, const Distribution& other) {
  return one.from == other.from && one.step == other.step && one.count == other.count;
}

Family::Draws draws_of(const Family& family, int machines) {
  if (!family.is_fixed())
    throw InputError(
        "worst searches within a family's ranges, and gamma's times have none; take another family");
  return family.draws(machines);
}

}  // namespace

TimeSpace::TimeSpace(const Family& family, int machines, std::int64_t units)
    : family_(family),
      machines_(machines),
      units_(units),
      draws_(draws_of(family, machines)),
      varies_(std::ranges::any_of(draws_.common, width_of) ||
              std::ranges::any_of(draws_.per_task, width_of)) {}

Instance TimeSpace::instance(const Values& values) const {
  return InstanceAccess::trusted(family_.compose(machines_, values), units_);
}

const Distribution& TimeSpace::range(std::size_t place) const {
  const std::size_t common = draws_.common.size();
  return place < common ? draws_.common[place] : draws_.per_task[(place - common) % draws_.per_task.size()];
}

double TimeSpace::nearest(std::size_t place, double value) const {
  const Distribution& own = range(place);
  value = std::clamp(value, own.from, own.from + width_of(own));
  if (own.count == 0) return value < kMinTime ? own.from : value;
  return own.from + own.step * std::round((value - own.from) / own.step);
}

Values TimeSpace::random(int tasks, Random& random) const {
  Values values(draws_.common.size() + tasks * draws_.per_task.size());
  for (std::size_t place = 0; place < values.size(); ++place)
    values[place] = nearest(place, range(place).from + width_of(range(place)) * random.uniform());
  return values;
}

Values TimeSpace::scaled(Values values, double factor) const {
  for (std::size_t place = 0; place < values.size(); ++place)
    values[place] = nearest(place, factor * values[place]);
  return values;
}

Values TimeSpace::without_task(Values values, int task) const {
  const auto first = values.begin() + std::ssize(draws_.common) + task * std::ssize(draws_.per_task);
  values.erase(first, first + std::ssize(draws_.per_task));
  return values;
}

std::size_t TimeSpace::free_place(const Values& values, Random& random) const {
  std::size_t place = random.below(values.size());
  while (width_of(range(place)) == 0) place = random.below(values.size());
  return place;
}

std::size_t TimeSpace::like_place(const Values& values, std::size_t place, Random& random) const {
  for (int attempt = 0; attempt < kMove.most_tries; ++attempt) {
    const std::size_t other = random.below(values.size());
    if (other != place && same(range(other), range(place))) return other;
  }
  return place;
}

double TimeSpace::small_change(std::size_t place, Random& random) const {
  const Distribution& own = range(place);
  const double size = width_of(own) * random.log_uniform(kMove.change);
  return (random.below(2) == 0 ? 1 : -1) * (own.count == 0 ? size : own.step * std::ceil(size / own.step));
}

void TimeSpace::mutate(Values& values, Random& random) const {
  const std::size_t place = free_place(values, random);
  const Distribution& own = range(place);
  const double value = values[place];
  const double change = small_change(place, random);
  const auto set = [&](std::size_t at, double wanted) { values[at] = nearest(at, wanted); };
  const Move move = kMove.deck[random.below(kMove.deck.size())];
  switch (move) {
    case Move::nudge:
      return set(place, value + change);
    case Move::redraw:
      return set(place, own.from + width_of(own) * random.uniform());
    case Move::to_end:
      return set(place, value == own.from || (value < own.from + width_of(own) && change > 0)
                            ? own.from + width_of(own)
                            : own.from);
    case Move::copy:
      return set(place, values[like_place(values, place, random)]);
    case Move::transfer: {
      const std::size_t other = like_place(values, place, random);
      set(other, values[other] - change);
      return set(place, value + change);
    }
    case Move::nudge_equals:
    case Move::shift_all:
      for (std::size_t at = 0; at < values.size(); ++at) {
        if ((move == Move::shift_all || values[at] == value) && same(range(at), own))
          set(at, values[at] + change);
      }
      return;
    case Move::rescale:
      values = scaled(std::move(values), random.log_uniform(kMove.factor));
      return;
    case Move::swap_tasks: {
      const std::size_t width = draws_.per_task.size();
      const auto row = [&] {
        return &values[draws_.common.size() +
                       width * random.below((values.size() - draws_.common.size()) / width)];
      };
      double* const one = row();
      double* const other = row();
      if (one != other) std::swap_ranges(one, one + width, other);
      return;
    }
  }
}

}  // namespace evenspan
