// Searches that share a budget.
#include <gtest/gtest.h>

#include "solver/solve/portfolio.hpp"

namespace evenspan {
namespace {

/// Each round takes a step off the makespan, and is counted.
class Steady final : public Search {
 public:
  Steady(double step, int& rounds) : step_(step), rounds_(rounds) {}
  void plan(const Solution& /*best*/, double /*floor*/, int /*attempts*/, Budget& /*budget*/) override {
    ++rounds_;
  }
  double attempt(int /*index*/, Budget& /*budget*/) override { return kInfinity; }
  void collect(Solution& best, Statistics& /*statistics*/) override { best.makespan -= step_; }
  Work shortest_attempt() const override { return 1; }

 private:
  double step_;
  int& rounds_;
};

TEST(Portfolio, GivesMostToTheSearchThatGainsMostOnceItHasJoined) {
  int slow = 0;
  int quick = 0;
  Portfolio searches("slow", std::make_unique<Steady>(1, slow));
  searches.add("quick", 10, [&](Solution&, Budget&) { return std::make_unique<Steady>(5, quick); });
  Solution best{{0}, {1}, 1e4};
  Statistics statistics;
  const Deadline never;
  for (int round = 0; round < 100; ++round) {
    EXPECT_EQ(quick > 0, round > 10);
    Budget budget(never, 1);
    searches.plan(best, 0, 1, budget);
    searches.attempt(0, budget);
    searches.collect(best, statistics);
  }
  EXPECT_TRUE(slow == 25 && quick == 75 && statistics["work_quick"] == 75);
}

}  // namespace
}  // namespace evenspan
