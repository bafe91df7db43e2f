#include "study/run/runner.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tuple>

#include "base/numeric/random.hpp"
#include "base/system/cpu_meter.hpp"
#include "base/system/parallel.hpp"
#include "base/system/process.hpp"
#include "base/system/version.hpp"
#include "files/formats/instance_reader.hpp"
#include "problem/model/limits.hpp"
#include "solver/solve/solve.hpp"
#include "study/options/shared.hpp"
#include "study/store/folder.hpp"

namespace evenspan {

namespace {

void record(const Instance& instance, Solution solution, const Loads& loads, Outcome& outcome) {
  outcome.makespan = solution.makespan;
  outcome.lemma1 = lemma1_time(instance, loads);
  outcome.schedule = {std::move(solution.assignment), std::move(solution.units)};
}

void record(const Instance& instance, const Solution& solution, Outcome& outcome) {
  record(instance, solution, loads_of(instance, solution.assignment), outcome);
}

}  // namespace

Runner::Runner(const Plan& plan, const Deadline& stop, Programs& programs)
    : plan(plan), stop(stop), programs(programs), solving(shared_with<SolveOptions>(plan.options)) {
  solving.betas.clear();  // No search uses them, and each run copies these options.
  solving.threads = plan.cores_per_run;
  solving.interrupted = [&stop] { return stop.passed(); };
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
    if (!warnings_.insert(warning).second) return;
    if (warnings_.size() > kMostFileWarnings) warnings_.erase(--warnings_.end());
    if (on_warning && warnings_.contains(warning)) on_warning(warning);
  };
  ParsedInstance parsed = parse_instance(text, options);
  const int machines = parsed.machines();
  return finish_instance(text, std::move(parsed), units(machines), options);
}

bool Runner::can_load(InstanceId id) const {
  try {
    load(id);
    return true;
  } catch (const InputError&) {
    return false;
  }
}

/// It differs from instance to instance, and fits 32 bits.
std::uint64_t Runner::own_seed(InstanceId id, int repeat) const {
  return derive_seed(derive_seed(plan.options.seed, id.number), repeat) >> 32U;
}

std::optional<std::uint64_t> Runner::seed_of(InstanceId id, const Run& run) const {
  const Method& method = plan.methods[run.method];
  if (method.start.is_own() && (method.start.randomised || !method.search)) return own_seed(id, run.repeat);
  return method.randomised() ? std::optional(method.last().options.seed + run.repeat) : std::nullopt;
}

Outcome Runner::run_constructive(const Stage& stage, const Materials& materials,
                                 std::vector<double>& trials) const {
  const Instance& instance = materials.instance;
  const Part& part = plan.part_of(stage);
  Outcome outcome{.own_split = part.built_in->split != BuiltIn::Split::best};
  if (part.uses(BuiltIn::Uses::relaxation)) {
    materials.relaxation.bound(stop);
    outcome.seconds = materials.relaxation.seconds();
    outcome.cpu_seconds = materials.relaxation.cpu_seconds();
  }
  // Reading the processor's clock takes longer than a method does on a small instance, which has one thread
  // anyway.
  std::optional<CpuMeter> meter;
  if (static_cast<Work>(instance.data().a.size()) >= kJobWork) meter.emplace();
  const Stopwatch watch;
  Constructed made = construct(part, materials);
  const double seconds = watch.seconds();
  outcome.seconds += seconds;
  outcome.cpu_seconds += meter ? meter->seconds() : seconds;
  outcome.beta = made.trials.beta;
  record(instance, std::move(made.solution), made.loads, outcome);
  if (part.built_in->split != BuiltIn::Split::ladder) return outcome;
  outcome.best_beta = best_beta(instance, made.loads);
  outcome.best_beta_makespan = ladder_makespan(instance, made.loads, outcome.best_beta);
  trials = std::move(made.trials.makespans);
  return outcome;
}

Outcome Runner::run_own(const Stage& stage, InstanceId id, const Materials& materials) const {
  const OwnMethod& own = *plan.own_of(stage.method);
  Answer answer = call_own({own, plan.part_of(stage), materials, own_seed(id, stage.repeat),
                            plan.options.timeout, plan.is_timed(stage) ? plan.cores_per_run : 1},
                           programs);
  Outcome outcome{.seconds = answer.seconds,
                  .error = std::move(answer.error),
                  .cpu_seconds = answer.cpu_seconds,
                  .own_split = !answer.best_split,
                  .timed_out = answer.failure == Answer::Failure::timeout};
  if (outcome.error.empty()) record(materials.instance, answer.solution, outcome);
  if (!outcome.error.empty() && own.kind == OwnMethod::Kind::worker)
    outcome.error += "; the instance: " + plan.command_for(id, materials.instance);
  if (answer.failure == Answer::Failure::surroundings) outcome.error += kTriedAgain;
  return outcome;
}

