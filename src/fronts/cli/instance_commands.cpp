// generate, features, relax, fit and export, and the reading of an instance.
#include <fmt/format.h>

#include <cstdio>
#include <filesystem>

#include "base/text/output_file.hpp"
#include "base/text/ranges.hpp"
#include "base/text/text.hpp"
#include "fronts/cli/commands.hpp"
#include "fronts/cli/terminal.hpp"

namespace evenspan::cli {
namespace {

/// The files are named by their numbers, with so many digits that they sort.
void write_many(GenerateOptions options, const std::string& numbers, const std::filesystem::path& folder,
                const WriteOptions& writing) {
  if (folder == "-") throw InputError("generate with a range of numbers needs --out FOLDER");
  const std::vector<std::int64_t> all = parse_whole_list(numbers, "--number");
  const std::size_t digits = std::to_string(std::ranges::max(all)).size();
  const char* ending = means_csv(writing.format, "") ? "csv" : "json";
  for (const std::int64_t number : all) {
    options.number = number;
    const Instance instance = generate(options);
    if (std::error_code error; !std::filesystem::create_directories(folder, error) && error)
      throw InputError(fmt::format("{}: cannot make this folder: {}", folder.string(), error.message()));
    write(instance,
          folder / fmt::format(
                       "{}-{}x{}-{:0{}}.{}",
                       options.family.empty() ? "paper" : options.family.substr(0, options.family.find(':')),
                       options.tasks, options.machines, number, digits, ending),
          writing);
  }
}

}  // namespace

std::vector<Option> InstanceFlags::options() {
  std::vector<Option> all = options_of(reading);
  all.insert(all.begin(), {"units", &units, "N",
                           "the units to split, in place of the file's; 10m means ten for each machine"});
  return all;
}

Instance InstanceFlags::read(const std::string& path) {
  reading.warn = [&](const std::string& warning) { warn(warnings.emplace_back(warning)); };
  reading.tell = [&](const std::string& line) { summary = printable(line, line.size()) + "\n\n"; };
  return read_with_units(path, reading, units);
}

void try_outputs(std::initializer_list<std::string> paths) {
  for (const std::string& path : paths) {
    if (std::error_code ignored; !path.empty() && !std::filesystem::is_fifo(path, ignored))
      OutputFile{path};  // NOLINT(bugprone-unused-raii)
  }
}

int run_generate(CommandLine& line) {
  GenerateOptions options;
  WriteOptions writing;
  std::string numbers = "0", units, out = "-";
  if (!line.parse(
          {{{"number", &numbers, "I",
             "which instance to write: a row's instance column (default 0); FROM:TO writes many"}},
           options_of(options),
           {new_units_option(units),
            {"out", &out, "FILE", "write the instance here, not to standard output; for many, a folder"}},
           options_of(writing)}))
    return 0;
  if (options.tasks == 0 || options.machines == 0) throw InputError("generate needs --tasks and --machines");
  options.units = units_for(units, options.machines);
  if (numbers.find_first_of(":,") != std::string::npos) {
    write_many(options, numbers, out, writing);
  } else {
    assign({"number", &options.number}, numbers);
    write(generate(options), out, writing);
  }
  if (means_csv(writing.format, out) && (line.has("min-units") || line.has("max-units")))
    warn("CSV does not keep the limits on units; JSON does");
  return 0;
}

int run_features(CommandLine& line) {
  InstanceFlags input;
  if (!line.parse({input.options()})) return 0;
  const Features found = features(input.read(line.operands()[0]));
  print(line.json() ? to_json(found) : input.summary + to_text(found));
  return 0;
}

int run_relax(CommandLine& line) {
  RelaxOptions options;
  InstanceFlags input;
  if (!line.parse({options_of(options), input.options()})) return 0;
  const Instance instance = input.read(line.operands()[0]);
  options.interrupted = catch_interrupts();
  const Relaxation relaxation = relax(instance, options);
  print(line.json() ? to_json(relaxation) : input.summary + to_text(instance, relaxation));
  return 0;
}

int run_fit(CommandLine& line) {
  FitOptions options;
  WriteOptions writing;
  std::string units, out = "-", html;
  if (!line.parse({options_of(options),
                   {{"units", &units, "N",
                     "the instance's units; by default the sum of each machine's most measured"},
                    {"out", &out, "FILE", "write the instance here, not to standard output"},
                    html_option(html)},
                   options_of(writing)}))
    return 0;
  try_outputs({html});
  FitResult result = fit_files(line.operands(), options);
  for (const std::string& warning : result.warnings) warn(warning);
  if (const auto count = units_for(units, result.instance.machines()))
    result.instance = result.instance.with_units(*count);
  write(result.instance, out, writing);
  if (out == "-") {
    std::fputs(to_text(result).c_str(), stderr);
  } else {
    print(line.json() ? to_json(result) : to_text(result));
  }
  if (!html.empty()) write_file(html, to_html(result));
  if (means_csv(writing.format, out))
    warn("CSV keeps neither the units nor the measured ranges and limits; JSON keeps them all");
  return 0;
}

int run_export(CommandLine& line) {
  ExportOptions options;
  InstanceFlags input;
  std::string out = "-";
  if (!line.parse(
          {{{"out", &out, "FILE", "write the model here, not to standard output"}},
           options_of(options),
           {{"instance-format", &input.reading.format, "F", "what --format is to the other commands"}},
           input.options()}))
    return 0;
  if (line.json() && out == "-")
    throw InputError("export --json needs --out, since the model itself is not JSON");
  const ExportResult result = export_model(input.read(line.operands()[0]), out, options);
  if (line.json()) print(to_json(result));
  if (result.scale != 1)
    warn(fmt::format("times are scaled for the solvers' tolerances: the makespan is T x {}", result.scale));
  return 0;
}

}  // namespace evenspan::cli
