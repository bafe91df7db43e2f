// Scheduling one instance, and the splits and bounds to measure a schedule against.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "evenspan/instance.hpp"

namespace evenspan {

struct Schedule {
  std::vector<int> assignment{};  ///< A machine for each task, from 0.
  std::vector<double> units{};    ///< Units for each machine. As input, empty means the best split.
};

/// One step of a proof by branching. docs/bounds.md gives the rules.
struct ProofStep {
  enum class Rule { empty, prices, fix, task, more, exactly };
  struct BarredUnits {
    int machine = 0;
    double low = 0;
    double high = 0;
  };

  Rule rule = Rule::empty;
  std::vector<int> machines{};
  std::vector<int> tasks{};
  double units = 0;
  std::vector<double> task_prices{};
  double unit_price = 0;
  std::vector<BarredUnits> barred_units{};
};

/// Prices under which the machines cannot pay for all tasks by `target`, so no schedule ends by then.
struct Certificate {
  bool divisible = false;
  double target = 0;
  std::vector<double> task_prices{};
  double unit_price = 0;
  /// If above 0: no schedule ends before this, since no makespan lies between it and the higher target.
  double bound = 0;
  /// A tree in which no schedule ends by `tree_target`, each step before its children. It may be empty.
  double tree_target = 0;
  std::vector<ProofStep> steps{};
};

enum class Bound { none, continuous, full };
enum class Status { infeasible, feasible, optimal };  ///< Only check() gives the first.
enum class StoppedBy { done, proof, gap, effort, time, interrupt };

std::string to_string(Bound bound);
std::string to_string(Status status);
std::string to_string(StoppedBy reason);

/// The state of a run after its schedule or its bound improved.
struct Progress {
  double seconds = 0;
  double makespan = 0;
  std::optional<double> lower_bound{};
};

/// Polled often, from any thread. Returning true ends the run with what it has.
using Interrupted = std::function<bool()>;

inline constexpr double kBoundTolerance = 1e-4;

struct SolveOptions {
  /// paper, lpt, greedy, round, search, exact, mct, min-min, max-min or sufferage. Settings, +split and
  /// +search may follow, as in "paper:fill=off+search:effort=0.1".
  std::string method = "exact";
  bool divisible = false;
  Bound bound = Bound::full;
  std::vector<double> betas{};         ///< Empty means 3, 6, ..., 24.
  std::optional<double> effort{};      ///< Scales the work budget; 1 unless only time_limit is set.
  std::optional<double> time_limit{};  ///< Seconds of wall time.
  double gap = 0;                      ///< Stop at this proved gap, a fraction.
  std::optional<Schedule> start{};     ///< The result is never worse than this.
  /// Whether to record the branching too, so that the certificate proves the whole bound.
  bool certify = false;
  std::uint64_t seed = 1;
  int threads = 0;  ///< 0 means the cores that this process may use.
  /// Called after each improvement, one call at a time. Returning false stops the run.
  std::function<bool(const Progress&)> callback{};
  Interrupted interrupted{};
  /// continuous_upper may lie this far above continuous_bound, as a fraction: from 1e-6 to 0.1.
  double bound_tolerance = kBoundTolerance;
};

struct Result {
  std::string method{};
  std::uint64_t seed = 0;
  std::string version{};
  double seconds = 0;
  bool divisible = false;
  std::vector<int> assignment{};
  std::vector<double> units{};
  double makespan = 0;
  std::optional<double> beta{};  ///< Set when a ladder won the paper's step 11.
  double lemma1 = 0;             ///< The best divisible split of this assignment: no bound on the problem.
  std::optional<double> continuous_bound{};
  std::optional<double> lower_bound{};
  std::optional<double> gap_to_lemma1{};  ///< makespan / x - 1; empty where x is unknown or only x is 0.
  std::optional<double> gap_to_continuous{};
  std::optional<double> gap{};
  std::optional<double> certified_bound{};  ///< What the certificate proves.
  Status status = Status::feasible;
  StoppedBy stopped_by = StoppedBy::done;
  /// Without `certify`, it proves the bound only as far as prices alone do.
  std::optional<Certificate> certificate{};
  std::vector<std::string> warnings{};
  /// Counters, and the seconds of each phase. The keys may change from one version to the next.
  std::map<std::string, double> statistics{};
  /// The continuous relaxation's value lies between continuous_bound and this. It is no bound on schedules.
  std::optional<double> continuous_upper{};
  /// When the schedule ends by the instance's measurements, if it has any, in place of a + b / u.
  std::optional<double> measured_makespan{};
};

Result solve(const Instance& instance, const SolveOptions& options = {});

/// A proved bound on the makespan of every schedule: the one that `options.bound` names, under that budget.
double lower_bound(const Instance& instance, SolveOptions options = {});

/// The continuous relaxation, in which tasks may be split and units are real. docs/bounds.md defines it.
struct Relaxation {
  /// Task by task: the part of task i on machine k is at i * machines + k. Each task's sum to 1.
  std::vector<double> fractions{};
  std::vector<double> units{};  ///< Each machine's mean.
  /// A task goes where rates[k] (a + b / units[k]) is least, and that is about its price.
  std::vector<double> task_prices{};
  double unit_price = 0;
  std::vector<double> rates{};  ///< The price of each machine's time. They sum to 1.
  double continuous_bound = 0;
  double continuous_upper = 0;
};

struct RelaxOptions {
  double bound_tolerance = kBoundTolerance;
  int threads = 0;
  Interrupted interrupted{};
};

Relaxation relax(const Instance& instance, const RelaxOptions& options = {});

struct Shares {
  std::vector<double> shares{};  ///< Real units for each machine.
  double makespan = 0;
};

/// Lemma 1: the best divisible split of one assignment.
Shares lemma1(const Instance& instance, const std::vector<int>& assignment);

struct Split {
  std::vector<double> units{};  ///< For each machine.
  double makespan = 0;
  std::optional<double> gap_to_lemma1{};
};

/// The best split of one assignment, into whole units unless they are divisible.
Split best_split(const Instance& instance, const std::vector<int>& assignment, bool divisible = false);

struct LadderTrial {
  std::optional<double> beta{};  ///< Empty for the equal split.
  std::vector<double> shares{};
  double makespan = 0;
  std::vector<double> units{};  ///< The shares after the paper's step 12.
  double rounded_makespan = 0;
  std::optional<double> gap_to_lemma1{};  ///< Before rounding.
};

struct Ladder {
  std::vector<int> assignment{};
  LadderTrial equal{};
  std::vector<LadderTrial> trials{};
  std::optional<double> beta{};  ///< The winner of step 11; empty when the equal split won.
  Shares lemma1{};
  Split best_whole{};
  /// The best of all real β > 1, before rounding. Where lower is always better, it is the least double
  /// above 1.
  LadderTrial best_beta{};
};

struct LadderOptions {
  std::vector<double> betas{};  ///< Empty means 3, 6, ..., 24.
  int threads = 0;
};

/// Every split of the paper's assignment, side by side.
Ladder ladder(const Instance& instance, const LadderOptions& options = {});

}  // namespace evenspan
