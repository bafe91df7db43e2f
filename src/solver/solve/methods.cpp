#include "solver/solve/methods.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "problem/split/idle_machines.hpp"
#include "solver/construct/baselines.hpp"
#include "solver/construct/descent.hpp"
#include "solver/construct/greedy.hpp"
#include "solver/solve/layout.hpp"

namespace evenspan {
namespace {

std::vector<int> by_paper(const Part& part, const Materials& materials) {
  return paper_assignment(materials.instance, *materials.list, part.steps);
}

std::vector<int> by_lpt(const Part& /*part*/, const Materials& materials) {
  return lpt_assignment(materials.instance, *materials.list);
}

std::vector<int> by_greedy(const Part& /*part*/, const Materials& materials) {
  return greedy_assignment(materials.instance);
}

template <Baseline kRule>
std::vector<int> by_baseline(const Part& /*part*/, const Materials& materials) {
  return baseline_assignment(materials.instance, kRule, materials.stop);
}

/// The relaxation's rates and units start the guide, which is solved for whole units and rounded. That leaves
/// some machines late, so each may get an exchange.
std::vector<int> by_rounding(const Part& part, const Materials& materials) {
  constexpr Work kMendingPerPair = 100;  // Less than the relaxation takes.
  const std::shared_ptr<const ContinuousBound> bound = materials.relaxation.bound(materials.stop);
  Layout layout(materials.instance, {.divisible = part.options.divisible});
  Solution rounded;
  if (layout.list() == nullptr && layout.prepare(bound->machines, materials.stop))
    rounded = layout.rounded_guide(0, materials.stop);
  if (rounded.assignment.empty()) rounded = layout.quick_schedule(bound->proof.target, materials.stop);
  const Instance& instance = materials.instance;
  const auto pairs = static_cast<double>(instance.data().a.size());
  Budget budget(materials.stop, kMendingPerPair * pairs);
  const auto exchanges = static_cast<int>(
      std::min<double>(instance.machines(), 2 * pairs / (instance.tasks() + instance.machines())));
  return descend(instance, part.options.divisible, std::move(rounded.assignment), exchanges, budget)
      .assignment;
}

constexpr BuiltIn kStarts[] = {
    {"paper", by_paper, BuiltIn::Uses::list, BuiltIn::Split::ladder},
    {"lpt", by_lpt, BuiltIn::Uses::list, BuiltIn::Split::equal},
    {"greedy", by_greedy},
    {"round", by_rounding, BuiltIn::Uses::relaxation},
    {"search", nullptr},
    {.name = "exact", .assign = nullptr, .proves = true},
    {"mct", by_baseline<Baseline::mct>},
    {"min-min", by_baseline<Baseline::min_min>},
    {"max-min", by_baseline<Baseline::max_min>},
    {"sufferage", by_baseline<Baseline::sufferage>},
};

}  // namespace

std::span<const BuiltIn> built_in_starts() {
  return kStarts;
}

std::string method_names() {
  std::string names;
  for (const BuiltIn& start : kStarts) names.append(names.empty() ? "" : ", ").append(start.name);
  return names;
}

Bound parse_bound(std::string_view name) {
  for (const Bound bound : {Bound::none, Bound::continuous, Bound::full}) {
    if (to_string(bound) == name) return bound;
  }
  throw InputError(fmt::format("unknown bound \"{}\"; use none, continuous or full", name));
}

std::string to_string(Bound bound) {
  return std::array{"none", "continuous", "full"}.at(static_cast<std::size_t>(bound));
}

std::string to_string(Status status) {
  return std::array{"infeasible", "feasible", "optimal"}.at(static_cast<std::size_t>(status));
}

std::string to_string(StoppedBy reason) {
  return std::array{"done", "proof", "gap", "effort", "time", "interrupt"}.at(
      static_cast<std::size_t>(reason));
}

Constructed construct(const Part& part, Materials materials) {
  const Instance& instance = materials.instance;
  const bool divisible = part.options.divisible;
  const BuiltIn::Split split = part.built_in->split;
  std::optional<TaskList> list;
  if (part.uses(BuiltIn::Uses::list) && materials.list == nullptr) materials.list = &list.emplace(instance);
  Constructed made;
  Solution& solution = made.solution;
  solution.assignment = part.built_in->assign(part, materials);
  made.loads = loads_of(instance, solution.assignment);
  if (split == BuiltIn::Split::ladder)
    made.trials = run_trials(instance, made.loads, betas_or_default(part.options.betas), part.steps.equal);
  if (split != BuiltIn::Split::best) {
    solution.units = (divisible ? ladder_shares : round_shares)(instance, made.trials.beta);
  } else {
    solution.units = best_split(instance, made.loads, divisible).units;
  }
  solution.makespan = makespan_of(made.loads, solution.units);
  // The paper's assignments stay as he gives them.
  if (!part.uses(BuiltIn::Uses::list) && use_idle_machines(instance, divisible, solution))
    made.loads = loads_of(instance, solution.assignment);
  return made;
}

}  // namespace evenspan
