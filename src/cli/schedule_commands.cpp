// solve, ladder and check.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "cli/commands.hpp"
#include "cli/terminal.hpp"
#include "io/certificate_file.hpp"
#include "io/output_file.hpp"
#include "io/result_json.hpp"
#include "io/schedule_file.hpp"
#include "report/views.hpp"
#include "solve/solve.hpp"
#include "verify/schedule.hpp"

namespace evenspan::cli {
namespace {

Schedule read_start(const Flags& flags, const Instance& instance) {
  const Text text = load_text(flags.text("start"), flags.text("encoding"));
  ScheduleFile file = parse_schedule(text, instance, flags.has("divisible"), flags.text("decimal"));
  if (file.violations.empty())
    file.violations = find_violations(instance, file.schedule, flags.has("divisible"));
  if (!file.violations.empty())
    text.fail(fmt::format("the schedule is infeasible: {}; evenspan check lists every violation",
                          file.violations[0]));
  return std::move(file.schedule);
}

/// Finds out before a long run that its result could not be saved.
void try_outputs(const Flags& flags) {
  for (const char* name : {"out", "certificate", "html"}) {
    const std::filesystem::path path = flags.text(name);
    std::error_code ignored;
    if (flags.has(name) && !std::filesystem::is_fifo(path, ignored))
      OutputFile{path};  // NOLINT(bugprone-unused-raii)
  }
}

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

int run_solve(const Flags& flags) {
  StatusLine status;
  SolveOptions options{.method = flags.has("method") ? flags.text("method") : SolveOptions().method,
                       .divisible = flags.has("divisible"),
                       .bound = flags.bound().value_or(Bound::full),
                       .betas = flags.numbers("betas"),
                       .effort = flags.number("effort"),
                       .time_limit = flags.number("time-limit"),
                       .gap = flags.number("gap").value_or(0),
                       .certify = flags.has("certificate"),
                       .seed = flags.seed(),
                       .threads = flags.threads()};
  if (parse_method(options.method) != Method::exact && options.bound == Bound::none &&
      flags.has("certificate")) {
    throw InputError("--certificate needs a bound; leave out --bound none");
  }
  std::vector<std::string> from_reading;
  const Instance instance = read_instance(flags, &from_reading);
  if (flags.has("start")) options.start = read_start(flags, instance);
  try_outputs(flags);
  options.callback = [&](const Progress& progress) {
    status.show(progress);
    return true;
  };
  options.interrupted = catch_interrupts();
  Result result = solve(instance, options);
  status.clear();
  for (const std::string& warning : result.warnings) warn(warning);
  result.warnings.insert(result.warnings.begin(), from_reading.begin(), from_reading.end());
  if (flags.text("out") != "-")
    print(flags.has("json") ? to_json(instance, result) : to_text(instance, result));
  if (flags.has("out")) {
    write_file(flags.text("out"), format_flag(flags, "json", "csv") == "csv"
                                      ? schedule_csv(instance, result.assignment, result.units)
                                      : to_json(instance, result));
  }
  if (flags.has("certificate") && result.certificate)
    write_file(flags.text("certificate"), certificate_json(instance, *result.certificate));
  if (flags.has("html")) write_file(flags.text("html"), to_html(instance, result));
  return 0;
}

int run_ladder(const Flags& flags) {
  const LadderOptions options{flags.numbers("betas"), flags.threads()};
  const Instance instance = read_instance(flags);
  const Ladder result = ladder(instance, options);
  print(flags.has("json") ? to_json(instance, result) : to_text(result));
  if (flags.has("html")) write_file(flags.text("html"), to_html(result));
  return 0;
}

int run_check(const Flags& flags) {
  const Instance instance = read_instance(flags);
  const ScheduleFile file = parse_schedule(load_text(flags.operands()[1], flags.text("encoding")), instance,
                                           flags.has("divisible"), flags.text("decimal"));
  CheckOptions options{.divisible = file.divisible,
                       .bound = file.violations.empty() ? flags.bound() : Bound::none,
                       .effort = flags.number("effort"),
                       .time_limit = flags.number("time-limit"),
                       .seed = flags.seed(),
                       .threads = flags.threads()};
  if (flags.has("certificate")) options.certificate = parse_certificate(load_text(flags.text("certificate")));
  // Real shares beside a certificate for them are a divisible schedule, though the file may not say so.
  const auto real = [](double units) { return units < 1 || units != std::floor(units); };
  options.divisible |=
      options.certificate && options.certificate->divisible && std::ranges::any_of(file.schedule.units, real);
  options.interrupted = catch_interrupts();
  CheckResult result = check(instance, file.schedule, options);
  add_file_violations(file, result);
  print(flags.has("json") ? to_json(result) : to_text(result));
  if (file.claimed_makespan && result.makespan &&
      std::abs(*file.claimed_makespan - *result.makespan) > 1e-6 * *result.makespan) {
    tell(fmt::format("warning: the file gives the makespan as {}, but it is {}", *file.claimed_makespan,
                     *result.makespan));
  }
  if (result.certified_bound && file.claimed_bound > *result.certified_bound * (1 + kOptimalGap)) {
    tell(
        fmt::format("the file gives the lower bound as {}; the certificate proves {}, and the rest, from "
                    "branching, is not verified",
                    file.claimed_bound.value_or(0), *result.certified_bound));
  }
  return result.feasible &&
                 (result.certificate == Verification::absent || result.certificate == Verification::verified)
             ? 0
             : 1;
}

}  // namespace evenspan::cli
