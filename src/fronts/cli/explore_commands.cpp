// worst and frontier.
#include <utility>

#include "base/text/output_file.hpp"
#include "base/text/text.hpp"
#include "fronts/cli/commands.hpp"
#include "fronts/cli/terminal.hpp"

namespace evenspan::cli {

int run_worst(CommandLine& line) {
  WorstOptions options;
  std::string units, out, html;
  if (!line.parse(
          {options_of(options),
           {new_units_option(units), {"out", &out, "FILE", "write the instance here"}, html_option(html)}}))
    return 0;
  if (options.tasks == 0 || options.machines == 0 || out.empty())
    throw InputError("worst needs --tasks, --machines and --out");
  options.units = units_for(units, options.machines);
  const std::vector<std::string>& programs = options.commands.empty() ? options.workers : options.commands;
  if (options.method.empty() && !programs.empty())
    options.method = trimmed(programs[0].substr(0, programs[0].find('=')));
  try_outputs({out, html});
  options.interrupted = catch_interrupts();
  const WorstResult result = worst(options);
  for (const std::string& warning : result.warnings) warn(warning);
  write(result.instance, out);
  if (out != "-") print(line.json() ? to_json(result) : to_text(options, result));
  if (!html.empty()) write_file(html, to_html(options, result));
  return 0;
}

int run_frontier(CommandLine& line) {
  constexpr std::int64_t kAnyUnits = 1'000'000'000'000;  // The frontier sets its own.
  FrontierOptions options;
  InstanceFlags input{{.units = kAnyUnits, .machines = 1}};
  std::string out, html;
  if (!line.parse({options_of(options),
                   {{"out", &out, "FILE", "write the points: CSV if the name ends in .csv, else JSON"},
                    html_option(html)},
                   input.options()}))
    return 0;
  if (options.units.empty() && (options.machines.empty() || line.has("speeds")))
    throw InputError(
        "frontier needs --units FROM:TO, or --machines FROM:TO for a list of durations on identical "
        "machines");
  if (!options.units.empty()) {
    input.reading.machines.reset();
    if (!options.machines.empty())
      assign({"machines", &input.reading.machines}, std::exchange(options.machines, {}));
  }
  const Instance instance = input.read(line.operands()[0]);
  try_outputs({out, html});
  options.interrupted = catch_interrupts();
  Frontier result = frontier(instance, options);
  for (const std::string& warning : result.warnings) warn(warning);
  result.warnings.insert(result.warnings.begin(), input.warnings.begin(), input.warnings.end());
  // The frontier sets the machines of a list itself.
  if (!options.machines.empty()) input.summary.erase(input.summary.rfind(" on ")).append(".\n\n");
  if (out != "-") print(line.json() ? to_json(result) : input.summary + to_text(options, result));
  if (!out.empty()) write_file(out, means_csv("", out) ? to_csv(result) : to_json(result));
  if (!html.empty()) write_file(html, to_html(options, result));
  return 0;
}

}  // namespace evenspan::cli
