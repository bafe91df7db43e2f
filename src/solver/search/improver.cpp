#include "solver/search/improver.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "problem/model/thresholds.hpp"
#include "problem/split/within_limits.hpp"
#include "solver/search/candidates.hpp"
#include "solver/search/neighbourhood.hpp"
#include "solver/search/repack.hpp"

namespace evenspan {
namespace {

/// Temperatures and reaches are in a mean task's cost, unless they are a multiple of the guide's temperature.
struct ImproverTuning {
  double coldest_guide = 1e-3;  ///< Colder guides cost more Newton steps and offer too few candidates.
  double hottest_guide = 0.1;   ///< Hotter ones offer too many.
  /// Nor is a guide hotter than this times m / n. Its temperature follows the gap, which with many tasks to a
  /// machine is far above the cost of one move.
  double hottest_per_machine_task = 5;
  double most_excess = 0.6;         ///< The part of the gap that a guide's shared tasks may cost extra.
  int cooling_passes = 3;           ///< A guide whose shared tasks cost more is cooled at most so often.
  Spread guide_cooling{0.25, 0.7};  ///< Each pass cools it by such a factor.
  double guide_warming = 1.5;       ///< At most, from one guide to the next.
  double new_guide_gap = 0.8;       ///< The guide is solved again once the gap has shrunk to this part.
  /// The part of the likely gap that an attempt asks for; more fails more often.
  Spread greed{0.03, 0.4};
  double hottest = 0.3;    ///< No chain starts hotter, or it would forget its start.
  double cooling = 0.3;    ///< A chain ends at this part of its first temperature, or of the guide's.
  Spread variety{0.5, 2};  ///< A random factor on temperatures, since no one value suits all instances.
  /// The first stiffness for each unit of temperature; softer lets loads drift further.
  double softness = 2;
  double stiffness = 0.7;         ///< The last stiffness; nearer 1, only overruns count.
  double reheat = 0.7;            ///< Times the guide's temperature, so that the schedule mostly survives.
  Spread reheat_variety{0.3, 2};  ///< From a polish to a shake.
  double quench_grain = 0.1;      ///< Times the guide's temperature, where times are not whole numbers.
  double quench_heat = 0.7;       ///< Times the grain: an overrun of one step is often accepted.
  Spread quench_softness{0.02, 0.5};     ///< What is left of the prices' pull.
  double quench_reach = 0.2;             ///< Of its candidates: wide, since slack matters more than cost.
  double beam_work = 0.7;                ///< Of an attempt; the rest mends the beam's schedule.
  Spread neighbourhood_machines{3, 14};  ///< Larger ones find more, and fewer can be tried.
  double least_neighbourhoods = 4;       ///< In one attempt.
  Work neighbourhood_work = 3e5;         ///< The most work of one, for each of its machines.
  /// The shares of reheat, beam, neighbourhoods, quench and covering in the attempts, before their merits.
  std::array<double, 5> shares{1, 1, 1, 1, 1};
  double merit_memory = 0.8;      ///< Nearer 1, a tactic lives longer on old gains.
  double merit_reward = 2;        ///< What a round's best gain adds to a tactic's weight of 1.
  Work least_per_free_pair = 60;  ///< An attempt's least work for each pair that it may change.
  Work least_per_task = 200;      ///< An attempt's least work for each task.
};
constexpr ImproverTuning kImprover;

}  // namespace

Improver::Improver(const Problem& problem, const Guide& root, std::uint64_t seed)
    : problem_(problem), root_(root), random_(seed), guide_(root) {}

Work Improver::shortest_attempt() const {
  return kImprover.least_per_free_pair * std::min(problem_.tasks, kFreeTasksPerMachine * problem_.machines) *
             problem_.machines +
         kImprover.least_per_task * problem_.tasks;
}

Guide Improver::guide_for(const std::vector<double>& units, Budget& budget) const {
  const double task_cost = best_.makespan / problem_.tasks;
  const double temperature = (best_.makespan - root_.value) / (2 * problem_.machines);
  Guide guide = guide_;
  const double hottest = std::min(kImprover.hottest_guide,
                                  kImprover.hottest_per_machine_task * problem_.machines / problem_.tasks);
  const double coldest = kImprover.coldest_guide * task_cost;
  const double warm =
      std::min({temperature, hottest * task_cost,
                guided_makespan_ < kInfinity ? kImprover.guide_warming * guide_.temperature : kInfinity});
  reprice(problem_, units, std::max(coldest, warm), guide, budget);
  // On like machines most tasks are shared, and what that costs grows about as the square of the temperature.
  const double allowed = kImprover.most_excess * (best_.makespan - std::min(root_.value, guide.value));
  for (int pass = 0; pass < kImprover.cooling_passes && guide.excess > allowed && guide.temperature > coldest;
       ++pass) {
    const double factor = std::clamp(std::sqrt(std::max(0.0, allowed) / guide.excess),
                                     kImprover.guide_cooling.low, kImprover.guide_cooling.high);
    reprice(problem_, std::max(coldest, factor * guide.temperature), guide, budget);
  }
  return guide;
}

void Improver::plan(const Solution& best, double floor, int attempts, Budget& budget) {
  best_ = best;
  floor_ = floor;
  const bool other_units = problem_.uses_units() && !problem_.divisible && best.units != guide_.units;
  if (best.makespan - root_.value < kImprover.new_guide_gap * (guided_makespan_ - root_.value) ||
      other_units) {
    guide_ = guide_for(best.units, budget);
    guided_makespan_ = best.makespan;
  }
  attempts_.clear();
  const int tactics = problem_.machines >= kThresholds.covering_machines ? kTactics : kTactics - 1;
  for (int index = 0; index < attempts; ++index) {
    const auto share = [&](int t) { return kImprover.shares[t] * (1 + merit_[t]); };
    double total = 0;
    for (int t = 0; t < tactics; ++t) total += share(t);
    for (int t = 0; t < tactics; ++t) turn_[t] += share(t) / total;
    auto tactic = std::max_element(turn_.begin(), turn_.begin() + tactics) - turn_.begin();
    turn_[tactic] -= 1;
    // A beam over all tasks cannot pay where the guide's rounding is all but exact.
    if (static_cast<Tactic>(tactic) == Tactic::beam &&
        problem_.tasks > 2 * kFreeTasksPerMachine * problem_.machines)
      tactic = static_cast<int>(Tactic::reheat);
    attempts_.push_back({static_cast<Tactic>(tactic), random_.next(), {}});
  }
}

Aim Improver::aim(Random& random) const {
  const double likely_floor = std::max(floor_, std::min(root_.value, best_.makespan));
  return {floor_, likely_floor, best_.makespan, random.log_uniform(kImprover.greed)};
}

Solution Improver::reheat(Random& random, Budget& budget) const {
  const double heat = kImprover.reheat * random.log_uniform(kImprover.reheat_variety);
  const double task_cost = best_.makespan / problem_.tasks;
  const double hot = std::min(heat * guide_.temperature, kImprover.hottest * task_cost);
  const double cold =
      std::min(hot, guide_.temperature) * kImprover.cooling * random.log_uniform(kImprover.variety);
  const double soft =
      std::min(1.0, kImprover.softness * hot / task_cost * random.log_uniform(kImprover.variety));
  const Cooling cooling{hot, cold, soft, std::max(soft, kImprover.stiffness)};
  const Aim own = aim(random);
  return anneal(problem_, guide_, best_, own, cooling, random.next(), budget.left(), budget);
}

// Only the time past the target counts here, so machines with slack take any task. That suits schedules
// whose slack the relaxation cannot use, as when tasks are few and of like size.
Solution Improver::quench(Random& random, Budget& budget) const {
  const double task_cost = best_.makespan / problem_.tasks;
  const double grain = !problem_.uses_units() && problem_.quantum() > 0
                           ? problem_.quantum() / problem_.machines
                           : kImprover.quench_grain * guide_.temperature;
  const double hot = kImprover.quench_heat * grain * random.log_uniform(kImprover.variety);
  const double stiffness = 1 - random.log_uniform(kImprover.quench_softness);
  const Cooling cooling{hot, kImprover.cooling * hot, stiffness, stiffness,
                        kImprover.quench_reach * task_cost};
  const Aim own = aim(random);
  return anneal(problem_, guide_, best_, own, cooling, random.next(), budget.left(), budget);
}

// Mostly the prover's suggestion, if there is one; otherwise the relaxation's units or the best schedule's.
std::vector<double> Improver::other_units(Random& random) const {
  std::vector<double> units = !suggested_.empty() && random.below(3) != 0 ? suggested_
                              : random.below(3) == 0                      ? root_.units
                                                                          : best_.units;
  if (problem_.divisible) return units;
  std::vector<double> handicaps(problem_.machines);
  for (double& handicap : handicaps) handicap = random.uniform();
  return round_within(problem_.allowed(), units, handicaps);
}

Solution Improver::beam_on_all(Random& random, Budget& budget) const {
  const std::vector<double> units = problem_.uses_units() ? other_units(random) : best_.units;
  const Guide guide = units == best_.units ? guide_ : guide_for(units, budget);
  Repacking job{std::vector<int>(problem_.machines), aim(random).target(problem_),
                kImprover.beam_work * budget.left()};
  std::iota(job.machines.begin(), job.machines.end(), 0);
  std::vector<int> assignment = repack(problem_, guide, best_.assignment, guide.units, job, random, budget);
  if (assignment.empty()) return reheat(random, budget);
  Solution packed = with_best_split(problem_, std::move(assignment));
  return neighbourhoods_from(std::move(packed), guide, random, budget);
}

Solution Improver::neighbourhoods_from(Solution start, const Guide& guide, Random& random,
                                       Budget& budget) const {
  const int size = static_cast<int>(random.log_uniform(kImprover.neighbourhood_machines));
  const Neighbourhood shape{
      size, std::min(budget.left() / kImprover.least_neighbourhoods, kImprover.neighbourhood_work * size)};
  Aim own = aim(random);
  own.record = std::min(own.record, start.makespan);
  return search_neighbourhoods(problem_, guide, std::move(start), own, shape, random, budget);
}

double Improver::attempt(int index, Budget& budget) {
  Attempt& attempt = attempts_[index];
  if (budget.deadline().passed()) return kInfinity;
  Random random(attempt.seed);
  switch (attempt.tactic) {
    case Tactic::reheat:
      attempt.result = reheat(random, budget);
      break;
    case Tactic::quench:
      attempt.result = quench(random, budget);
      break;
    case Tactic::covering:
      attempt.learnt = cover_prices_;
      attempt.result = search_covers(problem_, guide_, best_, aim(random), attempt.learnt, random, budget);
      break;
    case Tactic::beam:
      attempt.result = beam_on_all(random, budget);
      break;
    case Tactic::neighbourhoods:
      attempt.result = neighbourhoods_from(best_, guide_, random, budget);
      break;
  }
  return attempt.result.makespan;
}

void Improver::collect(Solution& best, Statistics& statistics) {
  static constexpr std::array<const char*, kTactics> kNames = {"reheat", "beam", "neighbourhoods", "quench",
                                                               "covering"};
  std::array<double, kTactics> gains{};
  for (Attempt& attempt : attempts_) {
    double& gain = gains[static_cast<int>(attempt.tactic)];
    gain = std::max(gain, just_below(best_.makespan) - attempt.result.makespan);
    const std::string name = kNames[static_cast<int>(attempt.tactic)];
    ++statistics[name + "_attempts"];
    statistics[name + "_gains"] += attempt.result.makespan < just_below(best_.makespan) ? 1 : 0;
    if (!attempt.learnt.tasks.empty()) cover_prices_ = std::move(attempt.learnt);
    if (attempt.result.makespan <= best.makespan) best = std::move(attempt.result);
  }
  const double most = *std::max_element(gains.begin(), gains.end());
  for (int t = 0; t < kTactics; ++t)
    merit_[t] =
        kImprover.merit_memory * merit_[t] + (most > 0 ? kImprover.merit_reward * gains[t] / most : 0);
}

}  // namespace evenspan
