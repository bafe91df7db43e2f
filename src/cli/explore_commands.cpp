// worst.
#include "cli/commands.hpp"
#include "cli/terminal.hpp"
#include "formats/result_json.hpp"
#include "report/explore_views.hpp"
#include "study/command.hpp"
#include "text/output_file.hpp"

namespace evenspan::cli {

int run_worst(const Flags& flags) {
  const std::optional<int> tasks = flags.count("tasks");
  const std::optional<int> machines = flags.count("machines");
  if (!tasks || !machines || !flags.has("out")) throw InputError("worst needs --tasks, --machines and --out");
  WorstOptions options{.method = flags.text("method"),
                       .versus = flags.text("versus"),
                       .commands = flags.all("command"),
                       .tasks = *tasks,
                       .machines = *machines,
                       .units = units_for(flags.text("units"), *machines),
                       .family = flags.has("family") ? flags.text("family") : WorstOptions().family,
                       .a_range = flags.text("a-range"),
                       .b_range = flags.text("b-range"),
                       .divisible = flags.has("divisible"),
                       .betas = flags.numbers("betas"),
                       .effort = flags.number("effort"),
                       .time_limit = flags.number("time-limit"),
                       .seed = flags.seed(),
                       .threads = flags.threads()};
  if (options.method.empty() && !options.commands.empty())
    options.method = OutsideCommand(options.commands[0]).name();
  for (const char* name : {"out", "html"}) {
    if (flags.has(name)) try_output(flags.text(name));
  }
  options.interrupted = catch_interrupts();
  const WorstResult result = worst(options);
  for (const std::string& warning : result.warnings) warn(warning);
  write(result.instance, flags.text("out"));
  if (flags.text("out") != "-") print(flags.has("json") ? to_json(result) : to_text(options, result));
  if (flags.has("html")) write_file(flags.text("html"), to_html(options, result));
  return 0;
}

}  // namespace evenspan::cli
