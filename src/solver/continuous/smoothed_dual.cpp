// With d = dx/dπ, a pattern of weight w adds to the negated Hessian
//
//   w (diag(s² d) - (s d cost)(s d cost)' / curvature),
//
// where the second term is λ following the prices. Its kind adds the covariance of the patterns' gradients
// (s x, -μ u) over θ, which is the weights following them. So a product costs two passes over the links.
#include "solver/continuous/smoothed_dual.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "base/system/parallel.hpp"

namespace evenspan::continuous {
namespace {

// The rates take nearly all of the diagonal off a knapsack that splits one task. The preconditioner does
// better with a part of it left.
constexpr double kFollowed = 0.9;

/// Kinds are dealt into runs by the size of the work alone, so that sums are the same on any threads.
std::size_t count_runs(Work work, std::size_t tasks, std::size_t kinds) {
  constexpr std::size_t kMostRuns = 16;
  const Work overhead = 15'000 + 8.0 * static_cast<double>(tasks);
  const auto runs = static_cast<std::size_t>(work / overhead);
  return std::bit_floor(std::clamp<std::size_t>(runs, 1, std::min(kinds, kMostRuns)));
}

}  // namespace

SmoothedDual::SmoothedDual(Mix& mix)
    : mix_(mix),
      tasks_(mix.problem.tasks),
      kinds_(mix.kinds.size()),
      tiles_(kinds_.size() * mix.tiles.size()),
      sums_(count_runs(static_cast<double>(tasks_ * kinds_.size()), tasks_, kinds_.size())),
      gradient_(padded(tasks_ + 1)),
      scaling_(gradient_),
      change_(tasks_) {
  const Vector& zeros = gradient_;
  parallel_for(sums_.size(), 10.0 * static_cast<double>(tasks_), [&](std::size_t run) {
    sums_[run] = {zeros, zeros, zeros, zeros, zeros, std::vector<FourFloats>(tasks_)};
  });
}

/// Calls body(first kind, end, tiles, sums) for each run.
template <class Body>
void SmoothedDual::each_run(std::size_t runs, const Body& body) {
  if (runs == 1) return body(0, kinds_.size(), mix_.tiles, sums_[0]);
  parallel_for(runs, kInfinity, [&](std::size_t run) {
    body(kinds_.size() * run / runs, kinds_.size() * (run + 1) / runs, mix_.tiles.within(runs), sums_[run]);
  });
}

// Each run has vectors of its own to clear and to add, so where the tiles give parts enough there is one.
std::size_t SmoothedDual::product_runs() const {
  constexpr std::size_t kEnoughParts = 32;
  return std::min({sums_.size(), count_runs(4.0 * static_cast<double>(links_), tasks_, kinds_.size()),
                   1 + kEnoughParts / (1 + mix_.tiles.size())});
}

SmoothedDual::Span SmoothedDual::link_block(const Block& block, std::span<const int> tasks, const Kind& kind,
                                            LinkedTile& linked, Sums& sums) const {
  constexpr double kFaint = 1e-9;  // A task with less than this on a kind, or off it, stays there.
  const Four weight = kind.count * block.weight;
  const Four rate = block.rate;
  const Four per_b = rate / block.units;
  const Four followed = kFollowed * weight * (1 / block.curvature);
  const Four cold = weight / kind.temperature;
  const double steepest = Fraction::kSlope / mix_.temperature;
  std::size_t end = linked.spans.empty() ? 0 : linked.spans.back().end;
  Four split{};
  Four tilt{};
  for (const int i : tasks) {
    if (sums.held[i] < kFaint || sums.held[i] > 1 - kFaint) continue;
    const Four cost = rate * kind.a[i] + per_b * kind.b[i];
    const Four z = (mix_.prices.tasks[i] - cost) * offers_.sharpness[i];
    const Fraction taken(z);
    const double scale = mix_.scales[i];
    const Four worth = scale * taken.x;
    const Four slope = taken.bell * steepest;  // s dx/dπ
    const Four pushed = slope * cost;
    const Four stiffness = weight * slope * scale;
    const Four totals = sums_of(stiffness, stiffness * z, cold * worth * (worth - scale * sums.held[i]),
                                followed * pushed * pushed);
    sums.stiffness[i] += totals[0];
    sums.tilt[i] += totals[1] * mix_.temperature;
    sums.diagonal[i] += totals[2] - totals[3];
    split += worth * (1 - taken.x);
    tilt += pushed * z;
    linked.links[end] = {narrowed(worth, pushed)};
    linked.tasks[end++] = i;
  }
  return {Eight{}, split, tilt, end};
}

void SmoothedDual::link_tile(std::size_t number, const Knapsacks& knapsacks, const Tile& tile, Sums& sums) {
  const Kind& kind = mix_.kinds[number];
  LinkedTile& own = linked(number, tile.number);
  double* const held = sums.held.data();
  std::size_t listed = 0;
  for (const Block& block : knapsacks.blocks()) {
    if (!block.weighs()) continue;
    listed += knapsacks.tasks(block, tile).size();
    const Four rate = block.rate;
    const Four per_b = rate / block.units;
    const Four weight = block.weight;
    for (const int i : knapsacks.tasks(block, tile)) {
      const Four cost = rate * kind.a[i] + per_b * kind.b[i];
      held[i] += sum(weight * Fraction((mix_.prices.tasks[i] - cost) * offers_.sharpness[i]).x);
    }
  }
  if (own.links.size() < listed) {
    own.links = std::vector<Link>(listed + listed / 8);
    own.tasks = std::vector<int>(own.links.size());
  }
  own.spans.clear();
  for (const Block& block : knapsacks.blocks()) {
    if (block.weighs()) own.spans.push_back(link_block(block, knapsacks.tasks(block, tile), kind, own, sums));
  }
  for (const Block& block : knapsacks.blocks()) {
    if (!block.weighs()) continue;
    for (const int i : knapsacks.tasks(block, tile)) sums.cover[i] += kind.count * std::exchange(held[i], 0);
  }
}

void SmoothedDual::link(std::size_t number, const Knapsacks& knapsacks, const Tiles& tiles, Sums& sums) {
  tiles.each([&](const Tile& tile) { link_tile(number, knapsacks, tile, sums); });
  Kind& kind = mix_.kinds[number];
  double unit_cost = 0;
  for (const Block& block : knapsacks.blocks())
    unit_cost += block.weighs() ? sum(block.weight * block.unit_cost) : 0;
  sums.cover[tasks_] += kind.count * unit_cost;
  kind.split_worth = 0;
  std::vector<LinkedBlock>& blocks = kinds_[number];
  blocks.clear();
  for (const Block& block : knapsacks.blocks()) {
    if (!block.weighs()) continue;
    Four split{};
    Four tilt{};
    for (std::size_t tile = 0; tile < tiles.size(); ++tile) {
      split += linked(number, tile).spans[blocks.size()].split;
      tilt += linked(number, tile).spans[blocks.size()].tilt;
    }
    const Four weight = kind.count * block.weight;
    const Four inverse_curvature = 1 / block.curvature;
    const Four capacity = block.rate * mix_.target;
    const Four apart = block.unit_cost - unit_cost;
    kind.split_worth += sum(block.weight * split);
    sums.capacity += sum(weight * capacity);
    sums.diagonal[tasks_] +=
        sum(block.elasticity * (weight - kFollowed * weight * inverse_curvature * block.elasticity));
    sums.diagonal[tasks_] += kind.count * sum(block.weight * apart * apart) / kind.temperature;
    // Cooling has the effect of raising all prices and rates in proportion, but for the barrier.
    const Effect by_stretch{-capacity - block.idle, capacity - block.idle};
    const Effect by_cooling{tilt * mix_.temperature - 2 * block.idle, block.income - block.unit_cost};
    blocks.push_back({block.weight, block.unit_cost, block.elasticity, inverse_curvature, by_stretch,
                      by_cooling, Effect(), Eight{},
                      kFour * static_cast<std::size_t>(&block - knapsacks.blocks().data())});
  }
}

void SmoothedDual::add_up() {
  Sums& total = sums_[0];
  const auto add_runs = [&](std::size_t first, std::size_t end) {
    for (const Sums& more : std::span(sums_).subspan(1)) {
      for (const auto part : {&Sums::cover, &Sums::stiffness, &Sums::diagonal, &Sums::tilt}) {
        for (std::size_t i = first; i < end; ++i) (total.*part)[i] += (more.*part)[i];
      }
    }
  };
  const auto stiffen = [&](std::size_t i) {
    constexpr double kSingleError = 1e-6;  // The links' rounding must not make the Hessian indefinite.
    total.stiffness[i] += kSingleError * (total.stiffness[i] + std::abs(total.diagonal[i]));
    total.diagonal[i] = std::max(0.0, total.stiffness[i] + total.diagonal[i]);
  };
  for (const Sums& more : std::span(sums_).subspan(1)) {
    total.capacity += more.capacity;
    total.earnings += more.earnings;
  }
  value_ = mix_.tiles.sum([&](const Tile& tile) {
    add_runs(tile.first, tile.end);
    for (std::size_t i = tile.first; i < tile.end; ++i) {
      gradient_[i] = mix_.scales[i] * (1 - total.cover[i]);
      scaling_[i] = mix_.prices.tasks[i] * offers_.sharpness[i] * mix_.temperature;
    }
    for (std::size_t i = tile.first; i < tile.end; ++i) stiffen(i);
    const double* const prices = mix_.prices.tasks.data();
    return std::accumulate(prices + tile.first, prices + tile.end, tile.number == 0 ? -total.earnings : 0);
  });
  add_runs(tasks_, tasks_ + 1);
  if (mix_.uses_units) {
    const double unused = mix_.barrier * mix_.barrier / mix_.budget();
    value_ -= mix_.budget() + unused;
    gradient_[tasks_] = total.cover[tasks_] + unused - mix_.budget();
    scaling_[tasks_] = 1;
    total.stiffness[tasks_] = total.tilt[tasks_] = 2 * unused;
  }
  stiffen(tasks_);
  links_ = 0;
  for (const LinkedTile& tile : tiles_) links_ += tile.spans.empty() ? 0 : tile.spans.back().end;
}

void SmoothedDual::evaluate(const Deadline& deadline) {
  offers_.set(mix_);
  each_run(sums_.size(), [&](std::size_t first, std::size_t end, const Tiles& tiles, Sums& sums) {
    with_wide_lanes([&] {
      tiles.each([&](const Tile& tile) {
        for (Vector* own : {&sums.cover, &sums.stiffness, &sums.diagonal, &sums.tilt})
          std::fill(own->data() + tile.first, own->data() + tile.end_in(own->size()), 0);
      });
    });
    sums.capacity = sums.earnings = 0;
    thread_local Knapsacks knapsacks;
    for (std::size_t number = first; number < end; ++number) {
      if (polls(tasks_, number) && deadline.passed()) return;
      sums.earnings += mix_.kinds[number].count * knapsacks.solve(mix_, offers_, tiles, mix_.kinds[number]);
      with_wide_lanes([&, &solved = knapsacks] { link(number, solved, tiles, sums); });
    }
  });
  with_wide_lanes([&] { add_up(); });
}

void SmoothedDual::sum_links(LinkedTile& linked) const {
  const Link* const links = linked.links.data();
  const int* const tasks = linked.tasks.data();
  std::size_t e = 0;
  for (Span& span : linked.spans) {
    Eight even{};
    Eight odd{};
    for (; e + 1 < span.end; e += 2) {
      even += links[e].terms * change_[tasks[e]];
      odd += links[e + 1].terms * change_[tasks[e + 1]];
    }
    for (; e < span.end; ++e) even += links[e].terms * change_[tasks[e]];
    span.latest = even + odd;
  }
}

void SmoothedDual::find_effects(const Vector& change, Shift shift) {
  const std::size_t runs = product_runs();
  const auto narrow = [&](const Tile& tile) {
    std::copy(&change[tile.first], &change[tile.end], change_.data() + tile.first);
  };
  if (runs > 1) with_wide_lanes([&] { mix_.tiles.each(narrow); });
  each_run(runs, [&](std::size_t first, std::size_t end, const Tiles& tiles, Sums&) {
    with_wide_lanes([&] {
      tiles.each([&](const Tile& tile) {
        if (runs == 1) narrow(tile);
        for (std::size_t number = first; number < end; ++number) sum_links(linked(number, tile.number));
      });
      for (std::size_t number = first; number < end; ++number) {
        for (std::size_t j = 0; j < kinds_[number].size(); ++j) {
          LinkedBlock& block = kinds_[number][j];
          Eight terms = linked(number, 0).spans[j].latest;
          for (std::size_t tile = 1; tile < tiles.size(); ++tile)
            terms += linked(number, tile).spans[j].latest;
          const auto [gained, pushed] = widened(terms);
          block.latest = {pushed + block.elasticity * change[tasks_],
                          gained - block.unit_cost * change[tasks_]};
          if (shift.stretch == 0 && shift.cooling == 0) continue;
          block.latest.overfill +=
              block.by_stretch.overfill * shift.stretch + block.by_cooling.overfill * shift.cooling;
          block.latest.earnings +=
              block.by_stretch.earnings * shift.stretch + block.by_cooling.earnings * shift.cooling;
        }
      }
    });
  });
}

double SmoothedDual::find_factors(std::size_t number, double unit_change) {
  const Kind& kind = mix_.kinds[number];
  Four mean{};
  for (const LinkedBlock& block : kinds_[number]) mean += block.weight * block.latest.earnings;
  const double cold = 1 / kind.temperature;
  Four unit_fall{};
  for (LinkedBlock& block : kinds_[number]) {
    const Four weight = kind.count * block.weight;
    const Four weight_change = weight * (block.latest.earnings - sum(mean)) * cold;
    const Four rate_change = block.latest.overfill * block.inverse_curvature;
    unit_fall += weight * block.elasticity * (unit_change - rate_change) - weight_change * block.unit_cost;
    block.factors = narrowed(weight_change, -weight * rate_change);
  }
  return sum(unit_fall);
}

void SmoothedDual::add_falls(std::size_t number, const Tile& tile, Sums& sums) {
  const LinkedTile& own = linked(number, tile.number);
  const Link* const links = own.links.data();
  const int* const tasks = own.tasks.data();
  FourFloats* const fall = sums.fall.data();
  std::size_t e = 0;
  for (std::size_t j = 0; j < own.spans.size(); ++j) {
    const Eight factors = kinds_[number][j].factors;
    for (const std::size_t end = own.spans[j].end; e < end; ++e)
      fall[tasks[e]] += folded(links[e].terms * factors);
  }
}

void SmoothedDual::multiply(const Vector& change, Shift shift, Vector& fall) {
  const std::size_t runs = product_runs();
  const Sums& total = sums_[0];
  find_effects(change, shift);
  const auto add_runs = [&](const Tile& tile) {
    for (std::size_t i = tile.first; i < tile.end; ++i)
      fall[i] = total.stiffness[i] * change[i] + total.tilt[i] * shift.cooling;
    for (const Sums& sums : std::span(sums_).first(runs)) {
      const auto* const parts = reinterpret_cast<const float*>(sums.fall.data());
      for (std::size_t i = tile.first; i < tile.end; ++i)
        fall[i] += (parts[kFour * i] + parts[kFour * i + 1]) + (parts[kFour * i + 2] + parts[kFour * i + 3]);
    }
  };
  each_run(runs, [&](std::size_t first, std::size_t end, const Tiles& tiles, Sums& sums) {
    with_wide_lanes([&] {
      sums.unit_fall = 0;
      for (std::size_t number = first; number < end; ++number)
        sums.unit_fall += find_factors(number, change[tasks_]);
      tiles.each([&](const Tile& tile) {
        std::fill(sums.fall.data() + tile.first, sums.fall.data() + tile.end, FourFloats{});
        for (std::size_t number = first; number < end; ++number) add_falls(number, tile, sums);
        if (runs == 1) add_runs(tile);
      });
    });
  });
  if (runs > 1) with_wide_lanes([&] { mix_.tiles.each(add_runs); });
  fall[tasks_] = total.stiffness[tasks_] * change[tasks_] + total.tilt[tasks_] * shift.cooling;
  for (const Sums& sums : std::span(sums_).first(runs)) fall[tasks_] += sums.unit_fall;
}

void SmoothedDual::follow_rates(const Vector& change, Shift shift, std::vector<MovingRate>& rates) {
  find_effects(change, shift);
  rates.clear();
  for (std::size_t number = 0; number < kinds_.size(); ++number) {
    const std::size_t first = rates.size();
    for (const Pattern& pattern : mix_.kinds[number].patterns) rates.push_back({pattern.rate, 0});
    for (const LinkedBlock& block : kinds_[number]) {
      for (std::size_t lane = 0, c = first + block.first_pattern; lane < kFour && c < rates.size();
           ++lane, ++c)
        rates[c].change = block.latest.overfill[lane] * block.inverse_curvature[lane];
    }
  }
}

}  // namespace evenspan::continuous
