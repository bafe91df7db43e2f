// Drawing instances in each cell until its means are known well enough.
//
// Cells are judged at fixed counts of instances, each a quarter above the last. Rows are stored by number, so
// at each count the store holds just the rows that the judgement rests on, and threads and kills change
// nothing.
#pragma once

#include "plan/plan.hpp"
#include "store/store.hpp"
#include "summary/statistics.hpp"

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

/// run_shard() for a plan with a precision. It records in the plan, and in study.json, where cells stop.
std::int64_t run_to_precision(Plan& plan, Store& store, const Deadline& stop,
                              std::vector<std::string>& warnings);

}  // namespace evenspan
