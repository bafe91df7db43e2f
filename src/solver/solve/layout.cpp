#include "solver/solve/layout.hpp"

#include <cassert>

#include "problem/model/thresholds.hpp"
#include "solver/construct/greedy.hpp"
#include "solver/packing/list_search.hpp"
#include "solver/packing/longest_first.hpp"
#include "solver/search/groups.hpp"
#include "solver/search/improver.hpp"
#include "solver/search/rounding.hpp"
#include "solver/solve/portfolio.hpp"
#include "solver/solve/rounds.hpp"

namespace evenspan {
namespace {

struct LayoutTuning {
  Work improver_per_pair = 250;  ///< What the improver takes to set up.
  Work guide_per_pair = 150;     ///< What the guide and its rounding take, with room to spare.
  /// Where groups are an option, the guide gets at most this part of the budget. Ties between like machines
  /// could make it take far more.
  double guide_part = 0.2;
  double roomy_pairs = 4e6;    ///< The improver holds some 60 bytes for each pair.
  Work work_per_second = 1e9;  ///< It turns a time limit into a budget.
  int many_groups = 4;         ///< With fewer groups, the improver takes their place if the budget allows.
};
constexpr LayoutTuning kLayout;

}  // namespace

/// The improver works on all pairs. Its wait grows faster than they do, so that its memory stays small beside
/// any run's work.
Work Layout::improver_joins_after() const {
  const double scale = std::max(1.0, pairs() / kLayout.roomy_pairs);
  return kLayout.improver_per_pair * pairs() * scale * scale;
}

// Groups pay where there are many of them, or where the run cannot afford the improver on all pairs.
Layout::Layout(const Instance& instance, const SolveOptions& options)
    : instance_(instance),
      divisible_(options.divisible),
      kinds_(MachineKinds(lowest_with_same_times(instance), AllowedUnits(instance, divisible_)).size()),
      list_(DurationList::of(instance)) {
  const int group = GroupSearch::group_size(instance.machines(), kinds_);
  const bool divides = pairs() > kThresholds.cheap_pairs && group > 0;
  shape_ = list_ ? Shape::list : divides ? Shape::kinds : Shape::matrix;
  const Work budget = std::min(work_limit(searched_pairs(), options, 1),
                               kLayout.work_per_second * options.time_limit.value_or(kInfinity));
  if (shape_ == Shape::kinds && instance.machines() < kLayout.many_groups * group &&
      improver_joins_after() <= budget)
    shape_ = Shape::matrix;
  guided_ = shape_ == Shape::matrix || (shape_ == Shape::kinds && kLayout.guide_per_pair * pairs() <= budget);
  guide_work_ = divides ? kLayout.guide_part * budget : kInfinity;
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
  if (problem_ && guided_ && !deadline.passed()) solve_guide(start, deadline);
  return prepared_ = !deadline.passed();
}

void Layout::solve_guide(const MachineRates& start, const Deadline& deadline) {
  Budget budget(deadline, guide_work_);
  guide_ = root_guide(*problem_, budget, start);
  guide_spent_ = budget.spent();
}

Solution Layout::quick_schedule(double floor, const Deadline& deadline) const {
  return with_best_split(
      instance_, divisible_,
      list_ ? longest_first(*list_, floor, deadline) : greedy_assignment(instance_, deadline));
}

Solution Layout::rounded_guide(std::uint64_t seed, const Deadline& deadline) {
  if (!guided_) return {};
  Budget budget(deadline, guide_work_);
  const Guide guide = with_allowed_units(*problem(), guide_, budget);
  if (deadline.passed()) return {};
  std::vector<int> assignment = round_guide(*problem(), guide, seed, budget);
  guide_spent_ += budget.spent();
  return with_best_split(*problem(), std::move(assignment));
}

// The packer cannot trade one long task for another past the target, and no group sees all machines, so the
// improver stands by for both, if the run has as much work left for it as it waits.
std::unique_ptr<Search> Layout::search(double floor, std::uint64_t seed, Work limit) {
  assert(prepared_);
  if (shape_ == Shape::matrix) return std::make_unique<Improver>(*problem(), guide_, seed);
  auto searches =
      list_ ? std::make_unique<Portfolio>("packing",
                                          std::make_unique<ListSearch>(instance_, divisible_, *list_, floor,
                                                                       lattice().quantum(), seed))
            : std::make_unique<Portfolio>("groups", std::make_unique<GroupSearch>(*problem(), seed));
  if (problem() == nullptr || 2 * improver_joins_after() > limit) return searches;
  searches->add("improver", improver_joins_after(), [this, seed](Solution& first, Budget& budget) {
    if (!guided_) {
      solve_guide({}, budget.deadline());
      guided_ = !budget.deadline().passed();
      first = rounded_guide(seed, budget.deadline());
      budget.spend(guide_spent_);
    }
    return budget.exhausted() ? nullptr : std::make_unique<Improver>(*problem(), guide_, seed);
  });
  return searches;
}

}  // namespace evenspan
