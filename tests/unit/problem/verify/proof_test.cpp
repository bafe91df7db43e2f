// Proofs by branching: real ones must verify, and no change may make one verify that is false.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>

#include "brute_force.hpp"
#include "evenspan/evenspan.hpp"
#include "files/formats/certificate_file.hpp"
#include "solver/exact/branch_and_price.hpp"
#include "solver/guide/guide.hpp"
#include "solver/solve/solve.hpp"
#include "study/run/certify.hpp"

namespace evenspan {
namespace {

using Rule = ProofStep::Rule;

/// Few distinct times, so that machines and tasks are often equal.
Instance tied_instance(unsigned seed) {
  std::mt19937 bits(seed);
  InstanceData data{5 + static_cast<int>(bits() % 3), 2 + static_cast<int>(bits() % 2)};
  const auto time = [&] {
    return (seed % 7 == 0 ? 1.1 : 1.0) * static_cast<double>(5 + bits() % (seed % 2 == 0 ? 4 : 12));
  };
  for (int j = 0; j < data.tasks * data.machines; ++j) {
    const bool same = j % data.machines > 0 && (seed % 3 != 0 || bits() % 8 != 0);
    data.a.push_back(same ? data.a.back() : time());
    data.b.push_back(same ? data.b.back() : seed % 5 == 0 ? 0 : 3 * time());
  }
  const int units = data.machines + static_cast<int>(bits() % 14);
  return {std::move(data), units};
}

/// The tree alone, from prices of 1 and without a schedule, so that no shortcut spares it any work.
Certificate tree_proof(const Instance& instance, bool divisible, double target) {
  const Problem problem(instance, divisible);
  const Deadline never;
  Budget budget(never, kInfinity);
  BranchAndPrice tree(problem, target, {{std::vector<double>(instance.tasks(), 1), 0}, 0, {}});
  tree.record(kMostProofNumbers);
  Solution best;
  TreeCounts counts;
  while (tree.plan(target, 1) > 0) {
    tree.walk(0, budget);
    tree.collect(best, counts);
  }
  TreeProof proof = tree.take_proof().value();
  return {divisible,
          0,
          std::vector<double>(instance.tasks()),
          0,
          problem.bound_above(proof.target),
          proof.target,
          std::move(proof.steps)};
}

CertificateFinding verdict(const Instance& instance, const Certificate& certificate, double steps = 1e8) {
  return verify_certificate(instance, certificate, steps, [] { return false; });
}

/// Changes one thing in a step.
void tamper(const Instance& instance, std::vector<ProofStep>& steps, std::mt19937& bits) {
  const auto place = steps.begin() + static_cast<std::ptrdiff_t>(bits() % steps.size());
  ProofStep& step = *place;
  const auto task = static_cast<int>(bits() % instance.tasks());
  const auto machine = static_cast<int>(bits() % instance.machines());
  const auto units = static_cast<double>(bits() % (instance.units() + 1));
  switch (bits() % 9) {
    case 0:
      if (steps.size() > 1) steps.erase(place);
      return;
    case 1:
      step.task_prices.resize(instance.tasks());
      step.task_prices[task] = static_cast<double>(bits() % 300) / 100;
      return;
    case 2:
      step.unit_price *= static_cast<double>(bits() % 3);
      return;
    case 3:
      step.machines.push_back(machine);
      if (step.rule == Rule::fix) step.tasks.push_back(task);
      return;
    case 4:
      return step.tasks.push_back(task);
    case 5:
      step.units = units;
      return;
    case 6:
      return step.barred_units.push_back({machine, bits() % 2 == 0 ? 0 : units, units});
    case 7:
      steps.insert(place, {.rule = Rule::fix,
                           .task_prices = std::vector<double>(instance.tasks(), 1),
                           .barred_units = {{machine, 0, units}}});
      return;
    default:
      step = {};
  }
}

Instance with_one_time_lowered(const Instance& instance, std::mt19937& bits) {
  InstanceData data{instance.tasks(),
                    instance.machines(),
                    {instance.a().begin(), instance.a().end()},
                    {instance.b().begin(), instance.b().end()}};
  double& time = (bits() % 2 == 0 ? data.a : data.b)[bits() % data.a.size()];
  time = std::max(0.0, time - static_cast<double>(1 + bits() % 3));
  return {std::move(data), instance.units()};
}

class ProofsOfBothVariants : public testing::TestWithParam<bool> {};
INSTANTIATE_TEST_SUITE_P(Proofs, ProofsOfBothVariants, testing::Bool(),
                         [](const auto& test) { return test.param ? "Divisible" : "Whole"; });

TEST_P(ProofsOfBothVariants, TheTreeAloneProvesTheOptimumAndTheCheckerFollows) {
  std::map<Rule, int> rules;
  for (unsigned seed = 0; seed < 3000; ++seed) {
    const Instance instance = seed % 2 == 0 ? tied_instance(seed / 2) : brute::awkward_instance(seed / 2);
    const double optimum = brute::optimum(instance, GetParam());
    if (optimum == 0) continue;
    const Certificate proof = tree_proof(instance, GetParam(), 1.1 * optimum);
    const CertificateFinding found =
        verdict(instance, parse_certificate({"proof", to_json(instance, proof)}));
    ASSERT_EQ(found.verification, Verification::verified) << seed << found.note;
    ASSERT_NEAR(found.bound, optimum, 1e-9 * optimum) << seed;
    for (const ProofStep& step : proof.steps) ++rules[step.rule];
  }
  for (const Rule rule : {Rule::empty, Rule::prices, Rule::fix, Rule::task, Rule::more})
    EXPECT_GT(rules[rule], 100);
  EXPECT_EQ(rules[Rule::exactly] > 100, !GetParam());
}

TEST_P(ProofsOfBothVariants, NoChangeMakesAFalseOneVerify) {
  int false_claims = 0;
  for (unsigned seed = 0; seed < 400; ++seed) {
    std::mt19937 bits(seed);
    const Instance instance = tied_instance(seed);
    const double optimum = brute::optimum(instance, GetParam());
    const Certificate proof = tree_proof(instance, GetParam(), 1.1 * optimum);
    for (int trial = 0; trial < 30; ++trial) {
      Certificate forged = proof;
      const Instance judged = trial % 3 == 0 ? with_one_time_lowered(instance, bits) : instance;
      const double truth = trial % 3 == 0 ? brute::optimum(judged, GetParam()) : optimum;
      if (trial % 3 != 0)
        (trial == 1 ? forged.bound : forged.tree_target) = optimum * (trial == 1 ? 1 + 1e-12 : 1 + 4e-16);
      for (int change = 0; change < trial / 8; ++change) tamper(judged, forged.steps, bits);
      if (forged.tree_target < truth && forged.bound <= truth * (1 + 1e-14)) continue;
      ++false_claims;
      ASSERT_NE(verdict(judged, forged, 1e5).verification, Verification::verified) << seed << " " << trial;
    }
  }
  EXPECT_GT(false_claims, 9000);
}

TEST_P(ProofsOfBothVariants, SolveCertifiesItsWholeBoundWhereverItStops) {
  int branched = 0;
  for (const char* family : {"paper", "identical", "task-correlated", "machine-correlated"}) {
    for (int run = 0; run < 12; ++run) {
      const double effort = std::array{0.001, 0.02, 0.3}.at(run % 3);
      const Instance instance = generate({.tasks = 24 + run / 3, .machines = 5, .family = family});
      const Result result = solve(instance, {.divisible = GetParam(), .effort = effort, .certify = true});
      const CheckResult checked = check(instance, {result.assignment, result.units},
                                        {.divisible = GetParam(), .certificate = result.certificate});
      EXPECT_EQ(result.certified_bound, result.lower_bound) << family << effort;
      EXPECT_NEAR(checked.certified_bound.value_or(0), result.lower_bound.value(), 1e-11)
          << family << effort << checked.certificate_note;
      EXPECT_EQ(result.lower_bound, solve(instance, {.divisible = GetParam(), .effort = effort}).lower_bound);
      branched += result.certificate.value().steps.empty() ? 0 : 1;
    }
  }
  EXPECT_GT(branched, 4);
}

TEST(Proofs, PastTheirCapGiveWayToTheBestBoundThatFits) {
  const Instance instance = generate({.tasks = 30, .machines = 8, .family = "identical"});
  const SolveOptions options{.effort = 5, .certify = true};
  Session session(instance, options, {.proof_numbers = 300});
  session.search_and_prove();
  EXPECT_LT(session.bounds().certified, session.bounds().lower.value());
  EXPECT_EQ(verdict(instance, certificate_of(instance, false, session.bounds())).bound,
            session.bounds().certified);
}

TEST(Proofs, AreRefusedPastTheLimitOfOpenBranches) {
  const Instance instance = tied_instance(1);
  Certificate deep{.task_prices = std::vector<double>(instance.tasks()), .tree_target = 1};
  deep.steps.assign(200'000, {Rule::task, {0}, {0}});
  deep.steps.resize(400'001);
  EXPECT_NE(verdict(instance, deep).note.find("10000 open branches"), std::string::npos);
}

// Two tasks of 5 fill each machine, so none has room for task 0 by 10.5, unless the last machine is quicker.
TEST(Proofs, PriceLikeMachinesOnceAndAnUnlikeOneApart) {
  constexpr int kMachines = 300;
  constexpr int kTasks = 2 * kMachines + 1;
  InstanceData data{kTasks, kMachines, std::vector<double>(std::size_t{kTasks} * kMachines, 5)};
  std::fill_n(data.a.begin(), kMachines, 1);
  ProofStep fix{.rule = Rule::fix, .task_prices = std::vector<double>(kTasks, 1)};
  fix.task_prices[0] = 0;
  for (int k = 0; k < kMachines; ++k) {
    fix.tasks.push_back(0);
    fix.machines.push_back(k);
  }
  const Certificate proof{.task_prices = fix.task_prices, .tree_target = 10.5, .steps = {fix, {}}};
  EXPECT_EQ(verdict({data, kMachines}, proof, 1e5).verification, Verification::verified);
  data.a[kMachines - 1] = 0.25;
  EXPECT_EQ(verdict({data, kMachines}, proof, 1e5).verification, Verification::rejected);
}

// Each of these would close the tree if its rule were taken on trust.
TEST(Proofs, NeedRealSymmetryAndEveryLeaf) {
  const Instance instance({2, 2, {3, 2, 2, 3}}, 2);  // Ends at 2, with task 0 on machine 1.
  const auto note = [&](std::vector<ProofStep> steps) {
    return verdict(instance, {.task_prices = {0, 0}, .tree_target = 3, .steps = std::move(steps)}).note;
  };
  EXPECT_NE(note({{Rule::task, {0, 1}, {0}}, {}, {}}).find("cannot swap"), std::string::npos);
  EXPECT_NE(note({{Rule::task, {0}, {0, 1}}, {}, {}}).find("cannot swap"), std::string::npos);
  EXPECT_NE(note({{Rule::task, {0}, {0}}, {}}).find("1 branches open"), std::string::npos);
  EXPECT_NE(note({{Rule::task, {0}, {0}}, {}, {}}).find("not plainly empty"), std::string::npos);
  EXPECT_NE(
      note({{.rule = Rule::fix, .task_prices = {1, 1}, .barred_units = {{0, 0, 1}}}, {}}).find("can pay"),
      std::string::npos);
}

// Each machine has room for one task, so the surplus of the first step's prices is the last price.
TEST(Proofs, VerifyWhenTheirFixingPricesAllButCloseTheNode) {
  const Instance instance({3, 2, std::vector<double>(6, 2)}, 2);
  for (int halvings = 20; halvings < 60; ++halvings) {
    const double surplus = std::ldexp(1.0, -halvings);
    const Certificate proof{.task_prices = {0, 0, 0},
                            .tree_target = 3,
                            .steps = {{.rule = Rule::fix, .task_prices = {1, 1, surplus}},
                                      {.rule = Rule::prices, .task_prices = {1, 1, 1}}}};
    EXPECT_EQ(verdict(instance, proof, 1e5).verification, Verification::verified) << surplus;
  }
}

TEST(Proofs, ThatAStudyRejectsAreKeptWithTheirInstance) {
  const std::filesystem::path folder = std::filesystem::path(testing::TempDir()) / "evenspan-rejected";
  std::filesystem::remove_all(folder);
  const Instance instance = tied_instance(1);
  const Certificate forged{false, 1e6, std::vector<double>(instance.tasks(), 1)};
  const Certification found = certify(folder, instance, {.number = 7, .cell = 2}, forged, {});
  EXPECT_FALSE(found.bound);
  EXPECT_NE(found.error.find("rejected/cell-2-instance-7-proof.json"), std::string::npos);
  EXPECT_TRUE(std::ranges::equal(read(folder / "rejected/cell-2-instance-7.json").a(), instance.a()));
  EXPECT_EQ(parse_certificate(load_text(folder / "rejected/cell-2-instance-7-proof.json")).target, 1e6);
  std::filesystem::remove_all(folder);
}

}  // namespace
}  // namespace evenspan
