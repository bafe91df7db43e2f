// study, score, status and report.
#include <fmt/format.h>
#include <sys/resource.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "base/text/ranges.hpp"
#include "base/text/sizes.hpp"
#include "base/text/text.hpp"
#include "fronts/cli/commands.hpp"
#include "fronts/cli/terminal.hpp"

namespace evenspan::cli {
namespace {

struct Launcher {
  const char* rank;
  std::array<const char*, 3> sizes;  ///< The first that is set counts.
};

/// The launcher's rank and size as "I/K", where `count` replaces the size unless it is empty. mpirun comes
/// first, since it may itself run under srun. PMIx and PALS promise no variable for the size.
std::string launcher_shard(std::string_view count) {
  constexpr std::array<Launcher, 5> kLaunchers = {{
      {"OMPI_COMM_WORLD_RANK", {"OMPI_COMM_WORLD_SIZE"}},
      {"PMI_RANK", {"PMI_SIZE"}},
      {"PALS_RANKID", {"PALS_SIZE", "PMI_SIZE"}},
      {"PMIX_RANK", {"PMIX_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}},
      {"SLURM_PROCID", {"SLURM_STEP_NUM_TASKS"}},
  }};
  for (const Launcher& launcher : kLaunchers) {
    const char* rank = std::getenv(launcher.rank);
    const char* size = nullptr;
    for (const char* name : launcher.sizes)
      size = size == nullptr && name != nullptr ? std::getenv(name) : size;
    // A plain batch script has SLURM_PROCID too, so srun is known by its size.
    if (rank == nullptr || (size == nullptr && &launcher == &kLaunchers.back())) continue;
    if (size == nullptr && count.empty()) {
      throw InputError(fmt::format(
          "--shard auto found {} but not the number of ranks; give it as --shard auto/K", launcher.rank));
    }
    return fmt::format("{}/{}", rank, count.empty() ? size : count);
  }
  throw InputError(
      "--shard auto found neither srun nor mpirun; start evenspan with one of them, or give --shard I/K, as "
      "a job array must");
}

bool is_launched(const std::string& shard) {
  return shard == "auto" || shard.starts_with("auto/");
}

void read_shard(const std::string& flag, StudyOptions& options) {
  const std::string text =
      !is_launched(flag) ? flag : launcher_shard(flag == "auto" ? "" : flag.substr(flag.find('/') + 1));
  const std::vector<std::string_view> parts = split_at(text, '/');
  if (parts.size() != 2) throw InputError(fmt::format("--shard: \"{}\" is neither I/K nor auto", text));
  const auto part = [&](std::size_t j) {
    return static_cast<int>(std::clamp<std::int64_t>(parse_whole(parts[j], "--shard"), INT32_MIN, INT32_MAX));
  };
  options.shard = part(0);
  options.shards = part(1);
}

int conclude(const CommandLine& line, const StudyResult& result) {
  if (line.json()) {
    print(to_json(result));
  } else if (!result.report.empty()) {
    print(fmt::format("{}\nRows:   {}\nReport: {}\n", result.summary, result.results, result.report));
  }
  const bool partial = result.done < result.total;
  if (partial && !result.report.empty()) tell("the report is partial");
  for (const std::string& warning : result.warnings) warn(warning);
  for (const std::string& note : result.notes) tell(note);
  if (result.failures > 0)
    tell(fmt::format(
        "{} runs failed; their rows give the causes. Once a method is mended, --redo NAME runs it again",
        result.failures));
  return partial || result.failures > 0 || result.unverified > 0 ? 1 : 0;
}

/// The usual soft limit would hold a large server's programs back.
void allow_all_files() {
  constexpr rlim_t kEnough = 1U << 16U;
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = std::max(limit.rlim_cur, std::min(limit.rlim_max, kEnough));
  setrlimit(RLIMIT_NOFILE, &limit);
}

std::string estimate_text(const StudyResult& result) {
  const auto bytes = [](std::optional<std::int64_t> count) {
    return bytes_text(static_cast<double>(count.value_or(0)));
  };
  return fmt::format(
      "{} of {} instances are left. They would take about {}, with {} of processor time, {} of memory and {} "
      "of disk.\n",
      result.total - result.done, result.total, duration_text(result.seconds.value_or(0)),
      duration_text(result.cpu_seconds.value_or(0)), bytes(result.memory_bytes), bytes(result.disk_bytes));
}

std::string state_text(const auto& part) {
  return fmt::format("{}: {}",
                     part.running             ? "running"
                     : part.done < part.total ? "stopped"
                                              : "done",
                     progress_text(part.done, part.total, part.failures, part.seconds_left));
}

}  // namespace

int run_status(CommandLine& line) {
  if (!line.parse({})) return 0;
  const StudyStatus found = status(line.operands()[0]);
  std::string text = fmt::format("The study is {}\n", state_text(found));
  for (const ShareStatus& share : found.shares) {
    if (found.shares.size() > 1 && (share.running || share.done < share.total))
      text += fmt::format("  Share {}/{} is {}\n", share.share, found.shares.size(), state_text(share));
    if (!share.slow_run.empty())
      text += fmt::format("  {}\n", printable(share.slow_run, share.slow_run.size()));
  }
  print(line.json() ? to_json(found) : text);
  return 0;
}

int run_study(CommandLine& line) {
  StudyOptions options;
  std::string config, shard;
  if (!line.parse({options_of(options),
                   {{"config", &config, "FILE", "read flags from lines of name = value"},
                    {"shard", &shard, "I/K",
                     "run share I (from 0) of K; auto takes both from srun or mpirun, and auto/K only I"}}}))
    return 0;
  options.files = line.operands();
  if (!shard.empty()) read_shard(shard, options);
  StatusLine status;
  options.callback = [&](const StudyProgress& progress) { status.show(progress); };
  options.interrupted = catch_interrupts();
  allow_all_files();
  const StudyResult result = study(options);
  status.clear();
  if (options.estimate) {
    print(line.json() ? to_json(result) : estimate_text(result));
    return 0;
  }
  if (options.dry_run) {
    for (const std::string& warning : result.warnings) warn(warning);
    print(line.json() ? to_json(result) : fmt::format("The plan is sound: {} instances.\n", result.total));
    return 0;
  }
  if (options.interrupted()) {
    tell(fmt::format("stopped with {} of {} instances saved; the same command resumes", result.done,
                     result.total));
  } else if (options.shards > 1 && !line.json()) {
    print(fmt::format("Share {}/{} is done: {} instances. To gather the shares: evenspan report {}\n",
                      options.shard, options.shards, result.done, options.out));
  }
  const int code = conclude(line, result);
  // mpirun kills every rank once one exits with another status than 0, so failed rows are left to `report`.
  return is_launched(shard) && options.shards > 1 && result.done == result.total ? 0 : code;
}

int run_score(CommandLine& line) {
  StudyOptions options;
  std::vector<Option> flags = options_of(options);
  std::erase_if(flags, [](const Option& option) {
    return among(
        "out redo keep_schedules certify trace features precision marks focus baseline dry_run estimate "
        "memory",
        option.name);
  });
  std::ranges::find(flags, "methods", &Option::name)->help =
      "the one method, spelled as in a study; by default your own";
  std::string config;
  if (!line.parse({flags,
                   {{"method", &options.methods, "M", "the same as --methods"},
                    {"config", &config, "FILE", "read flags from lines of name = value"}}}))
    return 0;
  options.files = line.operands();
  options.interrupted = catch_interrupts();
  allow_all_files();
  const ScoreResult result = score(options);
  if (options.interrupted()) return 1;
  for (const std::string& warning : result.warnings) warn(warning);
  for (const std::string& note : result.notes) tell(note);
  print(line.json() ? to_json(result) : to_text(result));
  return result.score ? 0 : 1;
}

int run_report(CommandLine& line) {
  ReportOptions options;
  if (!line.parse({options_of(options)})) return 0;
  options.interrupted = catch_interrupts();
  return conclude(line, report(line.operands()[0], options));
}

}  // namespace evenspan::cli
