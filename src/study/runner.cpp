#include "study/runner.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tuple>

#include "formats/instance_reader.hpp"
#include "model/limits.hpp"
#include "numeric/random.hpp"
#include "options/shared.hpp"
#include "solve/solve.hpp"
#include "store/folder.hpp"
#include "system/cpu_meter.hpp"
#include "system/parallel.hpp"
#include "system/process.hpp"
#include "system/version.hpp"

namespace evenspan {

namespace {

constexpr std::size_t kWarningsKept = 20;

}  // namespace

void record(const Instance& instance, Solution solution, const Loads& loads, Outcome& outcome) {
  outcome.makespan = solution.makespan;
  outcome.lemma1 = lemma1_time(instance, loads);
  outcome.schedule = {std::move(solution.assignment), std::move(solution.units)};
}

Runner::Runner(const Plan& plan, const Deadline& stop)
    : plan(plan),
      stop(stop),
      solving(shared_with<SolveOptions>(plan.options)),
      own_methods_(plan.options.custom_methods) {
  solving.betas.clear();  // No search uses them, and each run copies these options.
  solving.threads = plan.cores_per_run;
  solving.interrupted = [&stop] { return stop.passed(); };
  for (const OutsideCommand& command : plan.commands)
    own_methods_.push_back(command.method(plan.options.divisible, plan.options.time_limit, stop));
  for (const std::string& name : plan.method_names) method_fields.push_back(row_text(name));
}

Instance Runner::load(InstanceId id) const {
  const GridCell& cell = plan.cells[id.cell];
  const auto units = [&](int machines) {
    return cell.units ? std::optional(cell.units->units(machines)) : std::nullopt;
  };
  if (cell.file < 0) {
    return plan.families[cell.family].draw({.tasks = cell.tasks,
                                            .machines = cell.machines,
                                            .min_units = plan.options.min_units,
                                            .max_units = plan.options.max_units},
                                           units(cell.machines).value_or(0), plan.options.seed, id.number);
  }
  const std::string& path = plan.options.files[cell.file];
  std::string bytes = read_bytes(path);
  if (plan.file_hashes[cell.file].empty())
    throw InputError(fmt::format("{}: it could not be read when this run began; run the study again", path));
  if (content_hash(bytes) != plan.file_hashes[cell.file]) {
    throw std::runtime_error(
        fmt::format("{}: the file changed while the study ran; put it back to resume", path));
  }
  const Text text = decode(path, std::move(bytes), plan.options.encoding);
  ReadOptions options = plan.read_options(cell);
  options.warn = [&](const std::string& warning) {
    const std::lock_guard lock(warnings_lock_);
    if (warnings_.insert(warning).second && warnings_.size() > kWarningsKept)
      warnings_.erase(--warnings_.end());
  };
  ParsedInstance parsed = parse_instance(text, options);
  const int machines = parsed.machines();
  return finish_instance(text, std::move(parsed), units(machines));
}

bool Runner::can_load(InstanceId id) const {
  try {
    load(id);
    return true;
  } catch (const InputError&) {
    return false;
  }
}

/// A user's own method gets a seed that differs from instance to instance, and fits 32 bits.
std::optional<std::uint64_t> Runner::seed_of(InstanceId id, const Run& run) const {
  const Method* method = plan.built_in[run.method];
  if (method == nullptr) return derive_seed(derive_seed(plan.options.seed, id.number), run.repeat) >> 32U;
  return method->randomised() ? std::optional(plan.solving[run.method].seed + run.repeat) : std::nullopt;
}

Outcome Runner::run_own(const Instance& instance, InstanceId id, const Run& run) const {
  const CustomMethod& method = own_methods_[run.method - plan.options.methods.size()];
  Outcome outcome;
  const CpuMeter meter;
  const Stopwatch watch;
  try {
    Schedule schedule;
    isolated([&] { schedule = method.run(instance, seed_of(id, run).value_or(0)); });
    outcome.seconds = watch.seconds();
    outcome.cpu_seconds = meter.seconds();
    const Solution solution = accept_schedule(instance, plan.options.divisible, std::move(schedule));
    record(instance, solution, loads_of(instance, solution.assignment), outcome);
    return outcome;
  } catch (const SurroundingsError& error) {
    outcome.error = error.what() + std::string(kTriedAgain);
  } catch (const std::bad_alloc&) {
    outcome.error = "out of memory" + std::string(kTriedAgain);
  } catch (const std::exception& error) {
    outcome.error = error.what();
  } catch (...) {
    // Falls through to the general message.
  }
  if (trimmed(outcome.error).empty()) outcome.error = "the method threw an exception";
  outcome.seconds = watch.seconds();
  outcome.cpu_seconds = meter.seconds();
  return outcome;
}

Outcome Runner::run_search(const Instance& instance, const Run& run, const Bounds& known,
                           Bounds& found) const {
  const SolveOptions& own = plan.solving[run.method];
  SolveOptions options = solving;
  std::tie(options.effort, options.time_limit, options.gap) = std::tie(own.effort, own.time_limit, own.gap);
  options.seed = own.seed + run.repeat;
  Outcome outcome;
  if (plan.options.trace) {
    options.callback = [&](const Progress& progress) {
      if (outcome.trace.empty() || progress.makespan < outcome.trace.back().makespan)
        outcome.trace.push_back(progress);
      return true;
    };
  }
  const CpuMeter meter;
  Session session(instance, options);
  if (plan.stops_at_bound(run)) session.assume(known);
  outcome.stopped_by = run_randomised(*plan.built_in[run.method], instance, options, session);
  outcome.seconds = session.deadline().elapsed();
  outcome.cpu_seconds = meter.seconds();
  record(instance, session.best(), loads_of(instance, session.best().assignment), outcome);
  found = session.bounds();
  return outcome;
}

Probe Runner::probe(const std::string& method) const {
  constexpr std::int64_t kLeastTried = 8;  // And one in each cell.
  const Run run{plan.method_index(method).value_or(0), 0};
  if (plan.built_in[run.method] != nullptr) return {fmt::format("results revision {}", kResultsRevision), ""};
  const Shard all(plan, 0, 1);
  std::string failure;
  for (std::int64_t place = 0; place < std::min(all.size(), std::max(kLeastTried, std::ssize(plan.cells)));
       ++place) {
    if (!can_load(all[place])) continue;
    const Outcome outcome = run_own(load(all[place]), all[place], run);
    if (stop.passed()) return {};
    if (outcome.error.empty()) {
      const Schedule& schedule = outcome.schedule;
      return {content_hash(fmt::format("{} {} {}", place, fmt::join(schedule.assignment, ","),
                                       fmt::join(schedule.units, ","))),
              ""};
    }
    if (failure.empty()) failure = outcome.error;
  }
  return {"", failure};
}

}  // namespace evenspan
