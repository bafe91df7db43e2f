#include "study/run/instance_run.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "base/system/parallel.hpp"
#include "solver/solve/solve.hpp"
#include "study/run/certify.hpp"
#include "study/summary/trace.hpp"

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
  relaxation_.emplace(*instance_, plan_.options.bound_tolerance);
  const std::vector<bool> wanted = wanted_stages();
  for (Step stage = 0; stage < std::ssize(wanted); ++stage) {
    if (wanted[stage] && !plan_.part_of(plan_.stages[stage]).is_constructive()) steps_.push_back(stage);
  }
  if (!steps_.empty()) found_.resize(wanted.size());
  if (!steps_.empty()) starts_.resize(wanted.size());
  run_quick(wanted);
}

std::vector<bool> InstanceRun::wanted_stages() const {
  std::vector<bool> wanted(plan_.stages.size());
  for (std::size_t run = 0; run < plan_.runs.size(); ++run) {
    if (kept(run)) continue;
    wanted[plan_.stage_of[run]] = true;
    if (const int start = plan_.stages[plan_.stage_of[run]].start; start >= 0) wanted[start] = true;
  }
  return wanted;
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
void InstanceRun::run_quick(const std::vector<bool>& wanted) {
  const Instance& instance = *this->instance();
  std::optional<TaskList> list;
  double list_seconds = 0;
  for (std::size_t stage = 0; stage < wanted.size() && !list; ++stage) {
    if (!wanted[stage] || !plan_.part_of(plan_.stages[stage]).uses(BuiltIn::Uses::list)) continue;
    const Stopwatch watch;
    list.emplace(instance);
    list_seconds = watch.seconds();
  }
  const auto construct = [&](int stage) {
    const Part& part = plan_.part_of(plan_.stages[stage]);
    if (!wanted[stage] || !part.is_constructive()) return;
    std::vector<double> trials;
    Outcome outcome =
        runner_.run_constructive(plan_.stages[stage], materials(list ? &*list : nullptr), trials);
    outcome.seconds += part.uses(BuiltIn::Uses::list) ? list_seconds : 0;
    outcome.cpu_seconds += part.uses(BuiltIn::Uses::list) ? list_seconds : 0;
    if (!trials.empty() && part.settings.empty()) {
      for (double& trial : trials) trial = gap_between(trial, outcome.lemma1).value_or(NAN);
      trials_ = std::move(trials);
    }
    hand_out(stage, std::move(outcome));
  };
  const auto piece = [&](std::size_t j) {
    if (j == 0 && plan_.separate_bound && plan_.options.bound == Bound::continuous &&
        !stored_knowledge_.lower_bound)
      run_bound();
    if (j == 1 && plan_.options.features) features_ = features(instance);
    if (j > 1) construct(static_cast<int>(j - 2));
  };
  parallel_for(wanted.size() + 2, static_cast<Work>(instance.data().a.size()), std::cref(piece));
}

void InstanceRun::hand_out(int stage, Outcome outcome) {
  const Stage& own = plan_.stages[stage];
  if (own.start < 0 && !starts_.empty()) starts_[stage] = outcome;
  std::optional<int> plain;
  for (const int run : own.runs) {
    if (kept(run)) continue;
    if (own.start < 0 && plan_.methods[plan_.runs[run].method].split) {
      outcomes_[run] = runner_.with_split(*instance(), outcome);
    } else {
      plain = run;
    }
  }
  if (plain) outcomes_[*plain] = std::move(outcome);
}

void InstanceRun::run_bound() {
  Session session(*instance(), runner_.solving);
  if (plan_.may_use_relaxation()) session.share(materials().relaxation);
  unseen_ = evenspan::run_bound(runner_.solving, session);
  bound_ = session.bounds();
}

bool InstanceRun::awaits(Step step, std::span<const Step> others) const {
  if (step == kBoundStep) return false;
  const Stage& stage = plan_.stages[step];
  return (plan_.stops_at_bound(stage) && std::ranges::binary_search(others, kBoundStep)) ||
         (stage.start >= 0 && std::ranges::binary_search(others, stage.start));
}

void InstanceRun::run(Step step) {
  if (step == kBoundStep) return run_bound();
  const Stage& stage = plan_.stages[step];
  hand_out(step,
           plan_.part_of(stage).is_own()
               ? runner_.run_own(stage, id(), materials())
               : runner_.run_search(stage, *instance(), stage.start < 0 ? nullptr : &starts_[stage.start],
                                    bound_, found_[step]));
}

// Rows with a bound pass for having the study's own. So while that is still to come, or to be verified, the
// rows get none, and the runs that proved one count as unfinished.
std::vector<bool> InstanceRun::finished_stages(std::span<const Step> unfinished, bool& with_bounds) const {
  const auto proves = [&](Step step) {
    return step != kBoundStep && plan_.part_of(plan_.stages[step]).proves();
  };
  with_bounds =
      unfinished.empty() || (!plan_.options.certify && std::ranges::count(unfinished, kBoundStep) == 0 &&
                             (plan_.separate_bound || std::ranges::none_of(unfinished, proves)));
  std::vector<bool> finished(plan_.stages.size(), true);
  for (const Step step : steps_) {
    if (step == kBoundStep) continue;
    const int start = plan_.stages[step].start;
    finished[step] = !std::ranges::binary_search(unfinished, step) && (with_bounds || !proves(step)) &&
                     (start < 0 || finished[start]);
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
    if ((kept(run) || finished[plan_.stage_of[run]]) && outcomes_[run].error.empty())
      best = std::min(best, outcomes_[run].makespan);
  }
  for (std::size_t stage = 0; stage < found_.size(); ++stage) {
    if (finished[stage]) take(found_[stage]);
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
  const std::vector<bool> finished = finished_stages(unfinished, with_bounds);
  Outcome failure;
  const Knowledge known = with_bounds && instance_ ? knowledge(finished, failure.error) : stored_knowledge_;
  const bool rejected = !failure.error.empty();
  if (!unfinished.empty()) failure.error = "the study was stopped" + std::string(kTriedAgain);
  std::vector<const Outcome*> outcomes(outcomes_.size());
  for (std::size_t run = 0; run < outcomes.size(); ++run)
    outcomes[run] =
        !kept(run) && (!finished[plan_.stage_of[run]] || (rejected && outcomes_[run].error.empty()))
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
          {name, family, sizes[0], sizes[1], sizes[2], runner_.seed_field, runner_.method_fields[run.method],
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
