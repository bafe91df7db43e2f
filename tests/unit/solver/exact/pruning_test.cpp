// Each rule that cuts schedules off, on its own, against an enumeration of every schedule of a tiny instance.
#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "brute_force.hpp"
#include "solver/exact/branching.hpp"
#include "solver/guide/guide.hpp"

namespace evenspan {
namespace {

constexpr double kLastBits = 1 + 4e-15;

struct Listed {
  std::vector<int> assignment;
  std::vector<double> units;
  double makespan;
};

/// Up to 5 tasks on 2 or 3 machines with few units, and many ties. Every third has identical machines, and
/// every fourth two equal tasks.
Instance tiny_instance(unsigned seed) {
  std::mt19937 bits(seed);
  InstanceData data{3 + static_cast<int>(bits() % 3), 2 + static_cast<int>(bits() % 2)};
  for (int j = 0; j < data.tasks * data.machines; ++j) {
    const bool same = seed % 3 == 0 && j % data.machines > 0;
    data.a.push_back(same ? data.a.back() : 2.0 * static_cast<double>(bits() % 5));
    data.b.push_back(same ? data.b.back() : seed % 5 == 0 ? 0 : 2.0 * static_cast<double>(bits() % 9));
  }
  for (int k = 0; k < data.machines && seed % 4 == 0; ++k) {
    data.a[data.machines + k] = data.a[k];
    data.b[data.machines + k] = data.b[k];
  }
  const int units = data.machines + static_cast<int>(bits() % 5);
  return {std::move(data), units};
}

/// Counts up; false once it wraps round.
template <class Digit>
bool advance(std::vector<Digit>& digits, Digit first, Digit last) {
  for (Digit& digit : digits) {
    if (++digit <= last) return true;
    digit = first;
  }
  return false;
}

/// Every assignment with every whole split, by rising makespan.
std::vector<Listed> all_schedules(const Instance& instance) {
  std::vector<Listed> all;
  const auto total = static_cast<double>(instance.units());
  std::vector<int> assignment(instance.tasks());
  do {
    std::vector<double> units(instance.machines(), 1);
    do {
      if (std::accumulate(units.begin(), units.end(), 0.0) <= total)
        all.push_back({assignment, units, brute::makespan(instance, assignment, units)});
    } while (advance(units, 1.0, total - instance.machines() + 1));
  } while (advance(assignment, 0, instance.machines() - 1));
  std::ranges::sort(all, {}, &Listed::makespan);
  return all;
}

bool holds(const Domain& domain, const Listed& schedule) {
  for (std::size_t k = 0; k < schedule.units.size(); ++k) {
    if (std::ranges::count(domain.machines[k].holes, schedule.units[k]) > 0 ||
        schedule.units[k] < domain.machines[k].low || schedule.units[k] > domain.machines[k].high)
      return false;
  }
  for (int i = 0; i < std::ssize(schedule.assignment); ++i) {
    const int k = schedule.assignment[i];
    const bool open = domain.owner[i] == Domain::kOpen;
    if (open ? std::ranges::count(domain.machines[k].tasks, i) == 0 : domain.owner[i] != k) return false;
  }
  return true;
}

/// The machines' units and the tasks that are open in the parent, after the machines have swapped them.
Listed swapped(const Domain& parent, Listed schedule, const std::vector<int>& image) {
  const std::vector<double> units = schedule.units;
  for (std::size_t k = 0; k < image.size(); ++k) schedule.units[image[k]] = units[k];
  for (std::size_t i = 0; i < parent.owner.size(); ++i) {
    if (parent.owner[i] == Domain::kOpen) schedule.assignment[i] = image[schedule.assignment[i]];
  }
  return schedule;
}

/// Whether the child holds the schedule, or one as short in which machines and two tasks have swapped places.
bool holds_mirror(const Instance& instance, const Domain& parent, const Domain& child,
                  const Listed& schedule) {
  std::vector<int> image(instance.machines());
  std::iota(image.begin(), image.end(), 0);
  do {
    for (int pair = 0; pair < instance.tasks() * instance.tasks(); ++pair) {
      Listed mirror = swapped(parent, schedule, image);
      std::swap(mirror.assignment[pair / instance.tasks()], mirror.assignment[pair % instance.tasks()]);
      if (holds(child, mirror) &&
          brute::makespan(instance, mirror.assignment, mirror.units) <= schedule.makespan * kLastBits)
        return true;
    }
  } while (std::ranges::next_permutation(image).found);
  return false;
}

/// A tiny instance, a target that a few of its schedules meet, and those schedules.
struct Case {
  explicit Case(unsigned seed)
      : problem(tiny_instance(seed), false), schedules(all_schedules(problem.instance)) {
    target = schedules[std::min<std::size_t>(seed % 4 * (seed % 7), schedules.size() - 1)].makespan;
    std::erase_if(schedules, [&](const Listed& one) { return one.makespan > target; });
  }

  WarmStart start() { return {prices_of(problem, find_guide(problem, 0.1, budget)), 0, {}}; }

