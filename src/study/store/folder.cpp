#include "study/store/folder.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/system/parallel.hpp"
#include "base/text/output_file.hpp"
#include "study/store/versions.hpp"

namespace evenspan {
namespace {

namespace fs = std::filesystem;

/// Held while study.json is read and written again, since shards start at the same moment.
class ManifestLock {
 public:
  explicit ManifestLock(const Plan& plan) : file_(fs::path(plan.options.out) / ".lock", File::Mode::write) {
    file_.lock(true);
  }

 private:
  File file_;
};

std::string brief(const std::string& text) {
  constexpr std::size_t kLongest = 200;
  return text.size() > kLongest ? text.substr(0, utf8_prefix(text.substr(0, kLongest))) + "..." : text;
}

/// Whether the file has rows, and all of them say that it could not be read. Then it may be repaired.
bool only_failed(const Plan& stored, int file) {
  bool failed = false;
  for (int shard = 0; shard < stored.options.shards; ++shard) {
    for (Versions versions(stored, shard, true); versions.next();) {
      if (stored.cells[versions.id().cell].file != file) continue;
      for (Version version : versions.found()) {
        if (!stored.row_format.take(version.instance[kRows]).unread()) return false;
        failed = true;
      }
    }
  }
  return failed;
}

void compare(const Plan& stored, const Plan& plan) {
  const auto refuse = [&](const std::string& reason) {
    throw InputError(fmt::format("{}: {}. Nothing was changed; give another --out for a new study",
                                 plan.options.out, reason));
  };
  const auto before = settings(stored);
  const auto now = settings(plan);
  for (std::size_t j = 0; j < now.size(); ++j) {
    const std::string_view key = now[j].first;
    if (before[j] == now[j] || key == "file_hashes" || key.ends_with("methods") || key == "commands" ||
        key == "workers" || (key == "effort" && stored.options.time_limit != plan.options.time_limit) ||
        key == "features" || (key == "instances" && plan.instances > stored.instances))
      continue;
    refuse(fmt::format("the folder holds a different plan: its {} is {}, not {}", key,
                       brief(before[j].second), brief(now[j].second)));
  }
  if (const std::string conflict = method_conflict(stored, plan); !conflict.empty())
    refuse("the folder holds a different plan: " + conflict);
  for (std::size_t file = 0; file < plan.file_hashes.size(); ++file) {
    const std::string& hash = plan.file_hashes[file];
    if (!hash.empty() && !stored.file_hashes[file].empty() && hash != stored.file_hashes[file] &&
        !only_failed(stored, static_cast<int>(file)))
      refuse(fmt::format("the input file {} has changed since this study began", plan.options.files[file]));
  }
}

/// Fills the empty hashes from `others`.
void fill_hashes(std::vector<std::string>& hashes, const std::vector<std::string>& others) {
  for (std::size_t file = 0; file < hashes.size(); ++file) {
    if (hashes[file].empty()) hashes[file] = others[file];
  }
}

/// A study keeps its columns, and its features once it has them.
void take_stored(const Plan& stored, Plan& plan) {
  plan.options.features |= stored.options.features;
  plan.row_format = stored.row_format.with_features(plan.options.features);
  plan.stops = stored.stops;
  plan.decided = stored.decided;
}

/// The threads, shared evenly among the timed runs of the largest share.
int even_cores(const Plan& plan) {
  const std::int64_t timed =
      std::ranges::count_if(plan.stages, [&](const Stage& stage) { return plan.is_timed(stage); });
  const std::int64_t instances = (plan.total() + plan.options.shards - 1) / plan.options.shards;
  return timed == 0 ? 1 : static_cast<int>(std::max<std::int64_t>(1, pool_threads() / instances / timed));
}

/// Lays `top` over the stretches, which stay in order and without overlaps. Neighbours of one build are
/// joined.
void overlay(std::vector<Stretch>& stretches, const Stretch& top, bool timed) {
  std::vector<Stretch> parts = {top};
  for (const Stretch& old : stretches) {
    const bool apart = old.shard != top.shard;
    if (apart || old.first < top.first)
      parts.push_back({old.maker, old.shard, old.first, apart ? old.end : std::min(old.end, top.first)});
    if (!apart && old.end > top.end)
      parts.push_back({old.maker, old.shard, std::max(old.first, top.end), old.end});
  }
  std::ranges::sort(parts, {}, [](const Stretch& part) { return std::pair(part.shard, part.first); });
  stretches.clear();
  for (Stretch& part : parts) {
    Stretch* last = stretches.empty() ? nullptr : &stretches.back();
    if (last != nullptr && last->shard == part.shard && last->end == part.first &&
        last->maker.same_rows(part.maker, timed)) {
      last->end = part.end;
    } else {
      stretches.push_back(std::move(part));
    }
  }
}

}  // namespace

std::string content_hash(std::string_view bytes) {
  return fmt::format("{:016x}", checksum(bytes));
}

std::vector<std::string> hash_files(Plan& plan) {
  plan.file_hashes.assign(plan.options.files.size(), "");
  std::vector<std::string> causes(plan.file_hashes.size());
  parallel_for(plan.file_hashes.size(), 1e5, [&](std::size_t file) {
    try {
      plan.file_hashes[file] = content_hash(read_bytes(plan.options.files[file]));
    } catch (const InputError& error) {
      causes[file] = error.what();
    }
  });
  std::erase(causes, "");
  return causes;
}

std::optional<Manifest> check_folder(const Plan& plan) {
  const fs::path folder = plan.options.out;
  // These are looked for first: without locks, another host may start the study meanwhile, and it writes
  // study.json before any of them.
  const auto names = {"results.csv", "report.html", "journal.bin", "ladder.bin", "schedules.jsonl",
                      "trace.jsonl", "shares",      "plots",       "tables"};
  const auto* const found =
      std::ranges::find_if(names, [&](const char* name) { return fs::exists(folder / name); });
  if (fs::exists(folder / "study.json")) {
    Manifest stored = read_manifest(folder);
    compare(stored.plan, plan);
    return stored;
  }
  if (found == names.end()) return std::nullopt;
  throw InputError(
      fmt::format("{}: the folder holds {} but no study.json. Nothing was changed; give another --out",
                  plan.options.out, *found));
}

std::optional<Manifest> join_folder(Plan& plan) {
  std::optional<Manifest> stored = plan.options.out.empty() ? std::nullopt : check_folder(plan);
  const bool settled = stored && stored->plan.timed() && stored->begun_by.cores_per_run > 0;
  plan.cores_per_run = settled ? std::min(stored->begun_by.cores_per_run, pool_threads()) : even_cores(plan);
  if (!stored) return stored;
  fill_hashes(plan.file_hashes, stored->plan.file_hashes);
  take_stored(stored->plan, plan);
  return stored;
}

void claim_folder(Plan& plan) {
  const fs::path folder = plan.options.out;
  if (std::error_code error; !fs::create_directories(folder, error) && !fs::is_directory(folder)) {
    throw InputError(fmt::format("{}: cannot make this folder: {}", plan.options.out, error.message()));
  }
  const ManifestLock lock(plan);
  if (join_folder(plan)) return;
  write_manifest({plan, Maker::current(plan)});
  sync_folder(fs::absolute(folder) / "..");
}

bool update_plan(Plan& plan, const Probes& probes, const Prober& prober, std::vector<std::string>& warnings) {
  const ManifestLock lock(plan);
  Manifest stored = read_manifest(plan.options.out);
  compare(stored.plan, plan);
  take_stored(stored.plan, plan);
  const bool changed = change_methods(stored.plan, plan, probes, prober);
  if (changed && !stored.begun_by.same_build(Maker::current(plan))) {
    warnings.push_back(
        fmt::format("this study was begun by {}, and {} changes its methods. The stored bounds are kept",
                    stored.begun_by.name(), plan.changes.back().by));
  }
  if (!stored.plan.timed()) stored.begun_by.cores_per_run = plan.cores_per_run;
  const bool outdated = changed || plan.instances > stored.plan.instances;
  fill_hashes(plan.file_hashes, stored.plan.file_hashes);
  if (outdated || plan.file_hashes != stored.plan.file_hashes || plan.open_redos != stored.plan.open_redos ||
      plan.options.commands != stored.plan.options.commands ||
      plan.options.workers != stored.plan.options.workers)
    write_manifest({plan, stored.begun_by, stored.continued_by, stored.own_methods, stored.file_warnings});
  return outdated;
}

void record_stops(const Plan& plan) {
  const ManifestLock lock(plan);
  Manifest stored = read_manifest(plan.options.out);
  stored.plan.stops = plan.stops;
  stored.plan.decided = plan.decided;
  write_manifest(stored);
}

void record_own(const Plan& plan, const std::vector<OwnRecord>& records) {
  if (records.empty()) return;
  const ManifestLock lock(plan);
  Manifest stored = read_manifest(plan.options.out);
  const std::vector<OwnRecord> before = stored.own_methods;
  for (OwnRecord record : records) {
    OwnRecord* last = stored.last_record_of(record.name);
    const bool same_code = last != nullptr && last->source_hash == record.source_hash;
    if (same_code && record.runtime.empty()) record.runtime = last->runtime;
    if (same_code && (last->runtime.empty() || last->runtime == record.runtime)) {
      *last = record;
    } else {
      stored.own_methods.push_back(record);
    }
  }
  if (stored.own_methods != before) write_manifest(stored);
}

void record_warning(const Plan& plan, const std::string& warning) {
  const ManifestLock lock(plan);
  Manifest stored = read_manifest(plan.options.out);
  std::vector<std::string>& all = stored.file_warnings;
  if (std::ranges::binary_search(all, warning)) return;
  all.insert(std::ranges::upper_bound(all, warning), warning);
  all.resize(std::min(all.size(), kMostFileWarnings));
  write_manifest(stored);
}

void close_redos(const Plan& plan) {
  if (plan.open_redos.empty()) return;
  const ManifestLock lock(plan);
  Manifest stored = read_manifest(plan.options.out);
  if (stored.plan.edition() != plan.edition()) return;
  stored.plan.open_redos.clear();
  write_manifest(stored);
}

void record_maker(const Plan& plan, const std::vector<Span>& spans, std::vector<std::string>& warnings) {
  if (spans.empty()) return;
  const ManifestLock lock(plan);
  Manifest stored = read_manifest(plan.options.out);
  const Maker maker = Maker::current(plan);
  const bool timed = plan.timed();
  const auto began = [&](const Maker& other) { return other.same_rows(stored.begun_by, timed); };
  std::vector<Stretch>& stretches = stored.continued_by;
  if (stretches.empty() && began(maker)) return;
  const Maker other = began(maker) ? stretches[0].maker : stored.begun_by;
  for (const auto& [first, end] : spans) overlay(stretches, {maker, plan.options.shard, first, end}, timed);
  std::erase_if(stretches, [&](const Stretch& stretch) { return began(stretch.maker); });
  write_manifest(stored);
  std::string warning = fmt::format(
      "this study has rows from {}, and goes on with {}, whose results {}. Every stored row is kept; "
      "study.json and "
      "the report say which made which instances",
      other.name(timed), maker.name(timed),
      other.results_revision == maker.results_revision && !timed ? "are the same" : "may differ");
  if (std::ranges::find(warnings, warning) == warnings.end()) warnings.push_back(std::move(warning));
}

std::vector<Stretch> makers_of(const Manifest& manifest, const std::vector<std::int64_t>& done) {
  std::vector<Stretch> made;
  auto later = manifest.continued_by.begin();
  for (int shard = 0; shard < std::ssize(done); ++shard) {
    std::int64_t place = 0;
    const auto add = [&](const Maker& maker, std::int64_t end) {
      end = std::min(end, done[shard]);
      if (place < end) made.push_back({maker, shard, std::exchange(place, end), end});
    };
    for (; later != manifest.continued_by.end() && later->shard == shard; ++later) {
      add(manifest.begun_by, later->first);
      add(later->maker, later->end);
    }
    add(manifest.begun_by, done[shard]);
  }
  return made;
}

}  // namespace evenspan
