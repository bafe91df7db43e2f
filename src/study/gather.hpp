// From the shards' stores to the study's own, and back.
#pragma once

#include "study/plan.hpp"
#include "study/store.hpp"

namespace evenspan {

/// Puts every instance that a shard or an earlier gathering holds into the study's own store, in the order of
/// an unsharded run, with the methods that all of them have. Returns how many of each shard that has. Throws
/// InputError rather than leave fewer rows there.
std::vector<std::int64_t> gather_shards(const Plan& plan, const Deadline& stop);

/// Fills the empty store of the plan's shard with what was gathered from it before, in that edition. Returns
/// the store's end.
Position restore_shard(const Plan& plan, Store& store, const Deadline& stop);

/// Completes whatever replacement of a store a kill cut short, unless a run holds that store.
void mend_stores(const Plan& plan);

}  // namespace evenspan
