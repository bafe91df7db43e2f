// The two rules that rest on prices. A schedule that ends by the target earns every open task's price and
// pays for at most N units. So there is none if Σ π - μ N is more than the machines can earn.
#pragma once

#include <functional>

#include "evenspan/check.hpp"
#include "problem/verify/node.hpp"

namespace evenspan::plain {

/// The rule `prices` at the root for machines that differ in speed, in one pass over the tasks. It sees only
/// plain cases, such as the mean load and the longest task.
bool exceed_all_time(const Claim& claim, const std::vector<double>& task_prices);

/// For a step of the rule `prices` or `fix`. It gives up after about `steps` steps, or when `stop` returns
/// true.
Verification verify_prices(const Claim& claim, const Node& node, const ProofStep& step, double steps,
                           const std::function<bool()>& stop);

}  // namespace evenspan::plain
