// generate, fit and export, and the reading of an instance.
#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/terminal.hpp"
#include "fit/fit.hpp"
#include "formats/result_json.hpp"
#include "report/fit_view.hpp"
#include "text/output_file.hpp"

namespace evenspan::cli {
namespace {

std::string out_path(const Flags& flags) {
  return flags.has("out") ? flags.text("out") : "-";
}

bool writes_csv(const Flags& flags) {
  return choose_format(flags.text("format"), out_path(flags), "json", "csv") == "csv";
}

}  // namespace

ReadOptions read_options(const Flags& flags) {
  return {.encoding = flags.text("encoding"),
          .decimal = flags.text("decimal"),
          .rows = flags.text("rows"),
          .columns = flags.words("columns"),
          .shape = flags.text("shape"),
          .speeds = flags.numbers("speeds"),
          .missing = flags.text("missing"),
          .min_units = flags.limits("min-units"),
          .max_units = flags.limits("max-units")};
}

Instance read_instance(const Flags& flags, std::vector<std::string>* warnings) {
  ReadOptions options = read_options(flags);
  options.machines = flags.count("machines");
  options.warn = [&](const std::string& warning) {
    warn(warning);
    if (warnings != nullptr) warnings->push_back(warning);
  };
  return read_with_units(flags.operands()[0], options, flags.text("units"));
}

int run_generate(const Flags& flags) {
  const std::optional<int> tasks = flags.count("tasks");
  const std::optional<int> machines = flags.count("machines");
  if (!tasks || !machines) throw InputError("generate needs --tasks and --machines");
  const Instance instance =
      generate({*tasks, *machines, units_for(flags.text("units"), *machines),
                flags.has("family") ? flags.text("family") : GenerateOptions().family,
                flags.whole("number").value_or(0), flags.seed(), flags.text("a-range"), flags.text("b-range"),
                flags.number("barred").value_or(0), flags.limits("min-units"), flags.limits("max-units")});
  write(instance, out_path(flags), {flags.text("format")});
  if (writes_csv(flags) && (flags.has("min-units") || flags.has("max-units")))
    warn("CSV does not keep the limits on units; JSON does");
  return 0;
}

int run_fit(const Flags& flags) {
  const FitOptions options{flags.text("task-column"),  flags.text("machine-column"),
                           flags.text("units-column"), flags.text("time-column"),
                           flags.text("encoding"),     flags.text("decimal"),
                           flags.text("missing")};
  if (flags.has("html")) try_output(flags.text("html"));
  const Timings timings = load_timings(flags.operands(), options);
  FitResult result = fit_timings(timings, options);
  for (const std::string& warning : result.warnings) warn(warning);
  if (const auto units = units_for(flags.text("units"), result.instance.machines()))
    result.instance = result.instance.with_units(*units);
  write(result.instance, out_path(flags), {flags.text("format")});
  if (out_path(flags) == "-") {
    std::fputs(to_text(result).c_str(), stderr);
  } else {
    print(flags.has("json") ? to_json(result) : to_text(result));
  }
  if (flags.has("html")) write_file(flags.text("html"), fit_page(result, timings));
  if (writes_csv(flags))
    warn("CSV keeps neither the units nor the measured ranges and limits; JSON keeps them all");
  return 0;
}

int run_export(const Flags& flags) {
  if (flags.has("json") && out_path(flags) == "-")
    throw InputError("export --json needs --out, since the model itself is not JSON");
  const ExportResult result =
      export_model(read_instance(flags), out_path(flags), {flags.text("format"), flags.text("formulation")});
  if (flags.has("json")) print(to_json(result));
  if (result.scale != 1)
    warn(fmt::format("times are scaled for the solvers' tolerances: the makespan is T x {}", result.scale));
  return 0;
}

}  // namespace evenspan::cli
