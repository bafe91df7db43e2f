#include "solver/exact/diver.hpp"

#include <algorithm>
#include <cassert>

namespace evenspan {
namespace {

struct DiveTuning {
  double rounds = 10;      ///< Of pricing on each level.
  double foresight = 8;    ///< See LagrangianDual::refute().
  int choices = 3;         ///< So many columns are tried on a level before the dive backs up.
  int most_failures = 20;  ///< A dive is given up after so many dead ends.
  double whole = 0.7;      ///< Columns with so much weight are all fixed at once.
  double luck = 0.5;       ///< A column's appeal is its weight times a random factor from 1 to 1 + this.
  Work per_pair = 10;      ///< Of setting up a level, for each pair still open.
};
constexpr DiveTuning kDive;

}  // namespace

void Diver::start(double target, WarmStart dual) {
  target_ = target;
  failures_ = 0;
  ++dives_;
  levels_.clear();
  levels_.push_back({StoredDomain(Domain::whole(problem_)), std::move(dual), {Choice{}}});
}

std::vector<Diver::Choice> Diver::choices_of(const Domain& domain, const WarmStart& dual) {
  std::vector<std::tuple<double, int, const Column*>> ranked;
  Choice whole;
  for (const auto& [machines, columns] : dual.orbits) {
    if (domain.machines[machines[0]].tasks.empty()) continue;
    auto machine = machines.begin();
    for (const auto& [column, weight] : columns) {
      if (weight <= 0 || column.tasks.empty()) continue;
      const double mass = weight * static_cast<double>(machines.size());
      for (double left = mass; left >= kDive.whole && machine != machines.end(); --left)
        whole.emplace_back(*machine++, column);
      const double luck = 1 + kDive.luck * random_.uniform();
      ranked.emplace_back(std::min(1.0, mass) * luck, machines[0], &column);
    }
  }
  std::ranges::stable_sort(ranked, {}, [](const auto& entry) { return std::get<0>(entry); });
  std::vector<Choice> choices;
  for (const auto& [appeal, machine, column] :
       std::span(ranked).last(std::min<std::size_t>(ranked.size(), kDive.choices)))
    choices.push_back({{machine, *column}});
  if (whole.size() > 1) choices.push_back(std::move(whole));
  return choices;
}

void Diver::fix(int machine, Column column, Domain& domain) const {
  MachineDomain& own = domain.machines[machine];
  std::vector<char> allowed(problem_.tasks);
  for (const int task : own.tasks) allowed[task] = static_cast<char>(domain.owner[task] == Domain::kOpen);
  std::erase_if(column.tasks, [&](int task) { return domain.owner[task] == machine; });
  const std::size_t size = column.tasks.size();
  adapt_column(problem_, allowed, column);
  if (column.tasks.size() < size) return;  // Another column of the same choice took some.
  for (const int task : column.tasks) domain.assign(problem_, task, machine);
  own.tasks.clear();
}

Solution Diver::run(Budget& budget) {
  while (busy() && !budget.exhausted()) {
    Level& level = levels_.back();
    if (level.choices.empty() || failures_ > kDive.most_failures) {
      levels_.pop_back();
      continue;
    }
    Domain domain = level.domain.restored();
    budget.spend(kDive.per_pair * static_cast<double>(domain.arcs()));
    for (auto& [machine, column] : level.choices.back()) fix(machine, std::move(column), domain);
    level.choices.pop_back();
    ++failures_;
    if (!domain.propagate(problem_, target_)) continue;
    if (domain.arcs() == 0) {
      assert(std::ranges::count(domain.owner, Domain::kOpen) == 0);
      levels_.clear();
      return with_best_split(problem_, std::move(domain.owner));
    }
    LagrangianDual dual(problem_, &domain, level.dual);
    Budget own = budget.for_one_step();
    const Verdict verdict = dual.refute(target_, kDive.rounds, kDive.foresight, own);
    Domain reduced = domain;
    const bool alive = verdict != Verdict::refuted && dual.fix_by_reduced_cost(target_, reduced, own) &&
                       reduced.propagate(problem_, target_);
    budget.spend(own.spent());
    if (verdict == Verdict::refuted && levels_.size() == 1) hopeless_ = std::max(hopeless_, target_);
    if (!alive) continue;
    --failures_;
    WarmStart found = dual.warm_start();
    std::vector<Choice> choices = reduced.arcs() > 0 ? choices_of(reduced, found) : std::vector<Choice>(1);
    levels_.push_back({StoredDomain(std::move(reduced)), std::move(found), std::move(choices)});
  }
  return {};
}

}  // namespace evenspan
