#include "study/run/same_method.hpp"

#include <fmt/format.h>

#include "study/store/ahead.hpp"
#include "study/store/folder.hpp"
#include "study/store/progress.hpp"
#include "study/store/versions.hpp"
#include "study/summary/measures.hpp"

namespace evenspan {
namespace {

struct RecheckTuning {
  std::size_t read = 1000;  ///< Stored instances, from which the samples are spread.
  int shards = 4;           ///< That are looked into, from this one on.
  std::size_t samples = 4;
  std::size_t samples_after_edit = 64;  ///< So many are tried where its source has changed.
  double seconds_after_edit = 10;       ///< Those end after so long.
  int repetitions = 4;                  ///< Of a different answer, before it counts as the method's own.
};
constexpr RecheckTuning kRecheck;

struct StoredAnswer {
  InstanceId id;
  int run;  ///< In the present plan.
  double makespan;
  double lemma1;
};

bool same_figures(const Outcome& outcome, double makespan, double lemma1) {
  const auto differ = [](double one, double other) {
    return ends_earlier(one, other) || ends_earlier(other, one);
  };
  return outcome.error.empty() && !differ(outcome.makespan, makespan) && !differ(outcome.lemma1, lemma1);
}

class Recheck {
 public:
  Recheck(const Runner& runner, const Plan& stored, const OwnMethod& own)
      : runner_(runner), plan_(runner.plan), stored_(stored), own_(own) {}

  /// Whether this call may add to its rows.
  bool will_run() const {
    const std::filesystem::path folder = shard_folder(stored_, plan_.options.shard);
    const int edition = stored_edition(stored_, folder).value_or(stored_.edition());
    for (int method = 0; method < std::ssize(plan_.methods); ++method) {
      const std::string& name = plan_.method_names[method];
      if (plan_.own_of(method) == &own_ && (is_redone(name) || !stored_.as_of(edition).method_index(name)))
        return true;
    }
    const Store store(folder, File::Mode::read, layout_of(stored_, edition));
    const Position end = store.recorded_end();
    return end.instances < Shard(plan_, plan_.options.shard, plan_.options.shards).size() ||
           read_progress(store, end).failures > 0;
  }

  enum class Finding { same, changed, erratic };

  /// `how` gets the answer that differs, in words.
  Finding try_again(bool edited, std::string& how) {
    collect();
    const std::size_t count =
        std::min(samples_.size(), edited ? kRecheck.samples_after_edit : kRecheck.samples);
    const Stopwatch watch;
    for (; tried_ < count && (tried_ < kRecheck.samples || watch.seconds() < kRecheck.seconds_after_edit);
         ++tried_) {
      const StoredAnswer& sample = samples_[count > 1 ? tried_ * (samples_.size() - 1) / (count - 1) : 0];
      const std::optional<Outcome> now = answer(sample);
      if (!now || same_figures(*now, sample.makespan, sample.lemma1)) continue;
      how = fmt::format("on {} it {}, where the stored row has a makespan of {}", plan_.name_of(sample.id),
                        !now->error.empty()                ? fmt::format("now fails ({})", now->error)
                        : now->makespan == sample.makespan ? "now gives another assignment"
                                                           : fmt::format("now gives {}", now->makespan),
                        sample.makespan);
      for (int again = 0; again < kRecheck.repetitions; ++again) {
        const std::optional<Outcome> next = answer(sample);
        if (!next || next->error.empty() != now->error.empty() ||
            next->schedule.assignment != now->schedule.assignment ||
            next->schedule.units != now->schedule.units)
          return Finding::erratic;
      }
      return Finding::changed;
    }
    return Finding::same;
  }

  std::size_t tried() const { return tried_; }

 private:
  bool is_redone(const std::string& name) const {
    return std::ranges::count(plan_.options.redo, name) > 0 ||
           std::ranges::count(stored_.open_redos, name, &OpenRedo::method) > 0;
  }

