// The readers of schedules, in JSON and in CSV.
#include "files/formats/schedule_file.hpp"
#include "fuzz.hpp"
#include "problem/verify/schedule.hpp"

void evenspan::fuzz::run(std::string_view bytes) {
  static const Instance instance({2, 2, {1, 2, 3, 4}, {1, 0, 1, 1}, {"cut", "1"}, {"north", "south"}}, 5);
  const ScheduleFile file = parse_schedule(text_of(bytes), instance, false, "");
  find_violations(instance, file.schedule, file.divisible);
}
