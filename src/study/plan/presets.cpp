#include "study/plan/presets.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text/text.hpp"
#include "problem/split/ladder.hpp"

namespace evenspan {
namespace {

/// Each switch alone; steps 4 and 5 left out; those with step 6 changed too; and the same with the best
/// split.
constexpr std::array kStepsPreset = {"paper",
                                     "paper:head=off",
                                     "paper:fill=round-robin",
                                     "paper:fill=off",
                                     "paper:place=earliest-end",
                                     "paper:equal=off",
                                     "paper:head=off:fill=off",
                                     "paper:head=off:place=earliest-end",
                                     "paper:fill=off:place=earliest-end",
                                     "paper:head=off:fill=off:place=earliest-end",
                                     "paper+split",
                                     "paper:head=off:fill=off:place=earliest-end+split",
                                     "round"};

template <class T>
void fill(std::vector<T>& values, std::vector<T> usual) {
  if (values.empty()) values = std::move(usual);
}

void fill_space_preset(StudyOptions& options) {
  constexpr std::int64_t kInstances = 500;
  options.features = true;
  fill(options.methods, {"paper", "lpt"});
  if (!options.files.empty()) return;
  // The second has the nearly like machines, which are a small corner of the first.
  fill(options.family, {"gamma:task_cv=0~1:machine_cv=0~1:noise_cv=0~1:b_mean=0~300:coupling=0~1",
                        "gamma:task_cv=0~1:machine_cv=0~0.2:noise_cv=0~0.2:b_mean=0~300:coupling=0~1",
                        "paper", "uniform", "identical", "task-correlated", "machine-correlated"});
  fill(options.tasks, {24, 60, 150});
  fill(options.machines, {3, 6, 12});
  fill(options.units, {"2m", "10m", "50m"});
  if (!options.precision) options.instances = options.instances.value_or(kInstances);
}

}  // namespace

void fill_defaults(StudyOptions& options) {
  const bool preset = options.preset == "paper" || options.preset == "steps";
  if (options.preset == "space") {
    fill_space_preset(options);
  } else if (!preset && !options.preset.empty()) {
    throw InputError(
        fmt::format("unknown preset {}; the presets are paper, space and steps", shown(options.preset)));
  }
  if (options.preset == "paper") fill(options.methods, {kPaperPreset.begin(), kPaperPreset.end()});
  if (options.preset == "steps") fill(options.methods, {kStepsPreset.begin(), kStepsPreset.end()});
  for (const CustomFamily& custom : options.custom_families) {
    if (std::ranges::count(options.family, custom.name) == 0) options.family.push_back(custom.name);
  }
  if (options.custom_methods.empty() && options.commands.empty() && options.workers.empty())
    fill(options.methods, {"paper", "lpt", "search"});
  const std::span<const double> betas = betas_or_default({});
  fill(options.betas, {betas.begin(), betas.end()});
  if (!options.files.empty()) {
    if (!options.tasks.empty() || !options.family.empty() || options.instances || !options.a_range.empty() ||
        !options.b_range.empty() || options.barred != 0) {
      throw InputError(
          "a study takes files or a grid, not both; with files, leave out tasks, family, instances, barred "
          "and the ranges");
    }
    return;
  }
  if (!options.rows.empty() || !options.columns.empty() || !options.shape.empty() ||
      !options.speeds.empty() || !options.missing.empty() || !options.copies.empty() ||
      !options.format.empty())
    throw InputError(
        "format, rows, columns, shape, speeds, copies and missing say how to read files, and this study has "
        "none");
  if (preset) fill(options.tasks, {30, 60, 90, 120});
  if (preset) fill(options.machines, {2, 4, 6, 8, 10});
  if (options.tasks.empty() || options.machines.empty()) {
    throw InputError("a study needs instance files, a grid (--tasks and --machines) or --preset paper");
  }
  fill(options.units, {"10m"});
  fill(options.family, {"paper"});
  options.instances = options.instances.value_or(options.precision ? 1000 : 30);
}

}  // namespace evenspan
