// A program written against the headers of version 1.2. It must build and run unchanged on every later one.
// Usage: program FOLDER
#include <cstdlib>
#include <evenspan/evenspan.hpp>
#include <evenspan/options.hpp>
#include <filesystem>
#include <iostream>

namespace {

void require(bool holds, int line = __builtin_LINE()) {
  if (!holds) std::cerr << "the check in line " << line << " fails\n";
  if (!holds) std::quick_exit(1);
}

// Two copies of one machine and one of another. The fields are given by position.
void solve_copies(const std::string& path) {
  const evenspan::Instance kinds({3, 2, {4, 8, 4, 8, 2, 4}, {}, {}, {}, {}, {}, {}, {}, {2, 1}}, 3);
  require(kinds.machines() == 3 && kinds.original(1) == 0 && kinds.data().copies.size() == 2);
  const evenspan::Result solved = evenspan::solve(kinds, {.certify = true});
  require(solved.makespan == 4 && evenspan::features(kinds).tasks_per_machine == 1);
  const evenspan::Schedule schedule{solved.assignment, solved.units};
  require(evenspan::check(kinds, schedule, {.certificate = solved.certificate}).certified_bound > 3.99);
  evenspan::write(kinds, path);
  require(evenspan::read(path, {.units = 6, .copies = {2}}).machines() == 6);
}

void map_a_family(const std::string& folder, const std::string& mark) {
  const evenspan::CustomFamily steps{"steps", [](int tasks, int machines, std::uint64_t seed) {
                                       evenspan::InstanceData data{tasks, machines};
                                       for (int j = 0; j < tasks * machines; ++j)
                                         data.a.push_back(static_cast<double>(1 + (seed >> j) % 7));
                                       return data;
                                     }};
  std::int64_t told = 0;
  evenspan::StudyOptions options{.out = folder,
                                 .tasks = {5},
                                 .machines = {2},
                                 .methods = {"paper:betas=2", "lpt"},
                                 .callback =
                                     [&](const evenspan::StudyProgress& progress) {
                                       const auto [done, total] = std::pair(progress.done, progress.total);
                                       told = done <= total ? done : -1;
                                     },
                                 .custom_families = {steps},
                                 .features = true,
                                 .precision = 0.5};
  const evenspan::StudyResult result = evenspan::study(options);
  require(result.done == 60 && told == 60 && !result.summary.empty());
  require(evenspan::report(folder, {1, {}, {mark}}).report == result.report);
  require(evenspan::options_of(options)[0].name == "out");
}

}  // namespace

int main(int count, char** words) {
  require(count == 2);
  const std::string folder = words[1];
  std::filesystem::remove_all(folder);
  std::filesystem::create_directories(folder);
  solve_copies(folder + "/kinds.json");
  map_a_family(folder + "/study", folder + "/kinds.json");
}
