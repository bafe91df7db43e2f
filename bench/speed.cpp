// Throughput against plain scalar code, and the cost of the splits.
#include <benchmark/benchmark.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <filesystem>
#include <fstream>
#include <random>

#include "base/system/budget.hpp"
#include "base/system/parallel.hpp"
#include "evenspan/evenspan.hpp"
#include "plain_study.hpp"
#include "problem/split/best_split.hpp"
#include "problem/split/ladder.hpp"

namespace evenspan {
namespace {

constexpr int kInstances = 100'000;

std::filesystem::path scratch() {
  return std::filesystem::temp_directory_path() /
         ("evenspan-speed-" + std::to_string(std::random_device()()));
}

void per_instance(benchmark::State& state, double instances) {
  state.counters["each"] = {instances,
                            benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
}

/// Draws, runs both methods and writes their rows. It keeps no journal and makes no report.
void PlainStudy(benchmark::State& state) {
  const std::filesystem::path path = scratch();
  while (state.KeepRunning()) {
    std::ofstream out(path);
    for (int number = 0; number < kInstances; ++number) {
      const plain::Times times = plain::draw(120, 10, 100, 1, number);
      const plain::Heuristics heuristics(times);
      for (const bool paper : {true, false}) {
        const Stopwatch watch;
        const plain::Outcome outcome = heuristics.run(paper);
        out << number << (paper ? ",paper,120,10,100,1,paper,0" : ",paper,120,10,100,1,lpt,0");
        for (const double value : {outcome.makespan, outcome.lemma1, outcome.makespan / outcome.lemma1 - 1,
                                   1.0 * outcome.beta, watch.seconds()}) {
          std::array<char, 32> digits{','};
          out.write(digits.data(), std::to_chars(&digits[1], digits.end(), value).ptr - digits.data());
        }
        out << ",,,,,,feasible,done,\n";
      }
    }
  }
  std::filesystem::remove(path);
  per_instance(state, kInstances);
}
BENCHMARK(PlainStudy)->UseRealTime()->Unit(benchmark::kMillisecond);

/// With a second argument of 0, the clock stops before the report.
void Study(benchmark::State& state) {
  while (state.KeepRunning()) {
    const std::filesystem::path folder = scratch();
    const Stopwatch watch;
    double rows_done = 0;
    study({.out = folder,
           .tasks = {120},
           .machines = {10},
           .instances = kInstances,
           .methods = {"paper", "lpt"},
           .bound = Bound::none,
           .threads = static_cast<int>(state.range(0)),
           .callback = [&](const StudyProgress&) { rows_done = watch.seconds(); }});
    state.SetIterationTime(state.range(1) == 0 ? rows_done : watch.seconds());
    std::filesystem::remove_all(folder);
  }
  per_instance(state, kInstances);
}
BENCHMARK(Study)
    ->ArgNames({"threads", "report"})
    ->ArgsProduct({{1, 2}, {0, 1}})
    ->UseManualTime()
    ->Unit(benchmark::kMillisecond);

void BestWholeSplit(benchmark::State& state) {
  const Instance instance = generate({.tasks = 120, .machines = 10});
  const Loads loads = loads_of(instance, ladder(instance).assignment);
  const Instance resized = instance.with_units(state.range(0));
  while (state.KeepRunning()) benchmark::DoNotOptimize(best_whole_split(resized, loads));
}
BENCHMARK(BestWholeSplit)->ArgName("units")->Arg(100)->Arg(1'000'000'000);

/// With 0 threads, a plain loop.
void Trials(benchmark::State& state) {
  const Instance instance = generate({.tasks = 120, .machines = 10});
  const Loads loads = loads_of(instance, ladder(instance).assignment);
  std::vector<double> betas(state.range(0));
  std::iota(betas.begin(), betas.end(), 2);
  with_threads(static_cast<int>(state.range(1)), [&] {
    while (state.KeepRunning()) {
      if (state.range(1) > 0) {
        benchmark::DoNotOptimize(run_trials(instance, loads, betas));
        continue;
      }
      std::vector<double> makespans(betas.size() + 1, ladder_makespan(instance, loads, std::nullopt));
      for (std::size_t j = 0; j < betas.size(); ++j)
        makespans[j + 1] = ladder_makespan(instance, loads, betas[j]);
      benchmark::DoNotOptimize(std::min_element(makespans.begin(), makespans.end()));
    }
  });
}
BENCHMARK(Trials)->ArgNames({"betas", "threads"})->ArgsProduct({{8, 100'000}, {0, 2}})->UseRealTime();

}  // namespace
}  // namespace evenspan
