// Drawing instances in each cell until its means are known well enough.
//
// Cells are judged at fixed counts of instances, each a quarter above the last. Rows are stored by number, so
// at each count the store holds just the rows that the judgement rests on, and threads and kills change
// nothing.
#pragma once

#include "study/store/ordered_writer.hpp"
#include "study/summary/scope.hpp"
#include "study/summary/statistics.hpp"

namespace evenspan {

/// The count at which cells are judged after this one. The first follows 0.
std::int64_t next_checkpoint(std::int64_t count);

/// Values with little spread so far are often lucky ones, whose interval is too narrow. So a cell stops only
/// once its intervals have been narrow enough at two checkpoints in a row.
class StoppingRule {
 public:
  /// Call it at each checkpoint, with each method's values so far.
  bool is_met(std::span<const Moments> means, double precision);

 private:
  bool was_narrow_ = false;
};

/// Of a precision that is likely not what the user meant.
std::vector<std::string> precision_warnings(const Plan& plan);

/// About how many instances a cell will take, from a sample of each method's gaps. Infinite if that is too
/// small.
double likely_stop(std::span<const Moments> sample, double precision);

/// Judges the cells as their rows pass, and records in the plan, and in study.json, where they stop. The
/// queue runs on beyond a checkpoint without waiting, and what it has done for a cell that stopped there is
/// taken out.
class PrecisionGate : public Gate {
 public:
  /// Reads the rows that are stored.
  PrecisionGate(Plan& plan, const Store& store, const Deadline& stop);

  void measure(Finished& finished) const override;
  void pass(Finished& finished) override;
  bool is_closed() const override { return halted_ || open_.empty(); }
  std::int64_t total() const { return total_; }

  /// Of the next instance in the order of the rows: each method's gap, and last 1 if a run is to be tried
  /// again.
  void add(std::span<const double> gaps);

 private:
  void judge();

  Plan& plan_;
  Scope scope_;
  std::int64_t total_;
  std::vector<std::vector<Moments>> gaps_;  ///< By cell and method.
  std::vector<StoppingRule> rules_;
  std::vector<int> open_;  ///< The cells that have not stopped, and the next of them.
  std::size_t turn_ = 0;
  std::int64_t number_ = 0;
  std::int64_t checkpoint_ = next_checkpoint(0);
  bool to_retry_ =
      false;  ///< No decision may rest on such a failure, so the study then halts at the checkpoint.
  bool halted_ = false;
};

}  // namespace evenspan
