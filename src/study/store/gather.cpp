#include "study/store/gather.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "base/system/parallel.hpp"
#include "study/store/editions.hpp"
#include "study/store/versions.hpp"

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

/// What some instances gave.
struct Gathered {
  int edition;  ///< The one that was wanted, or a lower one in which alone some instance can be had.
  std::vector<std::int64_t> counts;  ///< Of each shard's instances.
  std::uint64_t lines = 0;
  bool replaces = false;  ///< Whether gathered rows give way to redone ones.
  Position end{};
  std::vector<std::int64_t> read_from{};  ///< Places in each store.
  std::vector<std::int64_t> read_to{};
};

/// One attempt to gather a range of instance numbers in a given edition.
class Gathering {
 public:
  /// No edition below `lowest` is tried: the gathered rows have that one already.
  Gathering(const Plan& plan, int edition, int lowest, std::int64_t first, std::int64_t end)
      : versions_(plan, std::nullopt), wanted_(versions_.as_of(edition)), lowest_(lowest) {
    versions_.keep_to(first, end);
  }

  /// It leaves off at an instance that needs a lower edition.
  Gathered fill(InstanceWriter writer, const Deadline& stop) {
    Gathered found{.edition = wanted_.edition(),
                   .counts = std::vector<std::int64_t>(wanted_.options.shards),
                   .read_from = versions_.places()};
    while (!stop.passed() && versions_.next()) {
      const int shard = Shard::owner(versions_.id(), wanted_.options.shards);
      const Version* best = nullptr;
      int lower = -1;
      for (const Version& version : versions_.found()) {
        if (version.good_until < wanted_.edition()) {
          lower = std::max(lower, version.good_until);
          found.replaces |=
              version.in_place &&
              std::ranges::any_of(version.plan->method_names, [&](const std::string& name) {
                return wanted_.redone_between(version.plan->edition(), wanted_.edition(), name, shard);
              });
        } else if (std::ranges::count(places(version, shard), -1) == 0 &&
                   (best == nullptr || version.retries < best->retries)) {
          best = &version;
        }
      }
      if (best == nullptr && lower >= lowest_) return {lower, found.counts};
      if (best == nullptr) continue;
      writer.add(best->plan->method_names == wanted_.method_names &&
                         best->plan->options.features == wanted_.options.features
                     ? best->instance
                     : instances_in(wanted_, narrowed(*best, wanted_, places(*best, shard)))[0]);
      ++found.counts[shard];
      found.lines += wanted_.runs.size();
    }
    found.end = writer.flush();
    found.read_to = versions_.places();
    return found;
  }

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

Position operator+(Position at, const Position& more) {
  at.blocks += more.blocks;
  at.instances += more.instances;
  std::ranges::transform(at.offsets, more.offsets, at.offsets.begin(), std::plus());
  return at;
}

/// Gathers ranges of numbers side by side: once to learn where each begins in the draft, and once to write
/// it. Gives nothing unless each range took up every store where the last had left it. That fails where a
/// store is damaged, or changes meanwhile.
std::optional<Gathered> gather_in_ranges(const Plan& plan, const Store& draft, int lowest,
                                         std::int64_t ranges, const Deadline& stop) {
  std::vector<Gathered> parts(ranges);
  std::vector<Position> starts(ranges + 1);
  const auto pass = [&](const Store* store) {
    parallel_for(parts.size(), kLongWork, [&](std::size_t j) {
      const auto number = [&](std::size_t range) {
        return plan.instances / ranges * static_cast<std::int64_t>(range) +
               std::min<std::int64_t>(static_cast<std::int64_t>(range), plan.instances % ranges);
      };
      parts[j] =
          Gathering(plan, draft.edition(), lowest, number(j), number(j + 1)).fill({store, starts[j]}, stop);
    });
  };
  pass(nullptr);
  starts[0] = draft.start();
  for (std::size_t j = 0; j < parts.size(); ++j) starts[j + 1] = starts[j] + parts[j].end;
  if (std::ranges::count(parts, draft.edition(), &Gathered::edition) < ranges) return std::nullopt;
  pass(&draft);
  Gathered all{draft.edition(), std::vector<std::int64_t>(plan.options.shards)};
  for (std::size_t j = 0; j < parts.size(); ++j) {
    if (parts[j].edition != all.edition || parts[j].end != starts[j + 1] ||
        (j > 0 && parts[j].read_from != parts[j - 1].read_to))
      return std::nullopt;
    std::ranges::transform(all.counts, parts[j].counts, all.counts.begin(), std::plus());
    all.lines += parts[j].lines;
    all.replaces |= parts[j].replaces;
  }
  return all;
}

// Two passes pay only on more than two threads. Each range holds a block of every shard, which bounds their
// number.
Gathered gather_into(const Plan& plan, const Store& draft, int lowest, const Deadline& stop) {
  constexpr std::int64_t kMostReaders = 2048;
  constexpr std::int64_t kLeastOfShard = 256;  // Instances in a range.
  const std::int64_t shards = plan.options.shards;
  const std::int64_t ranges = std::min({std::int64_t{pool_threads()}, kMostReaders / shards, plan.instances,
                                        plan.total() / shards / kLeastOfShard,
                                        std::int64_t{usable_files() / static_cast<int>(2 * kStreams)}});
  draft.cut(draft.start());
  if (const auto gathered = ranges > 2 ? gather_in_ranges(plan, draft, lowest, ranges, stop) : std::nullopt)
    return *gathered;
  draft.cut(draft.start());
  return Gathering(plan, draft.edition(), lowest, 0, plan.instances).fill({&draft, draft.start()}, stop);
}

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
    const Gathered gathering = gather_into(plan, draft, lowest, stop);
    if (edition = gathering.edition; edition < draft.edition()) continue;
    if (stop.passed()) return gathering.counts;
    if (const std::uint64_t before = store.lines(); 1 + gathering.lines < before) {
      throw InputError(
          fmt::format("{}: results.csv has {} rows, but the journals vouch for only {}, so it was edited or "
                      "a file was lost. "
                      "Nothing was changed; run the missing shares again, or move results.csv away",
                      plan.options.out, before - 1, gathering.lines));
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
