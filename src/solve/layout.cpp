#include "solve/layout.hpp"

#include <cassert>

#include "construct/greedy.hpp"
#include "model/thresholds.hpp"
#include "packing/list_search.hpp"
#include "packing/longest_first.hpp"
#include "search/groups.hpp"
#include "search/improver.hpp"
#include "search/rounding.hpp"
#include "solve/portfolio.hpp"

namespace evenspan {
namespace {

/// The improver works on all pairs. Its wait grows faster than they do, so that its memory stays small beside
/// any run's work.
Work improver_joins_after(double pairs) {
  constexpr Work kPerPair = 250;
  const double scale = std::max(1.0, pairs / kThresholds.held_pairs);
  return kPerPair * pairs * scale * scale;
}

}  // namespace

Layout::Layout(const Instance& instance, bool divisible)
    : instance_(instance),
      divisible_(divisible),

      kinds_(MachineKinds(lowest_with_same_times(instance), AllowedUnits(instance, divisible)).size()),
      list_(DurationList::of(instance)) {
  const bool grouped =
      pairs() > kThresholds.cheap_pairs && GroupSearch::group_size(instance.machines(), kinds_) > 0;
  shape_ = list_ ? Shape::list : grouped ? Shape::kinds : Shape::matrix;
}

const Lattice& Layout::lattice() {
  if (problem() != nullptr) return *problem();
  return lattice_ ? *lattice_ : lattice_.emplace(instance_, divisible_);
}

double Layout::searched_pairs() const {
  const double tasks = instance_.tasks();
  const double width = shape_ == Shape::list    ? 1
                       : shape_ == Shape::kinds ? GroupSearch::group_size(instance_.machines(), kinds_)
                                                : kInfinity;
  return std::min(tasks * instance_.machines(), std::max(kThresholds.held_pairs, tasks * width));
}

bool Layout::prepare(const MachineRates& start, const Deadline& deadline) {
  if (prepared_ || deadline.passed()) return !deadline.passed();
  if (!list_ || pairs() <= kThresholds.held_pairs || distinct_pairs() <= kThresholds.priced_pairs)
    problem_.emplace(instance_, divisible_, deadline);
  Budget unlimited(deadline, kInfinity);
  if (problem_ && shape_ == Shape::matrix && !deadline.passed())
    guide_ = root_guide(*problem_, unlimited, start);
  return prepared_ = !deadline.passed();
}

Solution Layout::quick_schedule(double floor, const Deadline& deadline) const {
  return with_best_split(
      instance_, divisible_,
      list_ ? longest_first(*list_, floor, deadline) : greedy_assignment(instance_, deadline));
}

Solution Layout::rounded_guide(std::uint64_t seed, Budget& budget) const {
  const Guide guide = with_allowed_units(*problem(), guide_, budget);
  return budget.exhausted() ? Solution{}
                            : with_best_split(*problem(), round_guide(*problem(), guide, seed, budget));
}

Solution Layout::rounded_guide(std::uint64_t seed, const Deadline& deadline) const {
  Budget unlimited(deadline, kInfinity);
  return shape_ == Shape::matrix ? rounded_guide(seed, unlimited) : Solution{};
}

// The packer cannot trade one long task for another past the target, and no group sees all machines, so the
// improver stands by for both.
std::unique_ptr<Search> Layout::search(double floor, std::uint64_t seed) {
  assert(prepared_);
  if (shape_ == Shape::matrix) return std::make_unique<Improver>(*problem(), guide_, seed);
  auto searches =
      list_ ? std::make_unique<Portfolio>("packing",
                                          std::make_unique<ListSearch>(instance_, divisible_, *list_, floor,
                                                                       lattice().quantum(), seed))
            : std::make_unique<Portfolio>("groups", std::make_unique<GroupSearch>(*problem(), seed));
  if (problem() == nullptr) return searches;
  searches->add("improver", improver_joins_after(pairs()), [this, seed](Solution& first, Budget& budget) {
    guide_ = root_guide(*problem(), budget);
    if (!budget.exhausted()) first = rounded_guide(seed, budget);
    return budget.exhausted() ? nullptr : std::make_unique<Improver>(*problem(), guide_, seed);
  });
  return searches;
}

}  // namespace evenspan
