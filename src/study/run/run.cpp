#include "study/run/run.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>

#include "study/run/precision.hpp"
#include "study/run/queue.hpp"
#include "study/store/folder.hpp"
#include "study/store/versions.hpp"

namespace evenspan {
namespace {

namespace fs = std::filesystem;

/// The version that leaves least to run, or the first of those.
const Version& best_of(const Versions& versions) {
  return *std::ranges::min_element(versions.found(), {}, [](const Version& version) {
    return std::pair(-version.good_until, version.retries);
  });
}

/// Brings a shard's store up to date: it gets the best stored version of each instance, with whatever that
/// lacks of the plan's edition, and its failures of the surroundings tried again.
class Update {
 public:
  Update(const Plan& plan, const Runner& runner, Store& store, const Deadline& stop)
      : plan_(plan), runner_(runner), store_(store), stop_(stop), folder_(store.folder() / kDraftFolder) {
    // What an earlier growth got done is kept, as one more version of its instances.
    if (const std::optional<int> edition = stored_edition(plan, folder_); !edition) {
      if (!fs::exists(folder_ / kAheadFile)) fs::remove_all(folder_);
    } else if (*edition < plan.edition()) {
      fs::rename(folder_, fmt::format("{}-{}", folder_.string(), *edition));
    }
  }

  bool is_under_way() const { return fs::exists(folder_); }

  bool is_needed(const Position& end) const {
    if (end.instances > 0 && store_.edition() < plan_.edition()) return true;
    const bool may_fail = !plan_.options.files.empty() || !plan_.own.empty();
    const bool may_be_elsewhere = plan_.options.shards > 1 || !earlier_drafts(store_.folder()).empty();
    if (!may_fail && !(may_be_elsewhere && end.instances < shard_.size())) return false;
    for (Versions versions(plan_, plan_.options.shard); !stop_.passed() && versions.next();) {
      if (!best_of(versions).in_place || retries(versions)) return true;
    }
    return false;
  }

  /// The old store stays until the draft is whole, and a later call goes on with the draft. Returns its end.
  Position run(std::vector<std::string>& warnings) {
    fs::create_directories(folder_);
    const Store draft(folder_, File::Mode::write, layout_of(plan_));
    Position end = draft.intact_end(stop_);
    if (stop_.passed()) return end;
    draft.cut(end);
    Versions versions(plan_, plan_.options.shard);
    while (next_ < end.instances && versions.next()) ++next_;
    end = fill_store(
        runner_, [&] { return take(versions); }, draft, end, [&] { return shard_.size(); });
    if (stop_.passed()) return end;
    record_maker(plan_, retried_, warnings);
    if (outdated_by_redo(plan_, store_.edition(), plan_.options.shard)) {
      warnings.push_back(fmt::format("the rows from before the redo are in {}",
                                     store_.set_aside(plan_.options.out).string()));
    }
    assert(draft.edition() >= store_.edition() && end.instances >= store_.intact_end(Deadline()).instances);
    store_.replace(draft);
    return end;
  }

 private:
  bool retries(const Versions& versions) const {
    return best_of(versions).retries > 0 && runner_.can_load(versions.id());
  }

  std::optional<Pending> take(Versions& versions) {
    if (!versions.next()) return std::nullopt;
    const Version& best = best_of(versions);
    if (best.retries > 0) {
      if (retried_.empty() || retried_.back().second < next_) retried_.emplace_back(next_, next_);
      ++retried_.back().second;
    }
    ++next_;
    return Pending{versions.id(), &growths_.try_emplace(best.plan, plan_, *best.plan).first->second,
                   best.instance};
  }

  const Plan& plan_;
  const Runner& runner_;
  Store& store_;
  const Deadline& stop_;
  const Shard shard_{plan_, plan_.options.shard, plan_.options.shards};
  fs::path folder_;
  std::map<const Plan*, Growth> growths_;
  std::int64_t next_ = 0;
  std::vector<Span> retried_;
};

/// Readies the store for more blocks, and returns its end.
Position resume(const Plan& plan, Store& store, const Deadline& stop, std::vector<std::string>& warnings) {
  store.use(layout_of(plan, stored_edition(plan, store.folder()).value_or(plan.edition())));
  const Position end = store.intact_end(stop);
  if (stop.passed()) return end;
  if (store.damaged_after(end)) {
    warnings.push_back(
        fmt::format("the journal vouches for only {} stored instances, so the rest are redone; {} has the "
                    "files as they were",
                    end.instances, store.set_aside(plan.options.out).string()));
  }
  store.cut(end);
  return end;
}

}  // namespace

std::int64_t run_shard(Plan& plan, Store& store, Programs& programs, const Deadline& outer_stop,
                       std::vector<std::string>& warnings) {
  // The queue also stops this one: after a failure, and once all cells have reached their precision.
  const Deadline stop(std::nullopt, [&] { return outer_stop.passed(); });
  const Shard shard(plan, plan.options.shard, plan.options.shards);
  Position end = resume(plan, store, stop, warnings);
  if (stop.passed()) return end.instances;
  Runner runner(plan, stop, programs);
  runner.on_warning = [&](const std::string& warning) { record_warning(plan, warning); };
  // A draft that was begun earlier may have passed over failures that would now go away.
  if (Update update(plan, runner, store, stop); update.is_under_way()) end = update.run(warnings);
  if (stop.passed()) return end.instances;
  if (Update update(plan, runner, store, stop); update.is_needed(end)) end = update.run(warnings);
  if (stop.passed()) return end.instances;
  for (const fs::path& draft : earlier_drafts(store.folder())) fs::remove_all(draft);
  assert(store.edition() == plan.edition() && end.instances <= shard.size());

  std::optional<PrecisionGate> gate;
  if (plan.options.precision) gate.emplace(plan, store, stop);
  if (stop.passed()) return end.instances;
  if (end.instances < shard.size()) record_maker(plan, {{end.instances, shard.size()}}, warnings);
  std::int64_t next = end.instances;
  const auto take = [&]() -> std::optional<Pending> {
    while (next < shard.size()) {
      if (const InstanceId id = shard[next++]; id.number < plan.instances_in(id.cell)) return Pending{id};
    }
    return std::nullopt;
  };
  end = fill_store(
      runner, take, store, end, [&] { return gate ? gate->total() : shard.size(); }, gate ? &*gate : nullptr);
  std::ranges::copy(runner.warnings(), std::back_inserter(warnings));
  return end.instances;
}

}  // namespace evenspan
