// Schedules and certificates from files.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "evenspan/results.hpp"
#include "files/formats/certificate_file.hpp"
#include "files/formats/schedule_file.hpp"
#include "problem/verify/schedule.hpp"

namespace evenspan {
namespace {

constexpr double kClaimTolerance = 1e-6;  // Other programs round the makespans that they write.

/// The file's own faults come first. They leave placeholders in the schedule, which must give no figures.
void add_file_violations(const ScheduleFile& file, CheckResult& result) {
  if (file.violations.empty()) return;
  CheckResult failed{.violations = file.violations,
                     .lower_bound = result.certified_bound,
                     .certificate = result.certificate,
                     .certified_bound = result.certified_bound,
                     .certificate_note = result.certificate_note};
  failed.violations.insert(failed.violations.end(), result.violations.begin(), result.violations.end());
  result = std::move(failed);
}

}  // namespace

Schedule read_schedule(const std::string& path, const Instance& instance, bool divisible,
                       const ReadOptions& text) {
  const Text content = load_text(path, text.encoding);
  ScheduleFile file = parse_schedule(content, instance, divisible, text.decimal);
  if (file.violations.empty()) file.violations = find_violations(instance, file.schedule, divisible);
  if (!file.violations.empty())
    content.fail(fmt::format("the schedule is infeasible: {}; evenspan check lists every violation",
                             file.violations[0]));
  return std::move(file.schedule);
}

Certificate certificate_from_json(const std::string& json, const std::string& name) {
  return parse_certificate({name, json});
}

CheckResult check_file(const std::string& path, const Instance& instance, CheckOptions options,
                       const ReadOptions& text, std::vector<std::string>& warnings) {
  const ScheduleFile file =
      parse_schedule(load_text(path, text.encoding), instance, options.divisible, text.decimal);
  if (!file.violations.empty()) options.bound = Bound::none;
  // Real shares beside a certificate for them are a divisible schedule, though the file may not say so.
  const auto real = [](double units) { return units < 1 || units != std::floor(units); };
  options.divisible = file.divisible || (options.certificate && options.certificate->divisible &&
                                         std::ranges::any_of(file.schedule.units, real));
  CheckResult result = check(instance, file.schedule, options);
  add_file_violations(file, result);
  if (file.claimed_makespan && result.makespan &&
      std::abs(*file.claimed_makespan - *result.makespan) > kClaimTolerance * *result.makespan) {
    warnings.push_back(fmt::format("the file gives the makespan as {}, but it is {}", *file.claimed_makespan,
                                   *result.makespan));
  }
  if (result.certified_bound && file.claimed_bound > *result.certified_bound * (1 + kOptimalGap)) {
    warnings.push_back(fmt::format(
        "the file gives the lower bound as {}; the certificate proves {}, and the rest is not verified",
        file.claimed_bound.value_or(0), *result.certified_bound));
  }
  return result;
}

}  // namespace evenspan
