// solve, ladder and check.
#include "cli/commands.hpp"
#include "cli/terminal.hpp"
#include "formats/certificate_file.hpp"
#include "formats/result_json.hpp"
#include "report/views.hpp"
#include "solve/methods.hpp"
#include "text/output_file.hpp"

namespace evenspan::cli {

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
                       .threads = flags.threads(),
                       .bound_tolerance = flags.number("bound-tolerance").value_or(kBoundTolerance)};
  if (!parse_method(options.method).proves() && options.bound == Bound::none && flags.has("certificate")) {
    throw InputError("--certificate needs a bound; leave out --bound none");
  }
  std::vector<std::string> from_reading;
  const Instance instance = read_instance(flags, &from_reading);
  if (flags.has("start"))
    options.start = read_schedule(flags.text("start"), instance, options.divisible, read_options(flags));
  for (const char* name : {"out", "certificate", "html"}) {
    if (flags.has(name)) try_output(flags.text(name));
  }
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
  if (flags.has("verbose") && (flags.has("json") || flags.text("out") == "-")) {
    std::fputs(statistics_text(result).c_str(), stderr);
  } else if (flags.has("verbose")) {
    print("\n" + statistics_text(result));
  }
  if (flags.has("out")) write_schedule(flags.text("out"), instance, result);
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
  CheckOptions options{.divisible = flags.has("divisible"),
                       .bound = flags.bound(),
                       .effort = flags.number("effort"),
                       .time_limit = flags.number("time-limit"),
                       .seed = flags.seed(),
                       .threads = flags.threads(),
                       .bound_tolerance = flags.number("bound-tolerance").value_or(kBoundTolerance)};
  if (flags.has("certificate")) options.certificate = read_certificate(flags.text("certificate"));
  // A schedule that is still being typed or piped in must not hold up Ctrl-C, so the handler waits for the
  // work.
  options.interrupted = [] {
    static const Interrupted caught = catch_interrupts();
    return caught();
  };
  StatusLine status;
  options.callback = [&](double part) { status.show_verified(part); };
  std::vector<std::string> warnings;
  const CheckResult result =
      check_file(flags.operands()[1], instance, options, read_options(flags), warnings);
  status.clear();
  print(flags.has("json") ? to_json(result) : to_text(result));
  for (const std::string& warning : warnings) warn(warning);
  return result.feasible &&
                 (result.certificate == Verification::absent || result.certificate == Verification::verified)
             ? 0
             : 1;
}

}  // namespace evenspan::cli
