// Every option, once. A row serves each kind of options that has a field of its name.
#include <fmt/format.h>

#include "evenspan/options.hpp"
#include "files/formats/instance_reader.hpp"
#include "problem/model/family.hpp"
#include "solver/solve/methods.hpp"

#define EVENSPAN_OPTION(key, placeholder, meaning, ...) \
  if constexpr (requires { options.key; })              \
  all.push_back({.name = #key, .field = &options.key, .value = (placeholder), .help = (meaning), __VA_ARGS__})

namespace evenspan {

// study.json has its keys in this order.
template <class Options>
std::vector<Option> options_of(Options& options) {
  using Form = Option::Form;
  [[maybe_unused]] constexpr bool kStudy = std::same_as<Options, StudyOptions>;
  [[maybe_unused]] constexpr bool kCheck = std::same_as<Options, CheckOptions>;
  [[maybe_unused]] constexpr bool kRead = std::same_as<Options, ReadOptions>;
  [[maybe_unused]] constexpr bool kWorst = std::same_as<Options, WorstOptions>;
  [[maybe_unused]] constexpr bool kFrontier = std::same_as<Options, FrontierOptions>;
  [[maybe_unused]] constexpr bool kExport = std::same_as<Options, ExportOptions>;
  [[maybe_unused]] constexpr const char* kGrammar =
      ", each with any settings, +split or +search, as in paper:fill=off+search:effort=0.1";
  std::vector<Option> all;
  // clang-format off
  EVENSPAN_OPTION(out, "DIR", kStudy ? "the study's folder; the same command resumes it, and one with more methods adds them"
                                     : "write this report there, and leave the study's own alone",
                  .stored = false);
  EVENSPAN_OPTION(method, "M", kWorst ? "the method to test: one of " + method_names() + " or your own" + kGrammar
                                      : "one of " + method_names() + kGrammar + "; by default exact");
  EVENSPAN_OPTION(versus, "M", "compare with this method, not with the optimum");
  EVENSPAN_OPTION(preset, "P", "paper: the paper's grid, with seven methods. space: his heuristic and LPT on all kinds of instances. "
                  "steps: his steps, switched on and off");
  EVENSPAN_OPTION(files, "FILE", "instance files, in place of a grid", .form = Form::each, .flag = false);
  EVENSPAN_OPTION(task_column, "NAME,...", "the columns that together name a task (default task); file is the file's name");
  EVENSPAN_OPTION(machine_column, "NAME,...", "the same for a machine (default machine)");
  EVENSPAN_OPTION(units_column, "NAME", "the column of unit counts (default units)");
  EVENSPAN_OPTION(time_column, "NAME", "the column of measured times (default time, or seconds)");
  EVENSPAN_OPTION(encoding, "E", "the input's encoding, such as windows-1250, where it cannot be told");
  EVENSPAN_OPTION(decimal, "D", "the input's decimal mark, point or comma, where it cannot be told");
  EVENSPAN_OPTION(family, kStudy ? "F,..." : "F", (kStudy ? "any of " : "one of ") + Family::names() +
                  ", the last with any settings as in gamma:noise_cv=0.05~1; by default paper");
  EVENSPAN_OPTION(tasks, kStudy ? "N,..." : "N", kStudy ? "numbers of tasks; ranges as FROM:TO:STEP" : "the number of tasks");
  EVENSPAN_OPTION(machines, kStudy ? "M,..." : kFrontier ? "FROM:TO[:STEP]" : "M",
                  kStudy      ? "numbers of machines, of a grid or for files that list durations"
                  : kFrontier ? "for a list of durations: the counts of identical machines"
                  : kRead     ? "for a list of durations, or the times of one machine: this many like machines"
                              : "the number of machines");
  EVENSPAN_OPTION(units, kStudy ? "N,..." : "FROM:TO[:STEP]",
                  kStudy      ? "the units to split; 10m, the default for a grid, means ten for each machine"
                  : kFrontier ? "the counts of units, or a list of them; 10m means ten for each machine"
                              : "the units to split",
                  .flag = kStudy || kFrontier);
  EVENSPAN_OPTION(a_range, "R", "draw a from FROM:TO or FROM:TO:STEP, in place of the family's range");
  EVENSPAN_OPTION(b_range, "R", "the same for b");
  EVENSPAN_OPTION(instances, "C", "instances in each cell (default 30); raise it to extend a study");
  EVENSPAN_OPTION(number, "I", "which instance to write: a row's instance column (default 0)");
  EVENSPAN_OPTION(methods, "M,...", kStudy ? "any of " + method_names() + " or your own" + kGrammar + "; by default paper,lpt,search"
                                           : "only these methods, in this order");
  EVENSPAN_OPTION(redo, "M,...", "run these methods of a stored study again", .stored = false);
  EVENSPAN_OPTION(deadline, "T", "find the least count with which all work ends by T");
  EVENSPAN_OPTION(divisible, "", "let the units be real numbers");
  EVENSPAN_OPTION(bound, "B",
                  kStudy   ? "the strongest bound to compute: none, continuous (the default) or full"
                  : kCheck ? "the solver's bound to show: none, continuous or full; by default full, or none with a certificate"
                           : "the strongest bound to compute: none, continuous or full (the default)");
  EVENSPAN_OPTION(betas, "B,...", "the ladder's trials, each above 1; by default 3:24:3");
  EVENSPAN_OPTION(effort, "X", "scale the work budget (default 1); results then depend on input, flags and seed alone");
  EVENSPAN_OPTION(time_limit, "S", fmt::format("seconds for {}; without --effort, it lifts the work budget",
                                               kWorst ? "all of it" : kFrontier ? "one point" : "one method on one instance"));
  EVENSPAN_OPTION(gap, "G", "stop at this proved gap, a fraction");
  EVENSPAN_OPTION(repeats, "R", "run each randomised method R times on each instance");
  EVENSPAN_OPTION(keep_schedules, "", "store the schedules too");
  EVENSPAN_OPTION(seed, "S", "the random seed (default 1)");
  EVENSPAN_OPTION(shard, "I", "run this share, from 0,", .flag = false, .stored = false);
  EVENSPAN_OPTION(shards, "K", "of so many", .flag = false);
  EVENSPAN_OPTION(rows, "R", "what the rows of a table or a bare matrix are: tasks or machines");
  EVENSPAN_OPTION(columns, "NAME,...", "the columns of a table that hold times; the rest are ignored");
  EVENSPAN_OPTION(shape, "NxM", "the tasks and machines of a bare run of numbers, task by task");
  EVENSPAN_OPTION(speeds, "S,...", "for a list of durations: a machine for each speed, where a task takes duration / speed");
  EVENSPAN_OPTION(bound_tolerance, "G", "how far apart the two sides of the continuous bound may be: 1e-6 to 0.1, by default 1e-4");
  EVENSPAN_OPTION(certify, "", kStudy ? "have the checker verify each instance's bound"
                                      : "record the branching, so that the certificate proves the whole bound",
                  .flag = kStudy);
  EVENSPAN_OPTION(commands, "NAME=...", "an outside program as a method, with its arguments, in which {instance}, {seed}, "
                  "{time_limit} and its settings' keys stand for their values; may be repeated", .form = Form::each);
  EVENSPAN_OPTION(workers, "NAME=...", "a program that stays alive and answers one instance after another, such as "
                  "'mine=python -m evenspan.worker FILE.py:FUNCTION'; may be repeated", .form = Form::each);
  EVENSPAN_OPTION(timeout, "S", "the most seconds that a method of your own may take on one instance; no part of a study's plan", .stored = false);
  EVENSPAN_OPTION(trace, "", "keep each improvement's time and makespan, and plot them");
  EVENSPAN_OPTION(barred, "SHARE", "bar this share of the pairs at random, as far as each task keeps a machine");
  EVENSPAN_OPTION(missing, "barred", "an empty cell, NA, NaN, -1 or an absent pair means that the task cannot run there");
  EVENSPAN_OPTION(min_units, "N,...", "the least units: one number for all machines, or one for each", .form = Form::minima);
  EVENSPAN_OPTION(max_units, "N,...", "the most units, likewise; inf means no limit", .form = Form::maxima);
  EVENSPAN_OPTION(copies, "C,...", "so many of each machine of a file: one number for all, or one for each");
  EVENSPAN_OPTION(features, "", "add each instance's features as columns, also to a finished study, and map them in the report");
  EVENSPAN_OPTION(precision, "E", "stop a cell once each mean gap to the continuous bound is known to within E, a fraction; "
                  "--instances is then the most (default 1000)");
  EVENSPAN_OPTION(marks, "PATH", "show this instance, or the instances of this study, on the map; may be repeated",
                  .form = Form::each, .stored = false);
  EVENSPAN_OPTION(focus, "M", "the method that the report is about; by default the first of your own, else paper, else the first",
                  .stored = false);
  EVENSPAN_OPTION(baseline, "M", "the method to beat; by default lpt for paper, and else the best of the others", .stored = false);
  EVENSPAN_OPTION(labels, "M=TEXT", "a method's name in print; may be repeated", .form = Form::each);
  EVENSPAN_OPTION(pdf, "", "write each plot as PDF too, without its title");
  EVENSPAN_OPTION(format, "F", kExport          ? "lp or mps; by default as --out ends, else lp"
                               : kRead || kStudy ? "the instance's format, which turns all guessing off: " + format_names()
                                                 : "json or csv; by default as --out ends, else json");
  EVENSPAN_OPTION(formulation, "F", "bits, levels, bits+cuts or levels+cuts");
  EVENSPAN_OPTION(dry_run, "", "check the plan against its folder and files, and run nothing", .stored = false);
  EVENSPAN_OPTION(estimate, "", "time a small sample, say what the rest of the study would take, and store nothing", .stored = false);
  EVENSPAN_OPTION(memory, "SIZE", "start runs only while they fit in this, such as 8G; by default what the system allows", .stored = false);
  EVENSPAN_OPTION(threads, "T", "by default, the cores that this process may use", .stored = false);
  // clang-format on
  return all;
}

template std::vector<Option> options_of(CheckOptions&);
template std::vector<Option> options_of(ExportOptions&);
template std::vector<Option> options_of(FitOptions&);
template std::vector<Option> options_of(FrontierOptions&);
template std::vector<Option> options_of(GenerateOptions&);
template std::vector<Option> options_of(LadderOptions&);
template std::vector<Option> options_of(ReadOptions&);
template std::vector<Option> options_of(RelaxOptions&);
template std::vector<Option> options_of(ReportOptions&);
template std::vector<Option> options_of(SolveOptions&);
template std::vector<Option> options_of(StudyOptions&);
template std::vector<Option> options_of(WorstOptions&);
template std::vector<Option> options_of(WriteOptions&);

}  // namespace evenspan
