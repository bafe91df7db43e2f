// From the shards' stores to the study's own.
#pragma once

#include "study/plan/plan.hpp"
#include "study/store/store.hpp"

namespace evenspan {

/// Puts the instances that a shard or an earlier gathering holds into the study's own store, in the order of
/// an unsharded run, in the latest edition that all of them have. Returns how many of each shard that has.
/// Throws InputError rather than leave fewer rows there, or if another process is gathering.
std::vector<std::int64_t> gather_shards(const Plan& plan, const Deadline& stop,
                                        std::vector<std::string>& warnings);

/// Waits until the gathered rows are whole, and completes a gathering that a kill cut short.
void mend_gathered(const Plan& plan);

/// Completes whatever replacement of a shard's store a kill cut short, unless a run holds that store.
void mend_stores(const Plan& plan);

}  // namespace evenspan
