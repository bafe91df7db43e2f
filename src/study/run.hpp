// Running a share of a study to its end, and gathering the shares.
#pragma once

#include "study/plan.hpp"
#include "study/store.hpp"

namespace evenspan {

/// The streams that this plan's stores have.
inline std::array<bool, kStreams> streams_of(const Plan& plan) {
  return {true, plan.trials() > 0, plan.options.keep_schedules};
}

/// Computes whatever the locked store lacks of the plan's share. Returns the instances that it then holds.
std::int64_t run_share(const Plan& plan, const Store& store, const Deadline& stop);

/// Writes the shares' finished instances into the study's own folder, in the order of an unsharded run.
/// Returns a note on each share that is not complete.
std::vector<std::string> gather_shares(const Plan& plan, const Deadline& stop);

}  // namespace evenspan
