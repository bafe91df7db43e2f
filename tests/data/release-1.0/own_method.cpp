// Measures a method of your own against the optimum. Usage: own_method DIR
#include <evenspan/evenspan.hpp>

#include <iostream>

namespace {

// Each task goes where its serial time is least. Leaving the units empty asks for their best split.
evenspan::Schedule least_serial(const evenspan::Instance& instance, std::uint64_t /*seed*/) {
  evenspan::Schedule schedule;
  for (int i = 0; i < instance.tasks(); ++i) {
    int best = 0;
    for (int k = 1; k < instance.machines(); ++k) {
      if (instance.a(i, k) < instance.a(i, best)) best = k;
    }
    schedule.assignment.push_back(best);
  }
  return schedule;
}

}  // namespace

int main(int count, char** arguments) try {
  const evenspan::StudyResult result = evenspan::study({
      .out = count > 1 ? arguments[1] : "runs/own",
      .tasks = {30, 60},
      .machines = {4},
      .instances = 10,
      .methods = {"paper", "exact"},
      .custom_methods = {{"least-serial", least_serial}},
  });
  std::cout << result.summary;
  return result.failures == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
