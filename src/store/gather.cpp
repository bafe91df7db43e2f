#include "store/gather.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "store/editions.hpp"
#include "store/versions.hpp"

namespace evenspan {
namespace {

namespace fs = std::filesystem;

constexpr const char* kGatheringLock = ".gathering";
constexpr const char* kGatheringDraft = ".draft";

/// An instance of a later edition, with only the runs and the columns of `plan`.
Block narrowed(const Version& version, const Plan& plan, const std::vector<int>& places) {
  const StoredInstance& instance = version.instance;
  Block block{1, {}};
  std::vector<std::string_view> lines;
  for (const Stream stream : {kRows, kSchedules, kTraces}) {
    split_lines(instance[stream], lines);
    for (const int place : places) block.bytes[stream] += place < std::ssize(lines) ? lines[place] : "";
  }
  if (version.plan->options.features && !plan.options.features)
    block.bytes[kRows] = version.plan->row_format.without_features(block.bytes[kRows]);
  if (plan.trials() > 0) block.bytes[kTrials] = instance[kTrials];
  return block;
}

/// One attempt to gather the rows in a given edition.
class Gathering {
 public:
  /// No edition below `lowest` is tried: the gathered rows have that one already.
  Gathering(const Plan& plan, int edition, int lowest)
      : counts(plan.options.shards),
        versions_(plan, std::nullopt),
        wanted_(versions_.as_of(edition)),
        lowest_(lowest) {}

  /// Returns a lower edition, and leaves the draft half filled, if some instance can be had only in that.
  int fill(const Store& draft, const Deadline& stop) {
    InstanceWriter writer(draft);
    while (!stop.passed() && versions_.next()) {
      const int shard = Shard::owner(versions_.id(), wanted_.options.shards);
      const Version* best = nullptr;
      int lower = -1;
      for (const Version& version : versions_.found()) {
        if (version.good_until < wanted_.edition()) {
          lower = std::max(lower, version.good_until);
          replaces |=
              version.in_place &&
              std::ranges::any_of(version.plan->method_names, [&](const std::string& name) {
                return wanted_.redone_between(version.plan->edition(), wanted_.edition(), name, shard);
              });
        } else if (std::ranges::count(places(version, shard), -1) == 0 &&
                   (best == nullptr || version.retries < best->retries)) {
          best = &version;
        }
      }
      if (best == nullptr && lower >= lowest_) return lower;
      if (best == nullptr) continue;
      writer.add(best->plan->method_names == wanted_.method_names &&
                         best->plan->options.features == wanted_.options.features
                     ? best->instance
                     : instances_in(wanted_, narrowed(*best, wanted_, places(*best, shard)))[0]);
      ++counts[shard];
      lines += wanted_.runs.size();
    }
    writer.flush();
    return wanted_.edition();
  }

  std::vector<std::int64_t> counts;  ///< Of each shard's instances.
  std::uint64_t lines = 1;
  bool replaces = false;  ///< Whether gathered rows give way to redone ones.

 private:
  const std::vector<int>& places(const Version& version, int shard) {
    const std::pair key(version.plan->edition(), shard);
    if (!places_.contains(key)) places_[key] = wanted_.places_in(*version.plan, shard);
    return places_[key];
  }

  Versions versions_;
  const Plan& wanted_;
  int lowest_;
  std::map<std::pair<int, int>, std::vector<int>> places_;
};

}  // namespace

std::vector<std::int64_t> gather_shards(const Plan& plan, const Deadline& stop,
                                        std::vector<std::string>& warnings) {
  const fs::path folder = plan.options.out;
  File guard(folder / kGatheringLock, File::Mode::write);
  if (!guard.lock(false))
    throw InputError(
        fmt::format("{}: another process is gathering this study; wait for it", plan.options.out));
  Store store(folder, File::Mode::write, layout_of(plan));
  store.finish_replacing();
  const int lowest = stored_edition(plan, folder).value_or(0);
  for (int edition = plan.edition();;) {
    fs::remove_all(folder / kGatheringDraft);
    fs::create_directory(folder / kGatheringDraft);
    Store draft(folder / kGatheringDraft, File::Mode::write, layout_of(plan, edition));
    draft.cut(draft.start());
    Gathering gathering(plan, edition, lowest);
    if (edition = gathering.fill(draft, stop); edition < draft.edition()) continue;
    if (stop.passed()) return gathering.counts;
    if (const std::uint64_t before = store.lines(); gathering.lines < before) {
      throw InputError(
          fmt::format("{}: results.csv has {} rows, but the journals vouch for only {}, so it was edited or "
                      "a file was lost. "
                      "Nothing was changed; run the missing shares again, or move results.csv away",
                      plan.options.out, before - 1, gathering.lines - 1));
    }
    if (gathering.replaces)
      warnings.push_back(
          fmt::format("the gathered rows from before the redo are in {}", store.set_aside(folder).string()));
    store.replace(draft);
    return gathering.counts;
  }
}

void mend_gathered(const Plan& plan) {
  if (plan.options.shards == 1 || !Store::half_replaced(plan.options.out)) return;
  File guard(fs::path(plan.options.out) / kGatheringLock, File::Mode::write);
  guard.lock(true);
  Store(plan.options.out, File::Mode::write, layout_of(plan)).finish_replacing();
}

void mend_stores(const Plan& plan) {
  for (int shard = 0; shard < plan.options.shards; ++shard) {
    if (!Store::half_replaced(shard_folder(plan, shard))) continue;
    Store store(shard_folder(plan, shard), File::Mode::write, layout_of(plan));
    if (store.lock()) store.finish_replacing();
  }
}

}  // namespace evenspan
