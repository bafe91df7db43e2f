// study() and report(): plan, run, gather, summarise, write.
#include "evenspan/study.hpp"

#include <fmt/core.h>

#include "model/parallel.hpp"
#include "report/study_report.hpp"
#include "study/run.hpp"

namespace evenspan {
namespace {

namespace fs = std::filesystem;

StudyResult result_of(const Plan& plan, const fs::path& folder, const Summary& summary, std::int64_t total) {
  return {folder / "results.csv", "",    summary_text(plan, summary),
          summary.instances,      total, summary.failures(),
          summary.failure_notes};
}

StudyResult write_study_report(const Manifest& manifest, std::vector<std::string> missing,
                               const Deadline& stop) {
  const Plan& plan = manifest.plan;
  const fs::path folder = plan.options.out;
  const Summary summary = summarise(plan, Store(folder, File::Mode::read), stop);
  StudyResult result = result_of(plan, folder, summary, plan.total());
  if (stop.passed()) return result;
  if (result.done < result.total)
    missing.insert(missing.begin(),
                   fmt::format("only {} of {} instances are done", result.done, result.total));
  write_report(manifest, summary, missing);
  result.report = folder / "report.html";
  result.notes.insert(result.notes.begin(), missing.begin(), missing.end());
  return result;
}

StudyResult run_study(Plan& plan) {
  const StudyOptions& options = plan.options;
  hash_files(plan);
  const bool extended = claim_folder(plan);
  const fs::path folder = share_folder(plan, options.shard);
  fs::create_directories(folder);
  const Store store(folder, File::Mode::write, streams_of(plan));
  if (!store.lock()) {
    throw InputError(
        fmt::format("{}: another process is running share {}/{} of this study. Nothing was changed; wait for "
                    "it, or end it",
                    options.out, options.shard, options.shards));
  }
  if (extended) extend_study(plan);
  const Deadline stop(std::nullopt, options.interrupted);
  const std::int64_t total = Share(plan, options.shard, options.shards).size();
  const std::int64_t done = run_share(plan, store, stop);
  if (stop.passed()) return {.results = folder / "results.csv", .done = done, .total = total};
  if (options.shards > 1) return result_of(plan, folder, summarise(plan, store, stop), total);
  StudyResult result = write_study_report(read_manifest(folder), {}, stop);
  result.done = done;
  return result;
}

}  // namespace

StudyResult study(const StudyOptions& options) {
  if (options.out.empty()) throw InputError("a study needs a folder for its results; give --out DIR");
  for (const CustomMethod& method : options.custom_methods) {
    if (!method.run)
      throw InputError(fmt::format("the custom method \"{}\" has nothing to call", method.name));
  }
  Plan plan(options);
  StudyResult result;
  with_threads(options.threads, [&] { result = run_study(plan); });
  return result;
}

StudyResult report(const std::string& folder, const ReportOptions& options) {
  const Manifest manifest = read_manifest(folder);
  const Deadline stop(std::nullopt, options.interrupted);
  StudyResult result;
  with_threads(options.threads, [&] {
    if (manifest.plan.options.shards == 1) {
      result = write_study_report(manifest, {}, stop);
      return;
    }
    const File guard(fs::path(folder) / ".gathering", File::Mode::write);
    if (!guard.lock(false))
      throw InputError(fmt::format("{}: another process is gathering this study; wait for it", folder));
    result = write_study_report(manifest, gather_shares(manifest.plan, stop), stop);
  });
  return result;
}

}  // namespace evenspan
