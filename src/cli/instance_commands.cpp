// generate, fit and export, and the reading of an instance.
#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/fit_view.hpp"
#include "cli/terminal.hpp"
#include "io/instance_reader.hpp"
#include "io/instance_writer.hpp"
#include "io/milp.hpp"
#include "study/plan.hpp"

namespace evenspan::cli {
namespace {

std::string out_path(const Flags& flags) {
  return flags.has("out") ? flags.text("out") : "-";
}

void write_instance(const Flags& flags, const Instance& instance) {
  const bool csv = format_flag(flags, "json", "csv") == "csv";
  OutputFile out(out_path(flags));
  csv ? write_instance_csv(instance, out) : write_instance_json(instance, out);
  out.commit();
}

}  // namespace

std::optional<std::int64_t> units_flag(const Flags& flags, int machines) {
  if (!flags.has("units")) return std::nullopt;
  const std::vector<UnitRule> rules = parse_unit_rules(flags.text("units"));
  if (rules.size() != 1) throw InputError("--units takes one value here; only a study takes a list");
  return rules[0].units(machines);
}

std::string format_flag(const Flags& flags, const std::string& usual, const std::string& other) {
  if (!flags.has("format")) return lower_case(flags.text("out")).ends_with("." + other) ? other : usual;
  std::string format = lower_case(flags.text("format"));
  if (format != usual && format != other)
    throw InputError(fmt::format("--format: {} is neither {} nor {}", shown(format), usual, other));
  return format;
}

Instance read_instance(const Flags& flags, std::vector<std::string>* warnings) {
  const ReadOptions options{.decimal = flags.text("decimal"),
                            .rows = flags.text("rows"),
                            .columns = flags.words("columns"),
                            .shape = flags.text("shape"),
                            .machines = flags.count("machines"),
                            .speeds = flags.numbers("speeds"),
                            .warn = [&](const std::string& warning) {
                              warn(warning);
                              if (warnings != nullptr) warnings->push_back(warning);
                            }};
  const Text text = load_text(flags.operands()[0], flags.text("encoding"));
  ParsedInstance parsed = parse_instance(text, options);
  const std::optional<std::int64_t> units = units_flag(flags, parsed.data.machines);
  return finish_instance(text, std::move(parsed), units);
}

int run_generate(const Flags& flags) {
  const std::optional<int> tasks = flags.count("tasks");
  const std::optional<int> machines = flags.count("machines");
  if (!tasks || !machines) throw InputError("generate needs --tasks and --machines");
  write_instance(flags, generate({*tasks, *machines, units_flag(flags, *machines),
                                  flags.has("family") ? flags.text("family") : GenerateOptions().family,
                                  flags.whole("number").value_or(0), flags.seed(), flags.text("a-range"),
                                  flags.text("b-range")}));
  return 0;
}

int run_fit(const Flags& flags) {
  Fit fit = fit_timings(load_text(flags.operands()[0], flags.text("encoding")),
                        {flags.text("task-column"), flags.text("machine-column"), flags.text("units-column"),
                         flags.text("time-column"), flags.text("decimal")});
  if (const auto units = units_flag(flags, fit.instance.machines()))
    fit.instance = fit.instance.with_units(*units);
  write_instance(flags, fit.instance);
  if (out_path(flags) == "-") {
    std::fputs(to_text(fit).c_str(), stderr);
  } else {
    print(flags.has("json") ? to_json(fit) : to_text(fit));
  }
  if (format_flag(flags, "json", "csv") == "csv")
    tell("warning: CSV keeps neither the units nor the measured ranges; JSON keeps both");
  return 0;
}

int run_export(const Flags& flags) {
  if (flags.has("json") && out_path(flags) == "-")
    throw InputError("export --json needs --out, since the model itself is not JSON");
  const bool mps = format_flag(flags, "lp", "mps") == "mps";
  const LinearModel model = milp_of(read_instance(flags), flags.text("formulation"));
  OutputFile out(out_path(flags));
  mps ? write_mps(model, out) : write_lp(model, out);
  out.commit();
  if (flags.has("json"))
    print(fmt::format("{{\"variables\": {}, \"rows\": {}, \"scale\": {}}}\n", model.variables.size(),
                      model.rows.size(), model.scale));
  if (model.scale != 1)
    warn(fmt::format("times are scaled for the solvers' tolerances: the makespan is T x {}", model.scale));
  return 0;
}

}  // namespace evenspan::cli
