// The pool and its queue.
#include <gtest/gtest.h>

#include <atomic>
#include <filesystem>
#include <fstream>
#include <numeric>
#include <random>
#include <thread>

#include "base/system/parallel.hpp"
#include "evenspan/instance.hpp"

namespace evenspan {
namespace {

TEST(Queue, KeepsToItsThreadsAndLetsQuickTasksPassASlowOne) {
  constexpr int kTasks = 500;
  constexpr int kThreads = 4;
  int given = 0;
  int ended = 0;
  std::atomic<int> quick = 0;
  const auto work = [&](int job) {
    while (job == 0 && quick < kTasks - 1) std::this_thread::yield();
    ++quick;
  };
  with_threads(kThreads, [&] {
    run_queue([&]() -> std::optional<Job> {
      EXPECT_LT(given - ended, kThreads);
      if (given == kTasks) return std::nullopt;
      return Job{[&, job = given++] { work(job); }, [&] { ++ended; }};
    });
  });
  EXPECT_EQ(ended, kTasks);
}

TEST(Queue, PassesOnAnException) {
  const auto next = [] { return Job{[] { throw std::runtime_error("no"); }}; };
  EXPECT_THROW(with_threads(3, [&] { run_queue(next); }), std::runtime_error);
}

TEST(Threads, TheTightestCgroupQuotaCounts) {
  const std::filesystem::path mount =
      std::filesystem::path(testing::TempDir()) / ("cgroup" + std::to_string(std::random_device()()));
  std::filesystem::create_directories(mount / "job/step");
  std::filesystem::create_directories(mount / "cpu,cpuacct/old");
  std::ofstream(mount / "job/cpu.max") << "250000 100000\n";
  std::ofstream(mount / "job/step/cpu.max") << "max 100000\n";
  std::ofstream(mount / "cpu,cpuacct/old/cpu.cfs_quota_us") << "50000\n";
  std::ofstream(mount / "cpu,cpuacct/old/cpu.cfs_period_us") << "100000\n";
  EXPECT_EQ(cgroup_quota("0::/job/step\n", mount), 2.5);
  EXPECT_EQ(cgroup_quota("5:cpuset:/job\n4:cpu,cpuacct:/old\n", mount), 0.5);
  EXPECT_EQ(cgroup_quota("4:cpuacct,cpu:/old\n", mount), 0.5);
  EXPECT_EQ(cgroup_quota("0::/\n", mount), std::nullopt);
  std::ofstream(mount / "job/memory.max") << "8000000\n";
  std::ofstream(mount / "job/step/memory.max") << "max\n";
  EXPECT_EQ(cgroup_memory("0::/job/step\n", mount), 8e6);
  std::filesystem::remove_all(mount);
}

}  // namespace
}  // namespace evenspan
