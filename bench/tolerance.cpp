// Counts the tiny instances on which the continuous bound misses its tolerance. It calls the public interface
// alone. Usage: evenspan_tolerance [COUNT [FIRST_SEED [TOLERANCE]]]
#include <cstdio>
#include <string>

#include "evenspan/solve.hpp"
#include "spread_instance.hpp"

int main(int count, char** words) {
  const int instances = count > 1 ? std::stoi(words[1]) : 20'000;
  const int first = count > 2 ? std::stoi(words[2]) : 1'000'000;
  evenspan::SolveOptions options{.method = "greedy", .bound = evenspan::Bound::continuous, .threads = 1};
  if (count > 3) options.bound_tolerance = std::stod(words[3]);
  int misses = 0;
  for (int seed = first; seed < first + instances; ++seed) {
    const evenspan::Result result = evenspan::solve(evenspan::spread_instance(seed), options);
    const double lower = result.continuous_bound.value_or(0);
    const double upper = result.continuous_upper.value_or(HUGE_VAL);
    if (upper <= lower * (1 + options.bound_tolerance)) continue;
    std::printf("seed %d: %.9g to %.9g\n", seed, lower, upper);
    ++misses;
  }
  std::printf("The tolerance was missed on %d of %d instances.\n", misses, instances);
}
