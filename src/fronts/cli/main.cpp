#include <fmt/format.h>

#include <array>
#include <csignal>

#include "base/text/text.hpp"
#include "fronts/cli/commands.hpp"
#include "fronts/cli/terminal.hpp"

namespace evenspan::cli {
namespace {

constexpr std::array<Command, 14> kCommands = {{
    {"solve", "FILE [flags]", 1, 1, "Find one schedule, with its bounds and gap",
     "examples/workshop.json --time-limit 5 --html schedule.html", run_solve},
    {"ladder", "FILE [flags]", 1, 1,
     "Show the equal split and each β beside Lemma 1 and the best whole split",
     "examples/workshop.json --betas 2:10:0.5", run_ladder},
    {"study", "[FILE...] --out DIR [flags]", 0, SIZE_MAX,
     "Run many methods on many instances, generated or read from files",
     "--tasks 30:90:30 --machines 4,8 --units 10m --methods paper,search --out runs/grid", run_study},
    {"score", "[FILE...] [flags]", 0, SIZE_MAX,
     "Give one method's gap on a study's instances as one number, and write nothing",
     "--tasks 60 --machines 4,8 --methods paper:fill=off+split", run_score},
    {"status", "DIR [flags]", 1, 1, "Say how far a running or stopped study is", "runs/grid", run_status},
    {"report", "DIR [flags]", 1, 1, "Gather a study's results, and write its tables and plots", "runs/grid",
     run_report},
    {"worst", "--method M --tasks N --machines M --out FILE [flags]", 0, 0,
     "Search for the instance on which a method does worst",
     "--method paper --tasks 8 --machines 3 --out worst.json --html worst.html", run_worst},
    {"frontier", "FILE --units FROM:TO[:STEP] [flags]", 1, 1,
     "Show how the makespan falls with more units, or how few meet a deadline",
     "examples/workshop.json --units 4:40 --html frontier.html", run_frontier},
    {"generate", "--tasks N --machines M [flags]", 0, 0, "Write the instance that a study's row came from",
     "--tasks 60 --machines 4 --number 7 --out instance.json", run_generate},
    {"features", "FILE [flags]", 1, 1, "Show what kind of instance a file holds", "examples/workshop.json",
     run_features},
    {"relax", "FILE [flags]", 1, 1, "Give the continuous relaxation's fractions, units and prices",
     "examples/workshop.json --json", run_relax},
    {"check", "FILE SCHEDULE [flags]", 2, 2, "Check a schedule from any source, and give its gaps",
     "examples/workshop.json examples/workshop-schedule.csv", run_check},
    {"fit", "TIMINGS... [flags]", 1, SIZE_MAX, "Make an instance from measured run times",
     "examples/timings.csv --units-column cores --out instance.json", run_fit},
    {"export", "FILE [flags]", 1, 1, "Write the problem as a MILP for other solvers",
     "examples/workshop.json --out model.mps", run_export},
}};

std::string overview() {
  std::string text =
      "evenspan assigns tasks to machines and splits a resource among them, so that all work ends "
      "early.\n\nUsage: evenspan COMMAND [flags]\n\n";
  for (const Command& command : kCommands) text += fmt::format("  {:<10}{}\n", command.name, command.job);
  return text +
         "\nevenspan COMMAND --help lists a command's flags, and evenspan --version gives the version.\n"
         "Exit codes: 0 done, 1 a check or the run failed, 2 bad input or usage, 128 + the signal after an "
         "interrupt.\n\n"
         "Example:\n  evenspan study --preset paper --out runs/paper\n";
}

int run(const std::vector<std::string>& arguments) {
  if (arguments.empty()) {
    std::fputs(overview().c_str(), stderr);
    return 2;
  }
  const std::string& name = arguments[0];
  if (name == "--help" || name == "-h" || name == "help" || name == "--version") {
    print(name == "--version" ? fmt::format("evenspan {}\n", version()) : overview());
    return 0;
  }
  for (const Command& command : kCommands) {
    if (name != command.name) continue;
    CommandLine line(command, {arguments.begin() + 1, arguments.end()});
    return command.run(line);
  }
  throw InputError(fmt::format("unknown command {}; see evenspan --help", shown(name)));
}

}  // namespace
}  // namespace evenspan::cli

int main(int count, char** arguments) {
  using namespace evenspan::cli;
  std::signal(SIGXFSZ, SIG_IGN);  // A file size limit then fails the write, as a full disk does.
  try {
    return exit_code(run({arguments + 1, arguments + count}));
  } catch (const evenspan::InputError& error) {
    tell(error.what());
    return 2;
  } catch (const std::bad_alloc&) {
    tell("out of memory");
  } catch (const std::exception& error) {
    tell(error.what());
  }
  return exit_code(1);
}
