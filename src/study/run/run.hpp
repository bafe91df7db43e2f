// Running a shard of a study to its end.
#pragma once

#include "study/own/programs.hpp"
#include "study/plan/plan.hpp"
#include "study/store/store.hpp"

namespace evenspan {

/// Computes whatever the locked store lacks of the plan's shard and methods, and tries again what failed
/// through its surroundings. Under a precision, the plan and study.json get the cells' stops. Returns the
/// instances that the store then holds, on disk.
std::int64_t run_shard(Plan& plan, Store& store, Programs& programs, const Deadline& stop,
                       std::vector<std::string>& warnings);

}  // namespace evenspan
