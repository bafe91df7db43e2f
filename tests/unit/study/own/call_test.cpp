// One run of a callable, and the words of a program.
#include <gtest/gtest.h>

#include "evenspan/evenspan.hpp"
#include "study/own/programs.hpp"

namespace evenspan {
namespace {

TEST(OwnMethods, PartAProgramsWordsAndFindItsSettings) {
  const OwnMethod own = own_methods({}, {R"(mine=./run 'two words' a\ b --x={alpha} {seed})"}, {})[0];
  EXPECT_EQ(own.words, (std::vector<std::string>{"./run", "two words", "a b", "--x={alpha}", "{seed}"}));
  EXPECT_TRUE(own.randomised && own.settings == std::vector<std::string>{"alpha"});
  EXPECT_THROW(own_methods({}, {}, {"mine=./run {instance}"}), InputError);
  EXPECT_THROW(own_methods({}, {"mine=./run 'open"}, {}), InputError);
}

TEST(OwnMethods, AreChargedForTheRelaxationOnlyIfTheyAsk) {
  const Instance instance = generate({.tasks = 2000, .machines = 20});
  const auto run = [](const MethodInput& input) {
    const int machine =
        input.settings.contains("ask") ? static_cast<int>(input.relaxation().units.size()) - 1 : 0;
    return Schedule{std::vector<int>(input.instance.tasks(), machine)};
  };
  const std::vector<OwnMethod> own = own_methods({{.name = "mine", .run_with = run}}, {}, {});
  SharedRelaxation relaxation(instance, kBoundTolerance);
  const Deadline never;
  Programs programs;
  const auto call = [&](const char* spelling) {
    return call_own(
        {own[0], Method(spelling, {}, names_of(own)).start, {instance, relaxation, never}, 1, {}, 1},
        programs);
  };
  EXPECT_EQ(call("mine").solution.assignment[0], 0);
  EXPECT_EQ(relaxation.seconds(), 0);
  EXPECT_EQ(call("mine:ask=1").solution.assignment[0], 19);
  const double once = relaxation.seconds();
  EXPECT_GE(call("mine:ask=1").seconds, once);
  EXPECT_TRUE(once > 0 && relaxation.seconds() == once);
}

}  // namespace
}  // namespace evenspan
