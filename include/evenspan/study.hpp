// Studies: many instances by many methods, yours among them, stored in a folder that can be resumed.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "evenspan/solve.hpp"

namespace evenspan {

/// All that a method of your own can know of a run.
struct MethodInput {
  const Instance& instance;
  std::uint64_t seed = 0;
  std::map<std::string, std::string> settings{};  ///< From its spelling, as in "mine:alpha=0.3".
  /// The study's own. Its time is then charged to the method.
  std::function<const Relaxation&()> relaxation{};
  std::optional<double> time_limit{};
  bool divisible = false;
};

struct CustomMethod {
  std::string name{};
  /// Called from many threads at once. Empty units mean the best split. If it throws or returns an
  /// infeasible schedule, the row records a failure.
  std::function<Schedule(const Instance& instance, std::uint64_t seed)> run{};
  bool randomised = false;                                       ///< Whether `repeats` applies.
  std::function<Schedule(const MethodInput& input)> run_with{};  ///< In place of `run`.
  std::optional<std::vector<std::string>> settings{};            ///< The keys that it takes; by default any.
  /// In place of both: the words of a worker, which is sent `setup` before its first run. See
  /// docs/methods.md.
  std::vector<std::string> worker{};
  std::string setup{};
  std::string source{};   ///< Its code, of which a study records a hash.
  std::string runtime{};  ///< What runs that code, such as "Python 3.11.2".
};

struct CustomFamily {
  std::string name{};
  /// Called from many threads at once. The same arguments must give the same times. If it throws, or gives
  /// other sizes, the study stops with an error and can be resumed.
  std::function<InstanceData(int tasks, int machines, std::uint64_t seed)> draw{};
};

struct StudyProgress {
  std::int64_t done = 0;  ///< Instances of this shard, earlier runs included.
  std::int64_t total = 0;
  std::optional<double> seconds_left{};  ///< Empty until some instance has ended.
  std::int64_t failures = 0;             ///< Rows.
  std::string slow_run{};                ///< In words, a run under way that takes far longer than the rest.
};

/// Whatever is left empty takes the preset's value, or else its default.
struct StudyOptions {
  std::string out{};     ///< The study's folder.
  std::string preset{};  ///< Empty, "paper", "space" or "steps".

  std::vector<std::string> files{};  ///< Instance files, in place of a grid.
  std::string encoding{};            ///< As in ReadOptions.
  std::string decimal{};
  std::vector<int> tasks{};
  std::vector<int> machines{};
  std::vector<std::string> units{};   ///< Each as "100", or "10m" for ten on each machine.
  std::vector<std::string> family{};  ///< By default "paper".
  std::string a_range{};              ///< As in GenerateOptions.
  std::string b_range{};
  std::optional<std::int64_t> instances{};  ///< In each cell; by default 30.

  /// Spelled as in SolveOptions, and they may start with one of your own. One of those that none names runs
  /// plain. With no method at all: paper, lpt and search.
  std::vector<std::string> methods{};
  std::vector<CustomMethod> custom_methods{};
  bool divisible = false;
  Bound bound = Bound::continuous;
  std::vector<double> betas{};
  std::optional<double> effort{};
  std::optional<double> time_limit{};  ///< For one method on one instance.
  double gap = 0;
  int repeats = 1;
  bool keep_schedules = false;
  std::uint64_t seed = 1;

  int shard = 0;  ///< Runs this share of `shards`.
  int shards = 1;
  int threads = 0;
  std::function<void(const StudyProgress&)>
      callback{};  ///< One call at a time, and every few seconds at least.
  Interrupted interrupted{};

