// study() and report(): plan, run, gather, summarise, write.
#include "evenspan/study.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "report/study_report.hpp"
#include "store/folder.hpp"
#include "store/gather.hpp"
#include "study/precision.hpp"
#include "study/run.hpp"
#include "study/runner.hpp"
#include "system/parallel.hpp"
#include "system/process.hpp"

namespace evenspan {
namespace {

namespace fs = std::filesystem;

constexpr const char* kMarksNeedFeatures =
    "marks go on the map of the instances, which needs a study with --features";

StudyResult result_of(const Plan& plan, const fs::path& folder, const Summary& summary, std::int64_t total) {
  return {folder / "results.csv", "",    summary_text(plan, summary),
          summary.instances,      total, summary.failures(),
          summary.failure_notes};
}

/// What a study lacks whose shards hold these many instances.
std::vector<std::string> missing_work(const Plan& plan, std::int64_t all,
                                      const std::vector<std::int64_t>& done) {
  std::vector<std::string> notes;
  if (all < plan.total()) notes.push_back(fmt::format("only {} of {} instances are done", all, plan.total()));
  const int shards = plan.options.shards;
  for (int shard = 0; shards > 1 && shard < shards; ++shard) {
    const std::int64_t size = Shard(plan, shard, shards).size();
    if (done[shard] == size) continue;
    notes.push_back(done[shard] > 0 || fs::exists(shard_folder(plan, shard))
                        ? fmt::format("share {}/{} is unfinished: it has {} of {} instances", shard, shards,
                                      done[shard], size)
                        : fmt::format("share {}/{} is missing", shard, shards));
  }
  return notes;
}

/// `done` has each shard's instances, and is empty for an unsharded study.
StudyResult write_study_report(const Manifest& manifest, std::vector<std::int64_t> done,
                               const std::vector<Mark>& marks, const Deadline& stop) {
  const fs::path folder = manifest.plan.options.out;
  const Plan plan =
      manifest.plan.as_of(stored_edition(manifest.plan, folder).value_or(manifest.plan.edition()));
  const Summary summary = summarise(plan, Store(folder, File::Mode::read, layout_of(plan)), stop);
  StudyResult result = result_of(plan, folder, summary, plan.total());
  if (stop.passed()) return result;
  if (done.empty()) done.push_back(result.done);
  std::vector<std::string> missing = missing_work(plan, result.done, done);
  if (plan.edition() < manifest.plan.edition()) {
    missing.push_back(
        fmt::format("the adding or redoing of {} is unfinished{}, and the same command goes on with it",
                    fmt::join(methods_to_run(manifest.plan, plan), ", "),
                    plan.options.shards > 1 ? " on some shares" : ""));
    result.done = 0;
  }
  result.summary = write_report({plan, manifest.begun_by}, summary, missing, makers_of(manifest, done), marks,
                                stop, result.warnings);
  if (stop.passed()) return result;
  if (missing.empty()) close_redos(plan);
  result.report = folder / "report.html";
  result.notes.insert(result.notes.begin(), missing.begin(), missing.end());
  return result;
}

StudyResult run_study(Plan& plan) {
  const StudyOptions& options = plan.options;
  const std::int64_t total = Shard(plan, options.shard, options.shards).size();
  const std::vector<std::string> unreadable = hash_files(plan);
  const std::vector<Mark> marks = read_marks(options.marks);
  if (const bool stored = fs::exists(fs::path(options.out) / "study.json");
      !marks.empty() && !options.features && !(stored && read_manifest(options.out).plan.options.features))
    throw InputError(kMarksNeedFeatures);
  if (options.dry_run) {
    check_folder(plan);
    return {.total = total, .warnings = unreadable};
  }
  claim_folder(plan);
  const fs::path folder = shard_folder(plan, options.shard);
  fs::create_directories(folder);
  Store store(folder, File::Mode::write, layout_of(plan));
  if (!store.lock()) {
    throw InputError(
        fmt::format("{}: another process is running share {}/{} of this study. Nothing was changed; wait for "
                    "it, or end it",
                    options.out, options.shard, options.shards));
  }
  std::vector<std::string> warnings;
  if (store.lock_is_local()) {
    warnings.push_back(fmt::format(
        "{}: this file system has no locks, so take care that no other host runs share {}/{} meanwhile",
        options.out, options.shard, options.shards));
  }
  if (plan.timed() && pool_threads() > default_threads()) {
    warnings.push_back(
        fmt::format("{} threads share {} cores, so each run gets less than its time limit says",
                    pool_threads(), default_threads()));
  }
  store.finish_replacing();
  mend_gathered(plan);
  const Deadline stop(std::nullopt, options.interrupted);
  const Runner probing(plan, stop, 1);
  const Prober prober = [&](const std::string& method) { return probing.probe(method); };
  const Probes probes = probe_redos(read_manifest(options.out).plan, plan, prober);
  if (stop.passed()) return {.results = folder / "results.csv", .total = total};
  if (update_plan(plan, probes, prober, warnings)) remove_report(options.out, plan);
  const std::int64_t done = options.precision ? run_to_precision(plan, store, stop, warnings)
                                              : run_shard(plan, store, stop, warnings);
  StudyResult result{.results = folder / "results.csv", .total = options.precision ? plan.total() : total};
  if (!stop.passed()) {
    result = options.shards > 1 ? result_of(plan, folder, summarise(plan, store, stop), total)
                                : write_study_report(read_manifest(folder), {}, marks, stop);
  }
  result.done = done;
  result.warnings.insert(result.warnings.begin(), warnings.begin(), warnings.end());
  return result;
}

}  // namespace

StudyResult study(const StudyOptions& options) {
  if (options.out.empty()) throw InputError("a study needs a folder for its results; give --out DIR");
  for (const CustomMethod& method : options.custom_methods) {
    if (!method.run)
      throw InputError(fmt::format("the custom method \"{}\" has nothing to call", method.name));
  }
  for (const CustomFamily& family : options.custom_families) {
    if (!family.draw)
      throw InputError(fmt::format("the custom family \"{}\" has nothing to call", family.name));
  }
  Plan plan(options);
  for (const OutsideCommand& command : plan.commands) command.check_program();
  std::optional<ChildStatuses> statuses;
  if (!plan.commands.empty()) statuses.emplace();
  StudyResult result;
  with_threads(options.threads, [&] { result = run_study(plan); });
  return result;
}

StudyResult report(const std::string& folder, const ReportOptions& options) {
  const Manifest manifest = read_manifest(folder);
  if (!options.marks.empty() && !manifest.plan.options.features) throw InputError(kMarksNeedFeatures);
  const std::vector<Mark> marks = read_marks(options.marks);
  const Deadline stop(std::nullopt, options.interrupted);
  StudyResult result;
  with_threads(options.threads, [&] {
    mend_stores(manifest.plan);
    if (manifest.plan.options.shards == 1) {
      result = write_study_report(manifest, {}, marks, stop);
      return;
    }
    std::vector<std::string> warnings;
    result = write_study_report(manifest, gather_shards(manifest.plan, stop, warnings), marks, stop);
    result.warnings.insert(result.warnings.begin(), warnings.begin(), warnings.end());
  });
  return result;
}

}  // namespace evenspan
