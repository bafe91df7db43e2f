// The two rules that rest on prices. A schedule that ends by the target earns every open task's price and
// pays for at most N units. So there is none if Σ π - μ N is more than the machines can earn.
#pragma once

#include <functional>

#include "evenspan/check.hpp"
#include "verify/node.hpp"

namespace evenspan::plain {

/// For a step of the rule `prices` or `fix`. It gives up after about `steps` steps, or when `stop` returns
/// true.
Verification verify_prices(const Claim& claim, const Node& node, const ProofStep& step, double steps,
                           const std::function<bool()>& stop);

}  // namespace evenspan::plain
