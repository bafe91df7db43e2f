// generate(), read(), write(), export_model() and fit().
#include <fmt/format.h>

#include "evenspan/options.hpp"
#include "evenspan/results.hpp"
#include "files/fit/fit.hpp"
#include "files/formats/instance_reader.hpp"
#include "files/formats/instance_writer.hpp"
#include "files/formats/milp.hpp"
#include "problem/model/family.hpp"
#include "problem/model/limits.hpp"
#include "solver/construct/greedy.hpp"
#include "study/plan/plan.hpp"

namespace evenspan {

Instance generate(const GenerateOptions& options) {
  check_size(options.tasks, options.machines);
  const std::int64_t units = options.units.value_or(std::int64_t{10} * options.machines);
  check_units(units, options.machines);
  if (options.number < 0)
    throw InputError(fmt::format("number = {} is negative; instances count from 0", options.number));
  const Family family(options.family, options.a_range, options.b_range, options.barred);
  return family.draw({.tasks = options.tasks,
                      .machines = options.machines,
                      .min_units = options.min_units,
                      .max_units = options.max_units},
                     units, options.seed, options.number);
}

std::optional<std::int64_t> units_for(const std::string& rule, int machines) {
  if (rule.empty()) return std::nullopt;
  const std::vector<UnitRule> rules = parse_unit_rules(rule);
  if (rules.size() != 1) throw InputError("--units takes one value here; only a study takes a list");
  return rules[0].units(machines);
}

Instance read_with_units(const std::string& path, const ReadOptions& options, const std::string& rule) {
  const Text text = load_text(path, options.encoding);
  ParsedInstance parsed = parse_instance(text, options);
  const std::optional<std::int64_t> units = rule.empty() ? options.units : units_for(rule, parsed.machines());
  return finish_instance(text, std::move(parsed), units, options);
}

Instance read(const std::string& path, const ReadOptions& options) {
  return read_with_units(path, options, {});
}

Instance instance_from_json(const std::string& json, const std::string& name) {
  const Text text{name, json};
  return finish_instance(text, parse_instance_object(text, {}), std::nullopt);
}

void write(const Instance& instance, const std::string& path, const WriteOptions& options) {
  const bool csv = means_csv(options.format, path);
  OutputFile out(path);
  csv ? write_instance_csv(instance, out) : write_instance_json(instance, out);
  out.commit();
}

ExportResult export_model(const Instance& instance, const std::string& path, const ExportOptions& options) {
  const bool mps = choose_format(options.format, path, "lp", "mps") == "mps";
  const Milp model = milp_of(instance, greedy_assignment(instance), options.formulation);
  OutputFile out(path);
  mps ? write_mps(model, out) : write_lp(model, out);
  out.commit();
  return {std::ssize(model.variables), std::ssize(model.rows), model.scale};
}

FitResult fit(const std::string& path, const FitOptions& options) {
  return fit_files({path}, options);
}

FitResult fit_files(const std::vector<std::string>& paths, const FitOptions& options) {
  return fit_timings(load_timings(paths, options), options);
}

}  // namespace evenspan
