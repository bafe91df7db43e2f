// study() and report(): plan, run, gather, summarise, write.
#include "evenspan/study.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "base/system/parallel.hpp"
#include "study/report/page.hpp"
#include "study/report/study_report.hpp"
#include "study/run/estimate.hpp"
#include "study/run/needs.hpp"
#include "study/run/precision.hpp"
#include "study/run/run.hpp"
#include "study/run/runner.hpp"
#include "study/run/same_method.hpp"
#include "study/store/folder.hpp"
#include "study/store/gather.hpp"

namespace evenspan {
namespace {

namespace fs = std::filesystem;

constexpr const char* kMarksNeedFeatures =
    "marks go on the map of the instances, which needs a study with --features";

StudyResult result_of(const fs::path& folder, const Summary& summary, std::int64_t total) {
  StudyResult result{folder / "results.csv", "", "", summary.instances, total, summary.failures(),
                     summary.failure_notes};
  result.unverified = summary.undecided;
  if (summary.undecided > 0)
    result.notes.push_back(fmt::format(
        "the checker could not decide the certificates of {} instances; their rows have no certified_bound",
        summary.undecided));
  return result;
}

/// What a study passes on to its report.
ReportOptions report_options(const StudyOptions& options) {
  return {.marks = options.marks, .focus = options.focus, .baseline = options.baseline};
}

/// The plan with the methods that its stored rows have. A report needs no more than those.
Plan stored_plan(const Manifest& manifest) {
  const Plan& plan = manifest.plan;
  return plan.as_of(stored_edition(plan, plan.options.out).value_or(plan.edition()));
}

StudyResult shard_result(const Plan& plan, const Store& store, std::int64_t total, const Deadline& stop) {
  Scope scope(plan, report_options(plan.options));
  const Summary summary = survey(scope, store, stop).summary;
  StudyResult result = result_of(shard_folder(plan, plan.options.shard), summary, total);
  result.summary = summary_text(summary);
  return result;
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
                               const ReportOptions& options, const std::vector<Mark>& marks,
                               const Deadline& stop) {
  const fs::path folder = manifest.plan.options.out;
  const fs::path out = options.out.empty() ? folder : fs::path(options.out);
  const Manifest stored{stored_plan(manifest), manifest.begun_by, {}, {}, manifest.file_warnings};
  const Plan& plan = stored.plan;
  Scope scope(plan, options);
  const Store store(folder, File::Mode::read, layout_of(plan));
  std::vector<std::string> warnings;
  ReportFolder files(out, plan, warnings);
  const Survey rows =
      survey(scope, store, stop, plan.options.features ? files.claim("tables/metadata.csv") : "");
  StudyResult result = result_of(folder, rows.summary, plan.total());
  result.warnings = warnings;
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
  result.summary =
      write_report(rows, {stored, missing, makers_of(manifest, done), marks, options.pdf}, files, stop);
  result.warnings = warnings;
  if (stop.passed()) return result;
  if (missing.empty()) close_redos(plan);
  result.report = out / "report.html";
  result.notes.insert(result.notes.begin(), missing.begin(), missing.end());
  return result;
}

std::vector<Mark> marks_for(const StudyOptions& options) {
  std::vector<Mark> marks = read_marks(options.marks);
  const bool stored = fs::exists(fs::path(options.out) / "study.json");
  if (!marks.empty() && !options.features && !(stored && read_manifest(options.out).plan.options.features))
    throw InputError(kMarksNeedFeatures);
  return marks;
}

/// Takes the shard's store for this process, and finishes whatever a kill left half done.
void take_over(const Plan& plan, Store& store, std::vector<std::string>& warnings) {
  const StudyOptions& options = plan.options;
  if (!store.lock()) {
    throw InputError(
        fmt::format("{}: another process is running share {}/{} of this study. Nothing was changed; wait for "
                    "it, or end it",
                    options.out, options.shard, options.shards));
  }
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
}

/// Tries the methods against what is stored of them, and only then records the call's changes in study.json.
std::vector<OwnRecord> settle_methods(Plan& plan, Programs& programs, const Deadline& stop,
                                      std::vector<std::string>& warnings) {
  const Runner runner(plan, stop, programs);
  const Prober prober = [&](const std::string& name) {
    return runner.probe(static_cast<int>(std::ranges::find(plan.runs, plan.method_index(name), &Run::method) -
                                         plan.runs.begin()));
  };
  const Manifest stored = read_manifest(plan.options.out);
  const Probes probes = probe_redos(stored.plan, plan, prober);
  std::vector<OwnRecord> records = check_same_methods(runner, stored, warnings);
  if (stop.passed()) return {};
  if (update_plan(plan, probes, prober, warnings)) remove_report(plan.options.out, plan);
  record_own(plan, records);
  return records;
}

/// A worker says what runs it only once it has started.
void record_runtimes(const Plan& plan, const Programs& programs, std::vector<OwnRecord> records) {
  for (OwnRecord& record : records) {
    if (record.runtime.empty()) record.runtime = programs.runtime(record.name);
  }
  record_own(plan, records);
}

StudyResult run_study(Plan& plan, const std::vector<Mark>& marks, const Deadline& stop,
                      std::vector<std::string>& warnings) {
  const StudyOptions& options = plan.options;
  claim_folder(plan);
  const fs::path folder = shard_folder(plan, options.shard);
  fs::create_directories(folder);
  Store store(folder, File::Mode::write, layout_of(plan));
  take_over(plan, store, warnings);

  Programs programs;
  const std::vector<OwnRecord> records = settle_methods(plan, programs, stop, warnings);
  const std::int64_t done = stop.passed() ? 0 : run_shard(plan, store, programs, stop, warnings);
  record_runtimes(plan, programs, records);

  const std::int64_t total = Shard(plan, options.shard, options.shards).size();
  StudyResult result = stop.passed()        ? StudyResult{.results = folder / "results.csv", .total = total}
                       : options.shards > 1 ? shard_result(plan, store, total, stop)
                                            : write_study_report(read_manifest(folder), {},
                                                                 report_options(options), marks, stop);
  result.done = done;
  return result;
}

/// What every kind of call checks first; then the estimate, the dry run or the run.
StudyResult answer(Plan& plan) {
  const StudyOptions& options = plan.options;
  const std::vector<std::string> unreadable = hash_files(plan);
  const std::vector<Mark> marks = marks_for(options);
  const Deadline stop(std::nullopt, options.interrupted);
  Needs(plan).check_cells();
  if (options.estimate) {
    const std::optional<Manifest> stored = join_folder(plan);
    return estimate_study(plan, stored ? &stored->plan : nullptr, stop);
  }
  std::vector<std::string> warnings = precision_warnings(plan);
  if (options.dry_run) check_folder(plan);
  StudyResult result =
      options.dry_run
          ? StudyResult{.total = Shard(plan, options.shard, options.shards).size(), .warnings = unreadable}
          : run_study(plan, marks, stop, warnings);
  result.warnings.insert(result.warnings.begin(), warnings.begin(), warnings.end());
  return result;
}

}  // namespace

StudyResult study(const StudyOptions& options) {
  if (options.out.empty() && !options.estimate)
    throw InputError("a study needs a folder for its results; give --out DIR");
  Plan plan(options);
  plan.check_callables();
  check_names(plan, report_options(options));
  StudyResult result;
  with_threads(options.threads, [&] { result = answer(plan); });
  return result;
}

StudyStatus status(const std::string& folder) {
  return status_of_study(read_manifest(folder).plan);
}

StudyResult report(const std::string& folder, const ReportOptions& options) {
  const Manifest manifest = read_manifest(folder);
  if (!options.marks.empty() && !manifest.plan.options.features) throw InputError(kMarksNeedFeatures);
  check_names(manifest.plan, options);
  if (options.pdf) require_pdf_converter();
  if (std::error_code ignored; fs::exists(fs::path(options.out) / "study.json") && !options.out.empty() &&
                               !fs::equivalent(options.out, folder, ignored))
    throw InputError(
        fmt::format("out: {} holds another study; choose a folder of its own for this report", options.out));
  const std::vector<Mark> marks = read_marks(options.marks);
  const Deadline stop(std::nullopt, options.interrupted);
  StudyResult result;
  with_threads(options.threads, [&] {
    mend_stores(manifest.plan);
    if (manifest.plan.options.shards == 1) {
      result = write_study_report(manifest, {}, options, marks, stop);
      return;
    }
    std::vector<std::string> warnings;
    result = write_study_report(manifest, gather_shards(manifest.plan, stop, warnings), options, marks, stop);
    result.warnings.insert(result.warnings.begin(), warnings.begin(), warnings.end());
  });
  return result;
}

}  // namespace evenspan
