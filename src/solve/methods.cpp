#include "solve/methods.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "construct/greedy.hpp"

namespace evenspan {

std::optional<Method> find_method(std::string_view name) {
  const auto* const found = std::find(kMethodNames.begin(), kMethodNames.end(), name);
  if (found == kMethodNames.end()) return std::nullopt;
  return static_cast<Method>(found - kMethodNames.begin());
}

Method parse_method(std::string_view name) {
  if (const auto method = find_method(name)) return *method;
  throw InputError(
      fmt::format("unknown method \"{}\"; the methods are {}", name, fmt::join(kMethodNames, ", ")));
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

Constructed construct(Method method, const Instance& instance, const TaskList* list, bool divisible,
                      std::span<const double> betas) {
  Constructed made;
  Solution& solution = made.solution;
  solution.assignment = method == Method::greedy ? greedy_assignment(instance)
                        : method == Method::lpt  ? lpt_assignment(instance, *list)
                                                 : paper_assignment(instance, *list);
  made.loads = loads_of(instance, solution.assignment);
  const auto units = static_cast<double>(instance.units());
  if (method == Method::paper) made.trials = run_trials(made.loads, units, betas);
  if (method == Method::paper || method == Method::lpt) {
    solution.units = (divisible ? ladder_shares : round_shares)(instance.machines(), units, made.trials.beta);
  } else {
    solution.units = best_split(made.loads, units, divisible).units;
  }
  solution.makespan = makespan_of(made.loads, solution.units);
  return made;
}

}  // namespace evenspan