Outcome Runner::with_split(const Instance& instance, const Outcome& start) const {
  if (!start.error.empty()) return start;
  const Stopwatch watch;
  const Solution solution = with_best_split(instance, plan.options.divisible, start.schedule.assignment);
  const double seconds = watch.seconds();
  Outcome outcome{.stopped_by = start.stopped_by,
                  .seconds = start.seconds + seconds,
                  .cpu_seconds = start.cpu_seconds + seconds};
  outcome.trace = start.trace;
  record(instance, solution, outcome);
  return outcome;
}

// The study's time limit is the whole method's, and one among a search's settings is that search's.
Outcome Runner::run_search(const Stage& stage, const Instance& instance, const Outcome* start,
                           const Bounds& known, Bounds& found) const {
  constexpr double kLeastSeconds = 1e-9;
  if (start != nullptr && !start->error.empty()) return *start;
  const Part& part = plan.part_of(stage);
  Outcome outcome;
  if (start != nullptr)
    outcome = {.seconds = start->seconds, .trace = start->trace, .cpu_seconds = start->cpu_seconds};
  SolveOptions options = solving;
  std::tie(options.effort, options.time_limit, options.gap) =
      std::tie(part.options.effort, part.options.time_limit, part.options.gap);
  options.seed = part.options.seed + stage.repeat;
  if (options.time_limit && std::ranges::count(part.settings, "time_limit", &Setting::key) == 0)
    options.time_limit = std::max(kLeastSeconds, *options.time_limit - outcome.seconds);
  if (plan.options.trace) {
    options.callback = [&](Progress progress) {
      progress.seconds += outcome.seconds;
      if (outcome.trace.empty() || progress.makespan < outcome.trace.back().makespan)
        outcome.trace.push_back(progress);
      return true;
    };
  }
  const CpuMeter meter;
  Session session(instance, options);
  if (plan.stops_at_bound(stage)) session.assume(known);
  if (start != nullptr)
    session.offer(with_best_split(instance, options.divisible, start->schedule.assignment));
  outcome.stopped_by = evenspan::run_search(part, session);
  outcome.seconds += session.deadline().elapsed();
  outcome.cpu_seconds += meter.seconds();
  record(instance, session.best(), outcome);
  found = session.bounds();
  return outcome;
}

Outcome Runner::run_alone(int run, InstanceId id, const Materials& materials) const {
  const Instance& instance = materials.instance;
  const Stage& last = plan.stages[plan.stage_of[run]];
  const Stage& first = last.start < 0 ? last : plan.stages[last.start];
  Bounds known;
  if (plan.stops_at_bound(first) || plan.stops_at_bound(last)) {
    Session session(instance, solving);
    run_bound(solving, session);
    known = session.bounds();
  }
  Bounds found;
  std::vector<double> trials;
  const Part& start = plan.part_of(first);
  Outcome outcome = start.is_own()      ? run_own(first, id, materials)
                    : start.is_search() ? run_search(first, instance, nullptr, known, found)
                                        : run_constructive(first, materials, trials);
  if (last.start >= 0) return run_search(last, instance, &outcome, known, found);
  return plan.methods[plan.runs[run].method].split ? with_split(instance, outcome) : outcome;
}

Probe Runner::probe(int run) const {
  constexpr std::int64_t kLeastTried = 8;  // And one in each cell.
  const Stage& last = plan.stages[plan.stage_of[run]];
  const Stage& start = last.start < 0 ? last : plan.stages[last.start];
  if (!plan.part_of(start).is_own()) return {fmt::format("results revision {}", kResultsRevision), ""};
  const Shard all(plan, 0, 1);
  std::string failure;
  for (std::int64_t place = 0; place < std::min(all.size(), std::max(kLeastTried, std::ssize(plan.cells)));
       ++place) {
    if (!can_load(all[place])) continue;
    const Instance instance = load(all[place]);
    SharedRelaxation relaxation(instance, solving.bound_tolerance);
    const Outcome outcome = run_own(start, all[place], {instance, relaxation, stop});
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
