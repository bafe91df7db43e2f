// A program written against the headers of version 1.1. It must build and run unchanged on every later one.
// Usage: program FOLDER
#include <cmath>
#include <cstdlib>
#include <evenspan/evenspan.hpp>
#include <filesystem>
#include <fstream>
#include <iostream>

namespace {

void expect(bool holds, int line = __builtin_LINE()) {
  if (holds) return;
  std::cerr << "line " << line << " does not hold\n";
  std::quick_exit(1);
}

// Task 0 is barred from machine 1, which may have at most two units. The fields are given by position.
evenspan::Instance small() {
  return {{3, 2, {3, evenspan::kBarred, 9, 3, 6, 6}, {12, 0, 6, 30, 9, 9}, {}, {}, {}, {1, 1}, {5, 2}}, 5};
}

void solve_and_check(const std::string& folder) {
  const evenspan::Instance instance = small();
  expect(instance.has_bars() && instance.barred(0, 1) && instance.max_units()[1] == 2);
  const evenspan::Result result = evenspan::solve(instance, {.certify = true, .bound_tolerance = 1e-3});
  expect(result.makespan == 16.5 && result.status == evenspan::Status::optimal);
  expect(result.continuous_bound <= result.continuous_upper && evenspan::lower_bound(instance) == 16.5);
  const evenspan::CheckResult checked =
      evenspan::check(instance, {result.assignment, result.units}, {.certificate = result.certificate});
  expect(checked.feasible && evenspan::to_string(checked.certificate) == "verified");
  expect(evenspan::lemma1(instance, result.assignment).makespan == result.lemma1);
  expect(evenspan::ladder(instance, {.betas = {2, 4}}).trials.size() == 2);

  evenspan::write(instance, folder + "/small.json");
  expect(evenspan::read(folder + "/small.json", {.units = 6}).barred(0, 1));
  expect(evenspan::export_model(instance, folder + "/small.mps").variables > 0);
}

void fit(const std::string& folder) {
  std::ofstream(folder + "/timings.csv") << "task,machine,units,seconds\nx,p,1,10\nx,p,2,6\nx,p,4,4\n";
  const evenspan::FitResult fitted =
      evenspan::fit_files({folder + "/timings.csv"}, {.time_column = "seconds"});
  expect(std::abs(fitted.instance.a(0, 0) - 2) < 1e-9 && std::abs(fitted.instance.b(0, 0) - 8) < 1e-9);
  expect(fitted.measurements == 3 && fitted.pairs.size() == 1 && !fitted.pairs[0].rises_after);
}

void explore() {
  const evenspan::Frontier frontier = evenspan::frontier(small(), {.units = "2:6", .deadline = 16.5});
  expect(frontier.least && frontier.least->units == 5 && frontier.least_proved);
  expect(evenspan::worst({.method = "lpt", .tasks = 4, .machines = 2, .effort = 0.01}).ratio >= 1);
}

void study(const std::string& folder) {
  const evenspan::CustomMethod first{"first", [](const evenspan::Instance& instance, std::uint64_t) {
                                       return evenspan::Schedule{std::vector<int>(instance.tasks(), 0)};
                                     }};
  evenspan::StudyOptions options{.out = folder + "/study",
                                 .tasks = {5},
                                 .machines = {2},
                                 .instances = 3,
                                 .methods = {"lpt"},
                                 .trace = true};
  expect(evenspan::study(options).done == 3);
  options.custom_methods = {first};
  expect(evenspan::study(options).failures == 0);
  options.redo = {"first"};
  const evenspan::StudyResult redone = evenspan::study(options);
  expect(redone.done == 3 && evenspan::report(options.out).report == redone.report);
}

}  // namespace

int main(int count, char** words) {
  expect(count == 2);
  const std::string folder = words[1];
  std::filesystem::remove_all(folder + "/study");
  std::filesystem::create_directories(folder);
  solve_and_check(folder);
  fit(folder);
  explore();
  study(folder);
}
