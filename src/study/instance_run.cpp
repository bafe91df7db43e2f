#include "study/instance_run.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "solve/solve.hpp"
#include "study/certify.hpp"
#include "summary/trace.hpp"
#include "system/cpu_meter.hpp"
#include "system/parallel.hpp"

namespace evenspan {
namespace {

/// A continuous bound that is known stays, whichever version found it.
void learn(const Bounds& bounds, bool bounded, Knowledge& known) {
  known.lower_bound = std::max(known.lower_bound, bounds.lower);
  if (bounded) return;
  known.continuous_bound = std::max(known.continuous_bound, bounds.continuous);
  if (bounds.continuous_upper)
    known.continuous_upper = std::min(*bounds.continuous_upper, known.continuous_upper.value_or(kInfinity));
}

JsonWriter line_about(const Plan& plan, InstanceId id, const Run& run) {
  const GridCell& cell = plan.cells[id.cell];
  JsonWriter json(0);
  json.open('{').key("instance");
  cell.file < 0 ? json.value(id.number).member("family", plan.options.family[cell.family])
                : json.value(plan.options.files[cell.file]);
  json.member("method", plan.method_names[run.method]).member("repeat", run.repeat);
  return json;
}

}  // namespace

Growth::Growth(const Plan& plan, const Plan& before)
    : before(before),
      places(plan.places_in(before, plan.options.shard)),
      unseen_optimum(plan.options.bound == Bound::full && before.separate_bound),
      adds_features(plan.options.features && !before.options.features),
      same_runs(!adds_features && plan.method_names == before.method_names &&
                std::ranges::count(places, -1) == 0) {}

InstanceRun::InstanceRun(const Runner& runner, const Pending& pending)
    : runner_(runner), plan_(runner.plan), pending_(pending), unchanged_(pending.is_whole()) {
  if (unchanged_) return;
  outcomes_.resize(plan_.runs.size());
  unchanged_ = pending.growth != nullptr && !take_stored();
  if (unchanged_) return;
  try {
    instance_.emplace(runner.load(pending.id));
  } catch (const InputError& error) {
    unchanged_ = pending.growth != nullptr && pending.growth->same_runs;
    if (!unchanged_ && !places_.empty()) throw;
    for (Outcome& outcome : outcomes_) outcome.error = error.what();
    return;
  }
  if (stored_knowledge_.lower_bound && plan_.separate_bound) {
    bound_.lower = plan_.options.bound == Bound::full ? stored_knowledge_.lower_bound
                                                      : stored_knowledge_.continuous_bound;
  } else if (plan_.separate_bound && plan_.options.bound == Bound::full) {
    steps_.push_back(kBoundStep);
  }
  for (std::size_t run = 0; run < plan_.runs.size(); ++run) {
    if (!kept(run) && !plan_.is_constructive(plan_.runs[run])) steps_.push_back(static_cast<Step>(run));
  }
  if (!steps_.empty()) found_.resize(plan_.runs.size());
  run_quick();
}

bool InstanceRun::take_stored() {
  const Growth& growth = *pending_.growth;
  for (const Stream stream : {kRows, kSchedules, kTraces})
    split_lines(pending_.stored[stream], lines_[stream]);
  std::vector<StoredRow> rows;
  rows.reserve(lines_[kRows].size());
  for (std::string_view line : lines_[kRows]) rows.push_back(growth.before.row_format.take(line));
  if (growth.same_runs && std::ranges::none_of(rows, &StoredRow::to_retry)) return false;
  if (rows[0].unread()) return true;
  places_ = growth.places;
  std::ranges::replace_if(
      places_, [&](int place) { return place >= 0 && rows.at(place).to_retry(); }, -1);
  for (std::size_t run = 0; run < places_.size(); ++run) {
    if (kept(run)) outcomes_[run] = rows.at(places_[run]).outcome();
  }
  stored_knowledge_ = knowledge_in(rows).value_or(Knowledge{});
  if (growth.unseen_optimum) unseen_ = stored_knowledge_.optimum.value_or(kInfinity);
  return true;
}

// The list is made once, and charged to each method that uses it.
void InstanceRun::run_quick() {
  const Instance& instance = *this->instance();
  const auto to_construct = [&](std::size_t run) {
    return !kept(run) && plan_.is_constructive(plan_.runs[run]);
  };
  std::optional<TaskList> list;
  double list_seconds = 0;
  for (std::size_t run = 0; run < plan_.runs.size() && !list; ++run) {
    if (!to_construct(run) || !plan_.built_in[plan_.runs[run].method]->uses_list) continue;
    const Stopwatch watch;
    list.emplace(instance);
    list_seconds = watch.seconds();
  }
  const auto part = [&](std::size_t j) {
    if (j == 0 && plan_.separate_bound && plan_.options.bound == Bound::continuous &&
        !stored_knowledge_.lower_bound)
      run_bound();
    if (j == 1 && plan_.options.features) features_ = features(instance);
    if (j > 1 && to_construct(j - 2)) run_constructive(j - 2, list ? &*list : nullptr, list_seconds);
  };
  parallel_for(plan_.runs.size() + 2, static_cast<Work>(instance.data().a.size()), std::cref(part));
}

void InstanceRun::run_constructive(std::size_t run, const TaskList* list, double list_seconds) {
  const Instance& instance = *this->instance();
  const int index = plan_.runs[run].method;
  const Method& method = *plan_.built_in[index];
  Outcome& outcome = outcomes_[run];
  // Reading the processor's clock takes longer than a method does on a small instance, which has one thread
  // anyway.
  std::optional<CpuMeter> meter;
  if (static_cast<Work>(instance.data().a.size()) >= kTaskWork) meter.emplace();
  const Stopwatch watch;
  Constructed made =
      construct(method, instance, list, plan_.options.divisible, plan_.solving[index].betas, runner_.stop);
  const double earlier = method.uses_list ? list_seconds : 0;
  outcome.seconds = earlier + watch.seconds();
  outcome.cpu_seconds = meter ? earlier + meter->seconds() : outcome.seconds;
  outcome.beta = made.trials.beta;
  record(instance, std::move(made.solution), made.loads, outcome);
  if (method.split != Method::Split::ladder) return;
  outcome.best_beta = best_beta(instance, made.loads);
  outcome.best_beta_makespan = ladder_makespan(instance, made.loads, outcome.best_beta);
  if (plan_.method_names[index] != method.name) return;  // Its trials are not the study's.
  trials_ = std::move(made.trials.makespans);
  for (double& trial : trials_) trial = gap_between(trial, outcome.lemma1).value_or(NAN);
}

void InstanceRun::run_bound() {
  Session session(*instance(), runner_.solving);
  unseen_ = evenspan::run_bound(runner_.solving, session);
  bound_ = session.bounds();
}

std::optional<Step> InstanceRun::awaited_by(Step step) const {
  const bool waits = step != kBoundStep && steps_[0] == kBoundStep && plan_.stops_at_bound(plan_.runs[step]);
  return waits ? std::optional(kBoundStep) : std::nullopt;
}

void InstanceRun::run(Step step) {
  if (step == kBoundStep) return run_bound();
  const Run& run = plan_.runs[step];
  outcomes_[step] = plan_.built_in[run.method] == nullptr
                        ? runner_.run_own(*instance(), id(), run)
                        : runner_.run_search(*instance(), run, bound_, found_[step]);
}

// Rows with a bound pass for having the study's own. So while that is still to come, or to be verified, the
// rows get none, and the runs that proved one count as unfinished.
std::vector<bool> InstanceRun::finished_runs(std::span<const Step> unfinished, bool& with_bounds) const {
  const auto proves = [&](Step step) {
    const Method* method = step == kBoundStep ? nullptr : plan_.built_in[plan_.runs[step].method];
    return method != nullptr && method->proves();
  };
  with_bounds =
      unfinished.empty() || (!plan_.options.certify && std::ranges::count(unfinished, kBoundStep) == 0 &&
                             (plan_.separate_bound || std::ranges::none_of(unfinished, proves)));
  std::vector<bool> finished(plan_.runs.size(), true);
  for (const Step step : steps_) {
    if (step != kBoundStep && !with_bounds && proves(step)) finished[step] = false;
  }
  for (const Step step : unfinished) {
    if (step != kBoundStep) finished[step] = false;
  }
  return finished;
}

Knowledge InstanceRun::knowledge(const std::vector<bool>& finished, std::string& rejection) const {
  const bool bounded = stored_knowledge_.lower_bound.has_value();
  Knowledge known = stored_knowledge_;
  const Bounds* highest = nullptr;
  const auto take = [&](const Bounds& bounds) {
    learn(bounds, bounded, known);
    if (highest == nullptr || bounds.certified > highest->certified) highest = &bounds;
  };
  double best = unseen_;
  for (std::size_t run = 0; run < outcomes_.size(); ++run) {
    if (finished[run] && outcomes_[run].error.empty()) best = std::min(best, outcomes_[run].makespan);
    if (finished[run] && run < found_.size()) take(found_[run]);
  }
  take(bound_);
  known.lower_bound = settle_bound(known.lower_bound, best);
  known.optimum = status_of(best, known.lower_bound) == Status::optimal ? std::optional(best) : std::nullopt;
  if (!plan_.options.certify) return known;
  if (!bounded || highest->certified > known.certified_bound.value_or(0)) {
    const Certification found =
        certify(plan_.options.out, *instance(), id(),
                certificate_of(*instance(), plan_.options.divisible, *highest), runner_.solving.interrupted);
    known.certified_bound = std::max(known.certified_bound, found.bound);
    rejection = found.error;
    if (bounded && !rejection.empty()) known = stored_knowledge_;
  }
  known.certified_bound = settle_bound(known.certified_bound, best);
  return known;
}

void InstanceRun::append_to(Block& block, std::span<const Step> unfinished) const {
  if (unchanged_) return append(block, pending_.stored);
  bool with_bounds = true;
  const std::vector<bool> finished = finished_runs(unfinished, with_bounds);
  Outcome failure;
  const Knowledge known = with_bounds && instance_ ? knowledge(finished, failure.error) : stored_knowledge_;
  const bool rejected = !failure.error.empty();
  if (!unfinished.empty()) failure.error = "the study was stopped" + std::string(kTriedAgain);
  std::vector<const Outcome*> outcomes(outcomes_.size());
  for (std::size_t run = 0; run < outcomes.size(); ++run)
    outcomes[run] = !finished[run] || (rejected && !kept(run) && outcomes_[run].error.empty())
                        ? &failure
                        : &outcomes_[run];
  write(outcomes, known, block);
}

void InstanceRun::write(const std::vector<const Outcome*>& outcomes, const Knowledge& known,
                        Block& block) const {
  const GridCell& cell = plan_.cells[id().cell];
  const std::string name =
      cell.file < 0 ? std::to_string(id().number) : row_text(plan_.options.files[cell.file]);
  const std::string_view family =
      cell.file < 0 ? std::string_view(plan_.options.family[cell.family]) : "file";
  std::array<std::string, 3> sizes;
  if (instance_)
    sizes = {std::to_string(instance_->tasks()), std::to_string(instance_->machines()),
             std::to_string(instance_->units())};
  const std::string seed = std::to_string(plan_.options.seed);
  for (std::size_t j = 0; j < plan_.runs.size(); ++j) {
    const Run& run = plan_.runs[j];
    const Outcome& outcome = *outcomes[j];
    const auto keep = [&](Stream stream) {
      if (kept(j)) block.bytes[stream] += lines_[stream].at(places_[j]);
      return kept(j);
    };
    if (!kept(j) || known != stored_knowledge_ || !keep(kRows)) {
      plan_.row_format.append(
          block.bytes[kRows],
          {name, family, sizes[0], sizes[1], sizes[2], seed, runner_.method_fields[run.method],
           std::to_string(run.repeat), runner_.seed_of(id(), run), &features_},
          outcome, known);
    } else if (pending_.growth->adds_features) {
      plan_.row_format.add_features(block.bytes[kRows], features_);
    }
    if (plan_.options.keep_schedules && !keep(kSchedules)) {
      JsonWriter json = line_about(plan_, id(), run);
      json.member("divisible", plan_.options.divisible).member("assignment", outcome.schedule.assignment);
      block.bytes[kSchedules] += json.member("units", outcome.schedule.units).close('}').finish();
    }
    if (plan_.options.trace && !keep(kTraces)) {
      JsonWriter json = line_about(plan_, id(), run);
      add_trace(outcome, json);
      block.bytes[kTraces] += json.close('}').finish();
    }
  }
  const bool keeps_trials = trials_.empty() && !places_.empty() && !pending_.stored[kTrials].empty();
  if (keeps_trials) block.bytes[kTrials] += pending_.stored[kTrials];
  for (std::size_t j = 0, count = keeps_trials ? 0 : plan_.trials(); j < count; ++j) {
    const auto bytes =
        std::bit_cast<std::array<char, 4>>(j < trials_.size() ? static_cast<float>(trials_[j]) : NAN);
    block.bytes[kTrials].append(bytes.data(), bytes.size());
  }
  ++block.instances;
}

}  // namespace evenspan