  std::string rows{};  ///< These four, and with files `machines`, are as in ReadOptions.
  std::vector<std::string> columns{};
  std::string shape{};
  std::vector<double> speeds{};
  bool dry_run = false;  ///< Checks the plan against its folder and files, and changes nothing.
  double bound_tolerance = kBoundTolerance;  ///< As in SolveOptions.
  bool certify = false;                      ///< Has the checker verify each instance's bound.
  /// Outside programs as methods, each as "NAME=PROGRAM ARG...". docs/methods.md gives the rules.
  std::vector<std::string> commands{};
  std::vector<std::string> redo{};  ///< Methods of a stored study to run again.
  bool trace = false;               ///< Keeps each improvement's time and makespan.
  double barred = 0;                ///< As in GenerateOptions.
  std::string missing{};            ///< These three are as in ReadOptions, and the limits serve a grid too.
  std::vector<double> min_units{};
  std::vector<double> max_units{};
  std::vector<int> copies{};  ///< As in ReadOptions.
  std::vector<CustomFamily> custom_families{};
  bool features = false;  ///< Adds each instance's features as columns, and maps them in the report.
  /// Stops a cell once the 95% interval of each method's mean gap_to_continuous is within this, a fraction.
  /// `instances` is then the most that a cell may take, by default 1000.
  std::optional<double> precision{};
  std::vector<std::string> marks{};  ///< These three are as in ReportOptions, and no part of the plan.
  std::string focus{};
  std::string baseline{};
  std::string
      memory{};  ///< Runs start only while they fit in this, such as "8G". By default what the system allows.
  bool estimate = false;  ///< Times a small sample for the estimates in the result, and stores nothing.
  std::vector<std::string>
      workers{};  ///< As `commands`, for programs that stay alive and answer many instances.
  std::optional<double> timeout{};  ///< Seconds after which a run of your own fails. No part of the plan.
  std::string format{};             ///< As in ReadOptions.
};

struct StudyResult {
  std::string results{};  ///< The path of results.csv, or of a shard's part of it.
  std::string report{};   ///< The path of report.html; empty if none was written.
  std::string summary{};  ///< The findings and the main tables, as text.
  std::int64_t done = 0;  ///< Instances.
  std::int64_t total = 0;
  std::int64_t failures = 0;         ///< Rows whose status is "failed".
  std::vector<std::string> notes{};  ///< Unfinished shares, and the first failures.
  std::vector<std::string> warnings{};
  std::optional<double> cpu_seconds{};  ///< These four are estimates, of what is left to do.
  std::optional<double> seconds{};
  std::optional<std::int64_t> disk_bytes{};
  std::optional<std::int64_t> memory_bytes{};
  std::int64_t unverified = 0;  ///< Under `certify`: instances whose certificate the checker left undecided.
};

/// Runs or resumes a study, or adds methods to it. Once an unsharded study is complete, it writes the report
/// too.
StudyResult study(const StudyOptions& options);

struct WorstGap {
  double gap = 0;
  std::string instance{};  ///< In words.
  std::string command{};   ///< It gives the instance back.
};

/// Gaps are to the continuous bound, as fractions.
struct ScoreResult {
  std::optional<double> score{};  ///< The geometric gap. These three are empty after any failure.
  std::optional<double> mean{};
  std::optional<double> geometric{};          ///< exp(mean ln(1 + gap)) - 1
  std::vector<std::optional<double>> gaps{};  ///< In the order of a study's rows; empty where there is none.
  std::int64_t failures = 0;                  ///< Runs.
  std::optional<WorstGap> worst{};
  std::string method{};
  std::vector<std::string> notes{};  ///< The first failures.
  std::vector<std::string> warnings{};
};

/// Scores one method on a study's grid or files, and writes nothing. From call to call, it keeps the
/// instances' bounds and its workers. It may be called from many threads at once.
class Scorer {
 public:
  Scorer();
  ScoreResult operator()(const StudyOptions& options) const;

 private:
  struct Kept;
  std::shared_ptr<Kept> kept_;
};

inline ScoreResult score(const StudyOptions& options) {
  return Scorer()(options);
}

struct ShareStatus {
  int share = 0;
  std::int64_t done = 0;  ///< Instances that a kill would not lose.
  std::int64_t total = 0;
  std::int64_t failures = 0;  ///< Rows.
  bool running = false;
  std::optional<double> seconds_left{};  ///< At the pace of its last run. Empty if that tells nothing.
  std::string slow_run{};                ///< As in StudyProgress.
};

struct StudyStatus {
  std::int64_t done = 0;
  std::int64_t total = 0;
  std::int64_t failures = 0;
  bool running = false;                  ///< Whether any share is.
  std::optional<double> seconds_left{};  ///< Of the slowest share.
  std::vector<ShareStatus> shares{};
};

/// How far a running or stopped study is. It writes nothing.
StudyStatus status(const std::string& folder);

struct ReportOptions {
  int threads = 0;
  Interrupted interrupted{};
  /// Instance files, or folders of studies with features, to show on the map of instances.
  std::vector<std::string> marks{};
  /// The method that the findings are about. By default the first own method, else paper, else the first.
  std::string focus{};
  std::string baseline{};  ///< The method to beat. By default lpt for paper, and else the best of the others.
  std::vector<std::string> methods{};  ///< Only these, in this order.
  std::vector<std::string> labels{};   ///< Methods' names in print, each as "METHOD=TEXT".
  std::string out{};                   ///< A folder for this report, which leaves the study's own alone.
  bool pdf = false;                    ///< Each plot as PDF too, without its title. It needs rsvg-convert.
};

/// Gathers a study's shares into results.csv and writes its report, marked as partial if work is missing.
StudyResult report(const std::string& folder, const ReportOptions& options = {});

}  // namespace evenspan
