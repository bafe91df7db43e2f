// worst() and frontier().
#include "evenspan/explore.hpp"

#include "base/system/parallel.hpp"
#include "problem/model/limits.hpp"
#include "solver/solve/solve.hpp"
#include "study/explore/frontier.hpp"
#include "study/explore/worst.hpp"
#include "study/own/own_method.hpp"

namespace evenspan {

WorstResult worst(const WorstOptions& options) {
  if (options.method.empty()) throw InputError("worst needs the method to test; give --method");
  check_options({.betas = options.betas, .effort = options.effort, .time_limit = options.time_limit});
  check_timeout(options.timeout);
  check_size(options.tasks, options.machines);
  const std::int64_t units = options.units.value_or(std::int64_t{10} * options.machines);
  check_units(units, options.machines);
  std::optional<WorstResult> result;
  with_threads(options.threads, [&] { result = hunt_worst_case(options, units); });
  return std::move(result).value();  // NOLINT(bugprone-unchecked-optional-access)
}

Frontier frontier(const Instance& instance, const FrontierOptions& options) {
  check_options({.effort = options.effort, .time_limit = options.time_limit, .gap = options.gap});
  if (options.deadline && !(*options.deadline >= 0 && std::isfinite(*options.deadline)))
    throw InputError("deadline must be a finite time of 0 or more");
  Frontier result;
  with_threads(options.threads, [&] { result = trace_frontier(instance, options); });
  return result;
}

}  // namespace evenspan