  Problem problem;
  std::vector<Listed> schedules;
  double target;
  Deadline never;
  Budget budget{never, kInfinity};
};

TEST(Propagation, KeepsEveryScheduleThatMeetsTheTarget) {
  int narrowed = 0;
  for (unsigned seed = 0; seed < 1500; ++seed) {
    const Case own(seed);
    Domain before = Domain::whole(own.problem);
    before.assign(own.problem, 0, static_cast<int>(seed % 2));
    before.forbid(1, static_cast<int>(seed / 2 % 2));
    Domain after = before;
    const bool alive = after.propagate(own.problem, own.target);
    for (const Listed& schedule : own.schedules)
      ASSERT_EQ(alive && holds(after, schedule), holds(before, schedule)) << seed;
    narrowed += !alive || after.arcs() + own.problem.machines < before.arcs() ? 1 : 0;
  }
  EXPECT_GT(narrowed, 1000);
}

TEST(Propagation, FixesTasksAndUnitsInTurn) {
  // Task 0 fits only machine 0, and needs three units there. That leaves machine 1 too few for task 1.
  const Problem problem(Instance({2, 2, {1, 9, 1, 1}, {9, 0, 0, 8}}, 4), false);
  Domain domain = Domain::whole(problem);
  ASSERT_TRUE(domain.propagate(problem, 5));
  EXPECT_EQ(domain.owner, std::vector({0, 0}));
  EXPECT_EQ(std::pair(domain.machines[0].low, domain.machines[1].high), std::pair(3.0, 1.0));
  EXPECT_FALSE(Domain::whole(problem).propagate(problem, 4.9));
}

TEST(ReducedCostFixing, KeepsEveryScheduleThatMeetsTheTarget) {
  int narrowed = 0;
  for (unsigned seed = 0; seed < 1500; ++seed) {
    Case own(seed);
    Domain domain = Domain::whole(own.problem);
    if (own.target == 0 || !domain.propagate(own.problem, own.target) || domain.arcs() == 0) continue;
    LagrangianDual dual(own.problem, &domain, own.start());
    ASSERT_NE(dual.refute(own.target, 20, 100, own.budget), Verdict::refuted) << seed;
    Domain reduced = domain;
    ASSERT_TRUE(dual.fix_by_reduced_cost(own.target, reduced, own.budget)) << seed;
    ASSERT_TRUE(reduced.propagate(own.problem, own.target)) << seed;
    for (const Listed& schedule : own.schedules) ASSERT_TRUE(holds(reduced, schedule)) << seed;
    narrowed += reduced.arcs() < domain.arcs() ? 1 : 0;
  }
  EXPECT_GT(narrowed, 300);
}

TEST(Branching, GivesChildrenThatCoverTheirParentAndAreSmaller) {
  std::map<Branch::Rule, int> rules;
  int with_equal_tasks = 0;
  for (unsigned seed = 0; seed < 6000; ++seed) {
    Case own(seed);
    Domain domain = Domain::whole(own.problem);
    for (unsigned depth = 0; own.target > 0 && domain.propagate(own.problem, own.target) && domain.arcs() > 0;
         ++depth) {
      ASSERT_LT(depth, 40) << seed;
      LagrangianDual dual(own.problem, &domain, own.start());
      dual.refute(own.target, 10, 100, own.budget);
      const WarmStart found = dual.warm_start();
      const Branch branch = choose_branch(own.problem, domain, found, FractionalSchedule(own.problem, found));
      std::array children{branch.one(own.problem, domain), branch.none(domain)};
      for (const Listed& schedule : own.schedules) {
        const auto keeps = [&](const Domain& child) {
          return holds_mirror(own.problem.instance, domain, child, schedule);
        };
        ASSERT_TRUE(!holds(domain, schedule) || std::ranges::any_of(children, keeps)) << seed;
      }
      ++rules[branch.rule];
      with_equal_tasks += branch.tasks.size() > 1 ? 1 : 0;
      domain = std::move(children[(seed >> depth) % 2]);
    }
  }
  for (const Branch::Rule rule : {Branch::Rule::task, Branch::Rule::more, Branch::Rule::exactly})
    EXPECT_GT(rules[rule], 100);
  EXPECT_GT(with_equal_tasks, 100);
}

TEST(Targets, AreRoundedPastNoMakespan) {
  int raised = 0;
  for (unsigned seed = 0; seed < 300; ++seed) {
    const Problem problem(tiny_instance(seed), false);
    double below = 0;
    for (const Listed& schedule : all_schedules(problem.instance)) {
      if (schedule.makespan <= below * (1 + 1e-12)) continue;
      for (const double target :
           {below * kLastBits, (below + schedule.makespan) / 2, just_below(schedule.makespan)}) {
        ASSERT_LE(problem.bound_above(target), schedule.makespan * kLastBits) << seed;
        ASSERT_LT(problem.lift(target), schedule.makespan) << seed;
        ASSERT_GE(problem.bound_above(target), problem.lift(target)) << seed;
        raised += problem.bound_above(target) > target * (1 + 1e-6) ? 1 : 0;
      }
      below = schedule.makespan;
    }
  }
  EXPECT_GT(raised, 1000);
  const Instance reals({1, 2, {1.5, 2}, {1, 1}}, 3);
  EXPECT_EQ(Problem(reals, false).bound_above(2.1), 2.1);
  const Instance whole({1, 2, {3, 6}, {9, 3}}, 3);
  EXPECT_NEAR(Problem(whole, false).bound_above(6.1), 7.5, 1e-12);
  EXPECT_EQ(Problem(whole, true).bound_above(6.1), 6.1);
}

}  // namespace
}  // namespace evenspan
