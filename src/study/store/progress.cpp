#include "study/store/progress.hpp"

#include "base/text/json_reader.hpp"
#include "base/text/json_writer.hpp"
#include "base/text/output_file.hpp"
#include "study/store/editions.hpp"
#include "study/store/versions.hpp"

namespace evenspan {
namespace {

namespace fs = std::filesystem;

constexpr const char* kProgressFile = ".progress";
/// Where a file system has no locks, a share counts as running for so long after its last record.
constexpr std::chrono::seconds kSignOfLife{30};

ProgressRecord stored_progress(const fs::path& folder) {
  ProgressRecord record;
  try {
    const Text text = load_text(folder / kProgressFile);
    JsonReader json(text);
    json.object([&](const std::string& key, const char*) {
      if (key == "slow_run") {
        record.slow_run = json.string();
      } else if (key == "seconds_each") {
        record.seconds_each = json.null() ? std::nullopt : std::optional(json.number());
      } else {
        const std::int64_t number = json.whole_number(INT64_MAX);
        if (key == "blocks") record.blocks = number;
        if (key == "row_bytes") record.row_bytes = number;
        if (key == "edition") record.edition = static_cast<int>(number);
        if (key == "failures") record.failures = number;
        if (key == "ahead") record.ahead = number;
        if (key == "failures_ahead") record.failures_ahead = number;
      }
    });
  } catch (const InputError&) {
    return {};
  }
  return record;
}

bool is_running(const Plan& plan, const fs::path& folder) {
  if (const std::optional<bool> locked = Store(folder, File::Mode::read, layout_of(plan)).is_locked())
    return *locked;
  return std::ranges::any_of(std::array{folder, folder / kDraftFolder}, [](const fs::path& own) {
    std::error_code absent;
    const fs::file_time_type written = fs::last_write_time(own / kProgressFile, absent);
    return !absent && fs::file_time_type::clock::now() - written < kSignOfLife;
  });
}

/// Rows that a change of methods has outdated do not count.
ShareStatus status_in(const Plan& plan, const fs::path& folder, int shard, std::int64_t total) {
  const int edition = stored_edition(plan, folder).value_or(plan.edition());
  if (good_until(plan, edition, shard) < plan.edition()) return {shard, 0, total};
  const Store store(folder, File::Mode::read, layout_of(plan, edition));
  const Position end = store.recorded_end();
  const ProgressRecord record = read_progress(store, end);
  // The last instances count only once they are in their place.
  const std::int64_t done = std::max(end.instances, std::min(end.instances + record.ahead, total - 1));
  const auto left = static_cast<double>(std::max<std::int64_t>(0, total - done));
  return {.share = shard,
          .done = done,
          .total = total,
          .failures = record.failures + record.failures_ahead,
          .seconds_left = left == 0 || record.seconds_each
                              ? std::optional(left * record.seconds_each.value_or(0))
                              : std::nullopt,
          .slow_run = record.slow_run};
}

}  // namespace

void write_progress(const Store& store, const ProgressRecord& record) {
  JsonWriter json;
  json.open('{')
      .member("blocks", record.blocks)
      .member("row_bytes", record.row_bytes)
      .member("edition", record.edition);
  json.member("failures", record.failures)
      .member("ahead", record.ahead)
      .member("failures_ahead", record.failures_ahead);
  json.member("seconds_each", record.seconds_each).member("slow_run", record.slow_run);
  try {
    write_file(store.folder() / kProgressFile, json.close('}').finish(), false);
  } catch (const std::runtime_error&) {
    return;
  }
}

ProgressRecord read_progress(const Store& store, const Position& end) {
  constexpr std::uint64_t kPortion = 1U << 20U;
  ProgressRecord record = stored_progress(store.folder());
  if (record.edition != store.edition() || record.blocks > end.blocks ||
      store.recorded_after(record.blocks).offsets[kRows] != record.row_bytes)
    record = {};
  Position at = store.recorded_after(record.blocks);
  if (at.blocks < end.blocks)
    record.ahead = std::max<std::int64_t>(0, record.ahead - (end.instances - at.instances));
  if (at.blocks < end.blocks) record.failures_ahead = 0;
  for (Block block; at.blocks < end.blocks && store.read_some(at, kPortion, block); block = {})
    record.failures += failures_in(block.bytes[kRows]);
  return record;
}

StudyStatus status_of_study(const Plan& plan) {
  const int shards = plan.options.shards;
  const ShareStatus gathered =
      shards > 1 ? status_in(plan, plan.options.out, 0, plan.total()) : ShareStatus{};
  StudyStatus all{.total = plan.total(), .seconds_left = 0};
  for (int shard = 0; shard < shards; ++shard) {
    const fs::path folder = shard_folder(plan, shard);
    const std::int64_t total = Shard(plan, shard, shards).size();
    ShareStatus own =
        status_in(plan, fs::exists(folder / kDraftFolder) ? folder / kDraftFolder : folder, shard, total);
    if (gathered.done == all.total && !fs::exists(folder)) own = {shard, total, total, 0, false, 0};
    own.running = is_running(plan, folder);
    if (!own.running) own.slow_run.clear();
    all.done += own.done;
    all.failures += own.failures;
    all.running |= own.running;
    all.seconds_left =
        all.seconds_left && own.seconds_left ? std::max(all.seconds_left, own.seconds_left) : std::nullopt;
    all.shares.push_back(std::move(own));
  }
  // Shares that were gathered may have been deleted since.
  for (int shard = 0; shard < shards; ++shard) {
    if (fs::exists(shard_folder(plan, shard))) continue;
    all.done = std::max(all.done, gathered.done);
    all.failures = std::max(all.failures, gathered.failures);
  }
  return all;
}

}  // namespace evenspan
