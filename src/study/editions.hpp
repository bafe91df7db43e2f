// How a stored study's methods may change, and which edition of them each store holds.
#pragma once

#include "study/plan.hpp"
#include "study/store.hpp"

namespace evenspan {

/// Where a shard keeps its results.
std::filesystem::path shard_folder(const Plan& plan, int shard);

inline StoreLayout layout_of(const Plan& plan) {
  return {plan.row_format.header(),
          {true, plan.trials() > 0, plan.options.keep_schedules, plan.options.trace},
          plan.edition()};
}

/// That of the store in the folder; empty if it holds no intact block.
std::optional<int> stored_edition(const Plan& plan, const std::filesystem::path& folder);

/// Why the plan's methods cannot follow the stored ones; empty if they can.
std::string method_conflict(const Plan& stored, const Plan& plan);

/// The change that takes the stored methods to the plan's, unless it is on record already.
std::optional<MethodChange> method_change(const Plan& stored, const Plan& plan,
                                          std::vector<std::string>& warnings);

/// The methods whose rows the edition lacks, or holds from before they were redone.
std::vector<std::string> methods_to_run(const Plan& plan, const Plan& edition);

}  // namespace evenspan
