// One run on one instance: its clock, its best schedule and bounds, and the rounds that improve them.
#pragma once

#include <mutex>
#include <optional>

#include "base/system/counters.hpp"
#include "problem/split/solution.hpp"
#include "problem/verify/certificate.hpp"
#include "solver/continuous/continuous.hpp"
#include "solver/exact/prover.hpp"
#include "solver/solve/layout.hpp"
#include "solver/solve/relaxation.hpp"

namespace evenspan {

struct SessionLimits {
  std::size_t tree_memory = kTreeMemory;
  std::size_t proof_numbers = kMostProofNumbers;
};

struct Bounds {
  std::optional<double> continuous;
  std::optional<double> lower;
  Proof proof;
  std::optional<double> continuous_upper;
  /// Under `certify`: the tree, if it goes further than the prices, and the bound that those two prove.
  std::shared_ptr<const TreeProof> tree{};
  double certified = 0;
};

class Session {
 public:
  /// Both must outlive the session.
  Session(const Instance& instance, const SolveOptions& options, SessionLimits limits = {});

  /// Sets the deadline to this fraction of the time limit, counted from the session's start.
  void allow_time(double fraction);

  /// Takes the schedule if it is the best so far.
  void offer(Solution solution);
  /// Takes bounds that were proved elsewhere.
  void assume(const Bounds& bounds) { bounds_ = bounds; }
  /// Takes the continuous bound from there, and leaves it there for others.
  void share(SharedRelaxation& relaxation) { shared_ = &relaxation; }
  /// Forgets the schedules that served a bound, so that a method starts on its own.
  void forget_schedule();
  /// Whether improvements go to the callback.
  void set_reporting(bool on) { reporting_ = on; }

  /// Lets the continuous bound of a large instance stay as wide as `gap` has no need to narrow.
  void spare_bound_for_gap();

  /// Takes a schedule that is likely to be close to the optimum, so that the proof gets more of the work.
  void offer_close(Solution solution);

  /// Ends the run as soon as it is known whether some schedule ends by `time`.
  void decide(double time) { question_ = time; }

  /// The continuous bound, and the elementary ones.
  void bound_continuously();
  /// The improver alone, from the best schedule so far or else from a first one of its own.
  StoppedBy search();
  /// The improver and the prover together, until the gap closes or the budget ends.
  StoppedBy search_and_prove();

  /// Ends a run: see problem/split/idle_machines.hpp.
  void use_idle_machines();

  const Solution& best() const { return best_; }
  const Bounds& bounds() const { return bounds_; }
  /// The one that the continuous bound aims at.
  double tolerance() const { return tolerance_; }
  const Deadline& deadline() const { return deadline_; }
  const Statistics& statistics() const { return statistics_; }

 private:
  /// A hurried relaxation leaves most of a time limit to what follows it.
  enum class Haste { hurried, patient };

  // The phases. The first three are computed once, and kept.
  const Proof& elementary_bounds(bool proving = false);
  const ContinuousBound& relax(Haste haste);
  /// False if the deadline came first.
  bool lay_out();
  void find_first_schedule();
  void round_the_guide();
  void take_bounds(const Proof& plain, const ContinuousBound& bound);
  void bound_by_rounded_sizes();
  Prices first_prices(const ContinuousBound& relaxation);
  void bound_by_counting(const Problem& problem);
  /// `floor` is a proved bound, and `effort` a multiple of a search's work.
  StoppedBy run_rounds(Prover* prover, double floor, double effort);
  void keep_proof(Prover& prover);

  /// Whether the continuous bound costs so much that a search alone does not wait for it.
  bool large() const;
  Layout& layout();
  void raise_bound(double ruled_out);
  void report(double makespan);
  std::optional<StoppedBy> reason_to_stop() const;
  /// The makespan that the prover must rule out for the run to end.
  double goal() const;

  const Instance& instance_;
  const SolveOptions& options_;
  SessionLimits limits_;
  double tolerance_;
  std::optional<double> question_;
  Deadline deadline_;
  SharedRelaxation* shared_ = nullptr;
  std::optional<ContinuousBound> converged_;
  std::optional<Layout> layout_;
  std::optional<Proof> elementary_;
  Solution best_;
  Bounds bounds_;
  Statistics statistics_;
  bool close_start_ = false;
  bool reporting_ = true;
  std::mutex report_lock_;
  Progress reported_{0, kInfinity, {}};
};

}  // namespace evenspan
