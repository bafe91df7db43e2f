#include "study/plan/plan.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "base/text/ranges.hpp"
#include "base/text/sizes.hpp"
#include "files/formats/instance_reader.hpp"
#include "problem/model/limits.hpp"
#include "solver/solve/solve.hpp"
#include "study/options/shared.hpp"
#include "study/plan/presets.hpp"

namespace evenspan {
namespace {

constexpr double kMaxCells = 1e6;
constexpr double kMaxInstances = 1e13;
constexpr int kMaxRepeats = 100'000;
constexpr int kMaxRuns = 1'000'000;
constexpr int kMaxShards = 100'000;

template <class T>
void refuse_repeats(const std::vector<T>& values, const char* what) {
  std::set<T> seen;
  for (const T& value : values) {
    if (!seen.insert(value).second) throw InputError(fmt::format("{} lists {} twice", what, value));
  }
}

void check_counts(const StudyOptions& options) {
  check_options(shared_with<SolveOptions>(options));
  check_timeout(options.timeout);
  if (options.instances.value_or(1) < 1)
    throw InputError(fmt::format("instances = {} must be 1 or more", options.instances.value_or(1)));
  if (options.repeats < 1 || options.repeats > kMaxRepeats) {
    throw InputError(fmt::format("repeats = {} must lie between 1 and {}", options.repeats, kMaxRepeats));
  }
  if (options.shards < 1 || options.shards > kMaxShards || options.shard < 0 ||
      options.shard >= options.shards) {
    throw InputError(fmt::format("shard {}/{} must be I/K with 0 <= I < K <= {}", options.shard,
                                 options.shards, kMaxShards));
  }
  if (std::find(options.files.begin(), options.files.end(), "-") != options.files.end()) {
    throw InputError("a study cannot read standard input, since it must find its files again to resume");
  }
  refuse_repeats(options.files, "files");
  refuse_repeats(options.tasks, "tasks");
  refuse_repeats(options.machines, "machines");
  refuse_repeats(options.family, "family");
}

void check_precision(const Plan& plan) {
  const StudyOptions& options = plan.options;
  if (!options.precision) return;
  if (!(*options.precision > 0 && std::isfinite(*options.precision)))
    throw InputError(
        fmt::format("precision = {} must be a fraction above 0, such as 0.01 for one percentage point",
                    *options.precision));
  if (!options.files.empty())
    throw InputError("precision draws more instances as it needs them, so it takes a grid and no files");
  if (!plan.has_bound())
    throw InputError("precision is that of the gap to the continuous bound; leave out bound = none");
  if (options.shards > 1)
    throw InputError(
        "precision cannot go with shards, since no share sees all of a cell's rows. Run it in one process, "
        "or give each of several studies some of the cells");
}

/// An own method that the list does not name runs plain, after the others. So it does where the list has
/// nothing of it but its name.
void name_methods(Plan& plan) {
  StudyOptions& options = plan.options;
  const std::vector<OwnName> names = names_of(plan.own);
  std::vector<std::string> all;
  std::vector<std::string> last;
  for (int own = 0; own < std::ssize(names); ++own) {
    const std::string& name = all.emplace_back(names[own].name);
    // Version 1.0 had only the preset's methods, so a study's own may bear a later one's name.
    if (trimmed(name).empty() || utf8_prefix(name) < name.size() ||
        std::ranges::count(kPaperPreset, name) > 0)
      throw InputError(fmt::format("the custom method {} needs a name of its own, in UTF-8", shown(name)));
    if (std::ranges::none_of(options.methods, [&](const std::string& spelling) {
          return spelling != name && own_start(spelling, names) == own;
        }))
      last.push_back(name);
  }
  refuse_repeats(all, "methods");
  std::erase_if(options.methods, [&](const std::string& name) { return std::ranges::count(last, name) > 0; });
  plan.method_names = options.methods;
  plan.method_names.insert(plan.method_names.end(), last.begin(), last.end());
  if (options.methods.empty() && !options.preset.empty())
    options.methods = last;  // Or else the preset would fill it.
  refuse_repeats(plan.method_names, "methods");
}

/// An own method's name stands for all that start with it.
void expand_redos(Plan& plan) {
  std::vector<std::string> expanded;
  for (const std::string& name : plan.options.redo) {
    const std::size_t before = expanded.size();
    for (int method = 0; method < std::ssize(plan.methods); ++method) {
      if (plan.method_names[method] == name ||
          (plan.own_of(method) != nullptr && plan.own_of(method)->name == name))
        expanded.push_back(plan.method_names[method]);
    }
    if (expanded.size() == before)
      throw InputError(fmt::format("redo names {}, which is none of this study's methods", shown(name)));
  }
  plan.options.redo = std::move(expanded);
}

void add_methods(Plan& plan) {
  const StudyOptions& options = plan.options;
  plan.own = own_methods(options.custom_methods, options.commands, options.workers);
  name_methods(plan);
  const auto usual = shared_with<SolveOptions>(options);
  const std::vector<OwnName> names = names_of(plan.own);
  for (const std::string& name : plan.method_names) plan.methods.emplace_back(name, usual, names);
  for (const OwnMethod& own : plan.own) {
    if (own.needs_time_limit && !options.time_limit)
      throw InputError(
          fmt::format("the command {} takes {{time_limit}}, so give a time limit", shown(own.name)));
  }
  plan.lay_out_runs();
  expand_redos(plan);
  if (options.certify && !plan.has_bound())
    throw InputError("certify needs a bound; leave out bound = none, or add the method exact");
}

void add_cells(Plan& plan) {
  StudyOptions& options = plan.options;
  std::vector<std::optional<UnitRule>> rules;
  if (!options.units.empty()) {
    for (const UnitRule& rule :
         parse_unit_rules(fmt::to_string(fmt::join(std::exchange(options.units, {}), ","))))
      options.units.push_back(rules.emplace_back(rule).value_or(rule).text());
  }
  refuse_repeats(options.units, "units");
  if (rules.empty()) rules.emplace_back();
  const auto size = [](const auto& list) { return static_cast<double>(list.size()); };
  const double count = size(rules) * (size(options.files) * std::max(1.0, size(options.machines)) +
                                      size(options.family) * size(options.tasks) * size(options.machines));
  if (count > kMaxCells || count * static_cast<double>(plan.instances) > kMaxInstances) {
    throw InputError(
        fmt::format("{} cells of {} instances pass the limit of {:.0f} cells or {:.0f} instances", count,
                    plan.instances, kMaxCells, kMaxInstances));
  }
  for (int file = 0; file < std::ssize(options.files); ++file) {
    for (const int machines : options.machines.empty() ? std::vector<int>(1) : options.machines) {
      if (!options.machines.empty()) check_size(1, machines);
      for (const auto& rule : rules) plan.cells.push_back({-1, file, 0, machines, rule});
      if (file == 0) check_read_options(plan.read_options(plan.cells.back()));
    }
  }
  for (const std::string& name : options.family) {
    const auto custom = std::ranges::find(options.custom_families, name, &CustomFamily::name);
    if (std::ranges::count(options.custom_families, name, &CustomFamily::name) > 1)
      throw InputError(fmt::format("custom_families has {} twice", shown(name)));
    plan.families.push_back(custom != options.custom_families.end()
                                ? Family(*custom, options.barred)
                                : Family(name, options.a_range, options.b_range, options.barred));
    for (const int tasks : options.tasks) {
      for (const int machines : options.machines) {
        check_size(tasks, machines);
        std::set<std::int64_t> seen;  // "20" and "10m" are one cell on two machines.
        for (const auto& rule : rules) {
          const std::int64_t units = rule.value_or(UnitRule{}).units(machines);
          check_units(units, machines);
          check_limits(options.min_units, options.max_units, machines, units);
          if (seen.insert(units).second)
            plan.cells.push_back({static_cast<int>(plan.families.size()) - 1, -1, tasks, machines, rule});
        }
      }
    }
  }
}

}  // namespace

std::int64_t UnitRule::units(int machines) const {
  if (!per_machine) return count;
  if (count > kMaxUnits / machines)
    throw InputError(
        fmt::format("units = {} on {} machines passes the limit of {}", text(), machines, kMaxUnits));
  return count * machines;
}

std::vector<UnitRule> parse_unit_rules(std::string_view text) {
  std::vector<UnitRule> rules;
  for (const std::string_view entry : split_at(text, ',')) {
    const std::vector<std::string_view> parts = split_at(entry, ':');
    const bool per_machine = parts[0].ends_with('m');
    std::string plain;
    for (std::size_t j = 0; j < parts.size(); ++j) {
      const bool marked = parts[j].ends_with('m');
      if (marked != per_machine && (j < 2 || marked))
        throw InputError(fmt::format("units: {} mixes counts with and without m", shown(entry)));
      plain.append(j > 0 ? ":" : "")
          .append(parts[j] == "m" ? "1" : parts[j].substr(0, parts[j].size() - (marked ? 1 : 0)));
    }
    for (const std::int64_t count : parse_whole_list(plain, "units", kMaxCells)) {
      if (count < 1) throw InputError(fmt::format("units: {} must be 1 or more", count));
      rules.push_back({count, per_machine});
    }
    if (static_cast<double>(rules.size()) > kMaxCells)
      throw InputError(fmt::format("units: the list has more than {:.0f} values", kMaxCells));
  }
  return rules;
}

Plan::Plan(StudyOptions given) : options(std::move(given)) {
  fill_defaults(options);
  check_counts(options);
  instances = options.instances.value_or(1);
  reading = shared_with<ReadOptions>(options);
  if (!options.memory.empty()) memory = parse_bytes(options.memory, "memory");
  add_methods(*this);
  check_precision(*this);
  add_cells(*this);
  if (options.precision) stops.resize(cells.size());
  row_format = row_format.with_features(options.features);
}

void Plan::check_callables() const {
  for (const OwnMethod& method : own) method.check_callable();
  for (const CustomFamily& family : options.custom_families) {
    if (!family.draw)
      throw InputError(fmt::format("the custom family \"{}\" has nothing to call", family.name));
  }
}

std::int64_t Plan::total() const {
  std::int64_t count = 0;
  for (int cell = 0; cell < std::ssize(cells); ++cell) count += instances_in(cell);
  return count;
}

void Plan::lay_out_runs() {
  runs.clear();
  stages.clear();
  stage_of.clear();
  std::map<std::pair<std::string, int>, int> starts;
  for (int method = 0; method < std::ssize(methods); ++method) {
    const Part& start = methods[method].start;
    for (int repeat = 0; repeat < (methods[method].randomised() ? options.repeats : 1); ++repeat) {
      const int start_repeat = start.randomised ? repeat : 0;
      const auto [first, is_new] = starts.try_emplace({start.spelling, start_repeat}, stages.size());
      if (is_new) stages.push_back({method, start_repeat});
      if (methods[method].search) stages.push_back({method, repeat, first->second});
      stage_of.push_back(methods[method].search ? static_cast<int>(stages.size()) - 1 : first->second);
      stages[stage_of.back()].runs.push_back(static_cast<int>(runs.size()));
      runs.push_back({method, repeat});
    }
    if (std::ssize(runs) > kMaxRuns)
      throw InputError(fmt::format("methods times repeats pass the limit of {} runs an instance", kMaxRuns));
  }
  // With settings of its own, exact need not go as far as the study's bound should.
  separate_bound = options.bound != Bound::none &&
                   (!method_index("exact") || std::ranges::any_of(stages, [&](const Stage& stage) {
                     return part_of(stage).options.gap > 0;
                   }));
}

bool Plan::timed() const {
  return std::ranges::any_of(
      stages, [&](const Stage& stage) { return part_of(stage).options.time_limit.has_value(); });
}

std::string Plan::name_of(InstanceId id) const {
  const GridCell& cell = cells[id.cell];
  const std::string units =
      cell.units
          ? fmt::format(" with {} units",
                        cell.file < 0 ? std::to_string(cell.units->units(cell.machines)) : cell.units->text())
          : "";
  if (cell.file >= 0) return options.files[cell.file] + units;
  return fmt::format("instance {} of {} {}x{}{}", id.number, options.family[cell.family], cell.tasks,
                     cell.machines, units);
}

RowFormat Plan::row_format_of(int edition) const {
  const bool later = std::any_of(changes.begin() + edition, changes.end(),
                                 [](const MethodChange& change) { return change.features; });
  return later ? row_format.with_features(false) : row_format;
}

std::optional<int> Plan::method_index(std::string_view name) const {
  const auto found = std::find(method_names.begin(), method_names.end(), name);
  return found == method_names.end() ? std::nullopt
                                     : std::optional(static_cast<int>(found - method_names.begin()));
}

bool Plan::has_prover() const {
  return std::ranges::any_of(methods, [](const Method& method) { return method.start.proves(); });
}

ReadOptions Plan::read_options(const GridCell& cell) const {
  ReadOptions own = reading;
  if (cell.machines > 0) own.machines = cell.machines;
  return own;
}

Plan Plan::as_of(int edition) const {
  Plan earlier = *this;
  if (edition == this->edition()) return earlier;
  earlier.method_names = changes.at(edition).before;
  earlier.methods.clear();
  for (const std::string& name : earlier.method_names)
    earlier.methods.push_back(methods[method_index(name).value_or(0)]);
  earlier.row_format = row_format_of(edition);
  earlier.options.features = earlier.row_format.has_features();
  earlier.options.redo.clear();
  earlier.changes.resize(edition);
  earlier.lay_out_runs();
  return earlier;
}

bool Plan::redone_between(int from, int to, std::string_view method, std::optional<int> shard) const {
  return std::any_of(changes.begin() + from, changes.begin() + std::max(from, to),
                     [&](const MethodChange& change) {
                       return change.concerns(shard) && std::ranges::count(change.redone, method) > 0;
                     });
}

std::vector<int> Plan::places_in(const Plan& other, std::optional<int> shard) const {
  const auto [earlier, later] =
      edition() < other.edition() ? std::pair(this, &other) : std::pair(&other, this);
  std::vector<int> firsts(method_names.size(), -1);
  for (int place = 0; place < std::ssize(other.runs); ++place) {
    if (other.runs[place].repeat > 0) continue;
    const std::string& name = other.method_names[other.runs[place].method];
    const std::optional<int> method = method_index(name);
    if (method && !later->redone_between(earlier->edition(), later->edition(), name, shard))
      firsts[*method] = place;
  }
  std::vector<int> places;
  places.reserve(runs.size());
  for (const Run& run : runs) places.push_back(firsts[run.method] < 0 ? -1 : firsts[run.method] + run.repeat);
  return places;
}

}  // namespace evenspan
