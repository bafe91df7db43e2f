// How a stored study's methods may change, and which edition of them each store holds.
//
// Every share is given the same flags, so a --redo must tell whether it begins an edition or joins one. A
// redo is open from its first share's start until a report sees the study whole. While it is:
// - A share that is behind or unfinished joins it, with or without --redo.
// - A share that has finished it, and is given --redo, runs the method again. The others' rows stay good.
// - Each run first tries the method on the study's first instance. If the answer is another than when the
//   redo began, the code has changed again, and a new edition begins for all shares.
#pragma once

#include <functional>
#include <map>

#include "study/plan/plan.hpp"
#include "study/store/store.hpp"

namespace evenspan {

/// Where a shard keeps its results.
std::filesystem::path shard_folder(const Plan& plan, int shard);

inline StoreLayout layout_of(const Plan& plan, int edition) {
  return {plan.row_format_of(edition).header(),
          {true, plan.trials() > 0, plan.options.keep_schedules, plan.options.trace},
          edition};
}
inline StoreLayout layout_of(const Plan& plan) {
  return layout_of(plan, plan.edition());
}

/// That of the store in the folder; empty if it holds no intact block.
std::optional<int> stored_edition(const Plan& plan, const std::filesystem::path& folder);

/// Why the plan's methods cannot follow the stored ones; empty if they can.
std::string method_conflict(const Plan& stored, const Plan& plan);

/// What a method does on the first of a study's instances that it solves.
struct Probe {
  std::string fingerprint;  ///< Empty if there was none to try, or it solved none.
  std::string failure;      ///< The first, if it solved none.
};
using Prober = std::function<Probe(const std::string& method)>;
using Probes = std::map<std::string, Probe>;

/// Probes the methods that the call redoes, or that have an open redo. Throws if the call would replace a
/// method's rows while that only fails.
Probes probe_redos(const Plan& stored, const Plan& plan, const Prober& prober);

/// Gives the plan the stored changes and open redos, and those that this call adds. Returns whether it added
/// a change.
bool change_methods(const Plan& stored, Plan& plan, const Probes& probes, const Prober& prober);

/// The latest edition for which the shard's rows of this one are good as they are.
int good_until(const Plan& plan, int edition, int shard);

/// Whether a redo has outdated any of the shard's rows of this edition.
bool outdated_by_redo(const Plan& plan, int edition, int shard);

/// The methods whose rows the edition lacks, or holds from before they were redone. "the features" stands for
/// those.
std::vector<std::string> methods_to_run(const Plan& plan, const Plan& edition);

}  // namespace evenspan