  /// Of an instance's rows, those without a search are the quicker to try. A search under a clock tells
  /// nothing.
  void add(InstanceId id, const Plan& edition, std::string_view rows) {
    std::vector<StoredAnswer> plain;
    std::vector<StoredAnswer> searched;
    for (const Run& run : edition.runs) {
      const StoredRow row = edition.row_format.take(rows);
      const std::string& name = edition.method_names[run.method];
      const std::optional<int> method = plan_.method_index(name);
      if (!method || plan_.own_of(*method) != &own_ || run.repeat > 0 || !row.error.empty() ||
          is_redone(name) ||
          stored_.redone_between(edition.edition(), stored_.edition(), name,
                                 Shard::owner(id, plan_.options.shards)))
        continue;
      const std::optional<Part>& search = plan_.methods[*method].search;
      const auto place =
          static_cast<int>(std::ranges::find(plan_.runs, *method, &Run::method) - plan_.runs.begin());
      if (!search || !search->options.time_limit)
        (search ? searched : plain).push_back({id, place, row.makespan, row.lemma1});
    }
    for (const StoredAnswer& sample : plain.empty() ? searched : plain) samples_.push_back(sample);
  }

  void collect() {
    const int shards = plan_.options.shards;
    for (int turn = 0; turn < std::min(shards, kRecheck.shards) && samples_.empty(); ++turn) {
      // Share 0 is the likeliest to have run.
      const int shard = turn == 0 ? plan_.options.shard : turn - (turn <= plan_.options.shard ? 1 : 0);
      Versions versions(stored_, shard, true);
      for (std::size_t read = 0; read < kRecheck.read && versions.next(); ++read) {
        for (const Version& version : versions.found())
          add(versions.id(), *version.plan, version.instance[kRows]);
      }
    }
    const std::filesystem::path folder = shard_folder(stored_, plan_.options.shard);
    for (const std::filesystem::path& store : {folder, folder / kDraftFolder}) {
      for (const Finished& record :
           AheadLog(stored_, store).first(samples_.empty() ? kRecheck.samples_after_edit : 0)) {
        const std::vector<StoredInstance> instances = instances_in(stored_, record.block);
        for (std::size_t j = 0; j < instances.size(); ++j) add(record.ids[j], stored_, instances[j][kRows]);
      }
    }
  }

  /// Empty where the surroundings or the clock decided.
  std::optional<Outcome> answer(const StoredAnswer& sample) const {
    if (runner_.stop.passed() || !runner_.can_load(sample.id)) return std::nullopt;
    const Instance instance = runner_.load(sample.id);
    SharedRelaxation relaxation(instance, plan_.options.bound_tolerance);
    Outcome outcome = runner_.run_alone(sample.run, sample.id, {instance, relaxation, runner_.stop});
    if (runner_.stop.passed() || outcome.timed_out || outcome.error.ends_with(kTriedAgain))
      return std::nullopt;
    return outcome;
  }

  const Runner& runner_;
  const Plan& plan_;
  const Plan& stored_;
  const OwnMethod& own_;
  std::vector<StoredAnswer> samples_;
  std::size_t tried_ = 0;
};

}  // namespace

std::vector<OwnRecord> check_same_methods(const Runner& runner, Manifest stored,
                                          std::vector<std::string>& warnings) {
  stored.plan.cores_per_run = runner.plan.cores_per_run;
  std::vector<OwnRecord> records;
  for (const OwnMethod& own : runner.plan.own) {
    const std::string source = own.source();
    OwnRecord record{own.name, source.empty() ? "" : content_hash(source), own.custom.runtime};
    const OwnRecord* last = stored.last_record_of(own.name);
    const bool edited = last != nullptr && last->source_hash != record.source_hash;
    record.repeats_itself = last == nullptr || edited || last->repeats_itself;
    Recheck recheck(runner, stored.plan, own);
    if (!record.repeats_itself || !(edited || recheck.will_run())) continue;
    std::string how;
    const Recheck::Finding finding = recheck.try_again(edited, how);
    if (runner.stop.passed()) return {};
    if (finding == Recheck::Finding::changed) {
      throw InputError(
          fmt::format("{0}: the method {1} has changed: {2}. Nothing was changed; --redo {1} replaces its "
                      "rows, or give the new version another name",
                      runner.plan.options.out, own.name, how));
    }
    record.repeats_itself = finding == Recheck::Finding::same;
    if (!record.repeats_itself) {
      warnings.push_back(
          fmt::format("the method {0} does not repeat itself, so a change to it cannot be told{1}; take its "
                      "randomness from its seed, and after a change give --redo {0}",
                      own.name, edited ? ", and its source has changed" : ""));
    } else if (edited && recheck.tried() > 0) {
      warnings.push_back(
          fmt::format("the source of {0} has changed, but {1} stored runs end as they did, so its rows are "
                      "kept; --redo {0} replaces them",
                      own.name, recheck.tried()));
    }
    records.push_back(record);
  }
  return records;
}

}  // namespace evenspan
