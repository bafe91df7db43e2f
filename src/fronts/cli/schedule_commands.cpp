// solve, ladder and check.
#include <cstdio>

#include "base/text/output_file.hpp"
#include "base/text/text.hpp"
#include "fronts/cli/commands.hpp"
#include "fronts/cli/terminal.hpp"

namespace evenspan::cli {

int run_solve(CommandLine& line) {
  SolveOptions options;
  InstanceFlags input;
  std::string start, certificate, out, html;
  bool verbose = false;
  if (!line.parse({options_of(options),
                   {{"start", &start, "SCHEDULE", "improve this schedule; the result is never worse"},
                    {"certificate", &certificate, "FILE", "write a certificate that proves the whole bound"},
                    {"out", &out, "FILE", "write the schedule: CSV if the name ends in .csv, else JSON"},
                    html_option(html),
                    {"verbose", &verbose, "", "show the run's counters and the seconds of its phases"}},
                   input.options()}))
    return 0;
  options.certify = !certificate.empty();
  if (!options.method.starts_with("exact") && options.bound == Bound::none && options.certify)
    throw InputError("--certificate needs a bound; leave out --bound none");
  const Instance instance = input.read(line.operands()[0]);
  if (!start.empty()) options.start = read_schedule(start, instance, options.divisible, input.reading);
  try_outputs({out, certificate, html});

  StatusLine status;
  options.callback = [&](const Progress& progress) {
    status.show(progress);
    return true;
  };
  options.interrupted = catch_interrupts();
  Result result = solve(instance, options);
  status.clear();

  for (const std::string& warning : result.warnings) warn(warning);
  result.warnings.insert(result.warnings.begin(), input.warnings.begin(), input.warnings.end());
  if (out != "-") print(line.json() ? to_json(instance, result) : input.summary + to_text(instance, result));
  if (verbose && (line.json() || out == "-")) {
    std::fputs(to_text(result.statistics).c_str(), stderr);
  } else if (verbose) {
    print("\n" + to_text(result.statistics));
  }
  if (!out.empty())
    write_file(out, means_csv("", out) ? to_csv(instance, result) : to_json(instance, result));
  if (options.certify && result.certificate) write_file(certificate, to_json(instance, *result.certificate));
  if (!html.empty()) write_file(html, to_html(instance, result));
  return 0;
}

int run_ladder(CommandLine& line) {
  LadderOptions options;
  InstanceFlags input;
  std::string html;
  if (!line.parse({options_of(options), {html_option(html)}, input.options()})) return 0;
  const Instance instance = input.read(line.operands()[0]);
  const Ladder result = ladder(instance, options);
  print(line.json() ? to_json(instance, result) : input.summary + to_text(result));
  if (!html.empty()) write_file(html, to_html(result));
  return 0;
}

int run_check(CommandLine& line) {
  CheckOptions options;
  InstanceFlags input;
  std::string certificate;
  if (!line.parse({{{"certificate", &certificate, "FILE", "verify this certificate too"}},
                   options_of(options),
                   input.options()}))
    return 0;
  const Instance instance = input.read(line.operands()[0]);
  if (!certificate.empty()) {
    const Text text = load_text(certificate);
    options.certificate = certificate_from_json(text.content, text.name);
  }
  // A schedule that is still being typed or piped in must not hold up Ctrl-C, so the handler waits for the
  // work.
  options.interrupted = [] {
    static const Interrupted caught = catch_interrupts();
    return caught();
  };
  StatusLine status;
  options.callback = [&](double part) { status.show_verified(part); };
  std::vector<std::string> warnings;
  const CheckResult result = check_file(line.operands()[1], instance, options, input.reading, warnings);
  status.clear();
  print(line.json() ? to_json(result) : input.summary + to_text(result));
  for (const std::string& warning : warnings) warn(warning);
  const bool certified =
      result.certificate == Verification::absent || result.certificate == Verification::verified;
  return result.feasible && certified ? 0 : 1;
}

}  // namespace evenspan::cli
