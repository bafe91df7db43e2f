#include "solver/exact/record.hpp"

#include <algorithm>

#include "problem/verify/certificate.hpp"

namespace evenspan {
namespace {

/// A price below 0 can only gain by being raised to it, and those of assigned tasks play no part.
ProofStep priced_step(ProofStep::Rule rule, const Prices& prices, const Domain& domain) {
  ProofStep step{.rule = rule, .task_prices = prices.tasks, .unit_price = prices.unit};
  for (std::size_t i = 0; i < domain.owner.size(); ++i)
    step.task_prices[i] = domain.owner[i] == Domain::kOpen ? std::max(0.0, step.task_prices[i]) : 0;
  return step;
}

void add_barred_units(int k, const MachineDomain& before, const MachineDomain& after, bool divisible,
                      ProofStep& step) {
  const double gap = divisible ? 0 : 1;
  if (after.low > after.high) return step.barred_units.push_back({k, before.low, before.high});
  if (after.low > before.low) step.barred_units.push_back({k, divisible ? 0 : before.low, after.low - gap});
  if (after.high < before.high) step.barred_units.push_back({k, after.high + gap, before.high});
}

}  // namespace

std::size_t Record::close_as_empty() {
  return numbers_in(steps.emplace_back());
}

std::size_t Record::close_by(const Prices& prices, const Domain& domain) {
  return numbers_in(steps.emplace_back(priced_step(ProofStep::Rule::prices, prices, domain)));
}

std::size_t Record::fix(const Prices& prices, const Domain& before, const Domain& after, bool divisible) {
  ProofStep step = priced_step(ProofStep::Rule::fix, prices, before);
  std::vector<std::pair<int, int>> pairs;
  for (int k = 0; k < std::ssize(before.machines); ++k) {
    auto kept = after.machines[k].tasks.begin();
    for (const int task : before.machines[k].tasks) {
      if (kept != after.machines[k].tasks.end() && *kept == task) {
        ++kept;
      } else {
        pairs.emplace_back(task, k);
      }
    }
    add_barred_units(k, before.machines[k], after.machines[k], divisible, step);
  }
  if (pairs.empty() && step.barred_units.empty()) return 0;
  std::ranges::sort(pairs);  // The checker is quickest task by task.
  for (const auto& [task, machine] : pairs) {
    step.tasks.push_back(task);
    step.machines.push_back(machine);
  }
  return numbers_in(steps.emplace_back(std::move(step)));
}

std::size_t Record::branch(const Branch& branch) {
  for (std::unique_ptr<Record>& child : children) {
    child = std::make_unique<Record>();
    child->depth = depth + 1;
  }
  const std::size_t numbers =
      numbers_in(steps.emplace_back(ProofStep{branch.rule, branch.machines, branch.tasks, branch.cut}));
  return depth + 2 > kMostProofDepth ? kMostProofNumbers : numbers;
}

std::vector<ProofStep> Record::take_steps() {
  std::vector<ProofStep> all;
  for (std::vector<Record*> waiting{this}; !waiting.empty();) {
    Record* record = waiting.back();
    waiting.pop_back();
    std::ranges::move(record->steps, std::back_inserter(all));
    if (record->children[0])
      waiting.insert(waiting.end(), {record->children[1].get(), record->children[0].get()});
  }
  return all;
}

}  // namespace evenspan
