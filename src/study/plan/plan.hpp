// A study's options made whole: its cells, its methods, and the order of its instances.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "evenspan/study.hpp"
#include "problem/model/family.hpp"
#include "solver/solve/methods.hpp"
#include "study/own/own_method.hpp"
#include "study/plan/row.hpp"

namespace evenspan {

/// "100" or "10m".
struct UnitRule {
  std::int64_t count = 0;
  bool per_machine = false;

  std::int64_t units(int machines) const;
  std::string text() const { return std::to_string(count) + (per_machine ? "m" : ""); }
};

/// Rules and ranges of them, such as "100,200" or "2m:10m:2m".
std::vector<UnitRule> parse_unit_rules(std::string_view text);

/// A point of the grid, or one file at one number of units and, if it lists durations, of machines.
struct GridCell {
  int family = -1;  ///< An index into the plan's families; -1 for a file.
  int file = -1;
  int tasks = 0;
  int machines = 0;
  std::optional<UnitRule> units;
};

/// One row of each instance.
struct Run {
  int method;  ///< An index into the plan's method names.
  int repeat;
};

/// What is computed for an instance: a start, which several methods may share, or the search that follows
/// one.
struct Stage {
  int method;  ///< The first that has it.
  int repeat;
  int start = -1;           ///< The stage that a search follows.
  std::vector<int> runs{};  ///< Those that end with it.
};

struct InstanceId {
  std::int64_t number;
  int cell;

  /// The order of the rows.
  auto operator<=>(const InstanceId&) const = default;  // NOLINT(modernize-use-nullptr)
};

/// Methods or the features were added to a study, or methods run again. The rows from before its first change
/// are edition 0.
struct MethodChange {
  std::vector<std::string> before;  ///< Its methods until then.
  std::vector<std::string> redone;
  std::string by;              ///< The build, for people to read.
  std::optional<int> shard{};  ///< If this one alone ran them again. Then no method was added.

  bool features = false;  ///< Whether it added the features.

  bool concerns(std::optional<int> other) const { return !shard || !other || shard == other; }
};

/// A redo that no report has yet seen whole.
struct OpenRedo {
  std::string method;
  std::string fingerprint;  ///< Of what it answered as the redo began. Empty if that tells nothing.

  bool operator==(const OpenRedo&) const = default;
};

struct Plan {
  /// Fills in the preset and the defaults. Throws InputError.
  explicit Plan(StudyOptions given);

  /// Fills the runs and the stages from the methods.
  void lay_out_runs();

  /// Throws InputError unless its own methods and families are there to be called.
  void check_callables() const;

  std::int64_t total() const;
  std::int64_t instances_in(int cell) const {
    return stops.empty() || stops[cell] == 0 ? instances : stops[cell];
  }
  std::optional<int> method_index(std::string_view name) const;
  /// The numbers that ladder.bin keeps for each instance.
  std::size_t trials() const { return method_index("paper") ? options.betas.size() + 1 : 0; }
  ReadOptions read_options(const GridCell& cell) const;
  bool timed() const;
  const Part& part_of(const Stage& stage) const {
    return stage.start < 0 ? methods[stage.method].start : methods[stage.method].last();
  }
  bool is_timed(const Stage& stage) const {
    return part_of(stage).options.time_limit && !part_of(stage).is_constructive();
  }
  /// Whether it ends at a gap to the study's own bound. No other stage depends on the bound that the study
  /// asks for.
  bool stops_at_bound(const Stage& stage) const {
    const Part& part = part_of(stage);
    return part.is_search() && part.options.gap > 0 && !part.proves();
  }
  bool may_use_relaxation() const {
    return std::ranges::any_of(methods, [](const Method& one) {
      return one.start.is_own() || one.start.uses(BuiltIn::Uses::relaxation);
    });
  }
  /// That with which the method starts, or null.
  const OwnMethod* own_of(int method) const {
    return methods[method].start.is_own() ? &own[methods[method].start.own] : nullptr;
  }
  /// For messages.
  std::string name_of(InstanceId id) const;
  /// The command that gives an instance again. `instance` is its number, or its file.
  std::string command_for(const std::string& family, const std::string& instance, int tasks, int machines,
                          std::int64_t units) const;
  std::string command_for(InstanceId id, const Instance& instance) const;
  bool has_bound() const { return options.bound != Bound::none || has_prover(); }
  /// Whether one of its methods proves bounds of its own.
  bool has_prover() const;

  int edition() const { return static_cast<int>(changes.size()); }
  RowFormat row_format_of(int edition) const;
  /// The same study with the methods of an earlier edition.
  Plan as_of(int edition) const;
  /// Whether the method was redone after the one edition and by the other, for that shard or for any.
  bool redone_between(int from, int to, std::string_view method, std::optional<int> shard) const;
  /// For each run, its place among those of another edition; -1 if that has none, or one that was redone
  /// in between.
  std::vector<int> places_in(const Plan& other, std::optional<int> shard) const;

  StudyOptions options;
  ReadOptions reading;         ///< For all of its files.
  std::int64_t instances = 1;  ///< In each cell.
  std::vector<Family> families;
  std::vector<GridCell> cells;
  std::vector<std::string> method_names;
  std::vector<Method> methods;
  std::vector<OwnMethod> own;
  std::vector<Run> runs;
  std::vector<Stage> stages;          ///< A start comes before the searches that follow it.
  std::vector<int> stage_of;          ///< By run: its last.
  std::vector<MethodChange> changes;  ///< These two are from study.json.
  std::vector<OpenRedo> open_redos;
  RowFormat row_format;  ///< A study keeps the columns that it began with.
  /// Under `precision`, from study.json: the instances with which each cell stopped, or 0 if it has not, as
  /// decided on the first `decided` of each.
  std::vector<std::int64_t> stops;
  std::int64_t decided = 0;
  std::vector<std::string> file_hashes;  ///< Set by hash_files(), or from study.json.
  bool separate_bound = false;           ///< Whether the bound needs a run of its own.
  std::optional<double> memory;          ///< In bytes.
  int cores_per_run = 1;                 ///< For each run under a time limit. Set by claim_folder().
};

/// Instances are ordered by number and then by cell, so that more of them only append rows.
/// A shard takes those whose number + cell leaves its remainder, which is an even part of every cell.
class Shard {
 public:
  Shard(const Plan& plan, int index, int count);

  std::int64_t size() const { return size_; }
  InstanceId operator[](std::int64_t place) const;

  static int owner(InstanceId id, int count) { return static_cast<int>((id.number + id.cell) % count); }

 private:
  /// From here on the same cells take turns, until one of them stops.
  struct Stage {
    std::int64_t first_place;
    std::vector<InstanceId> period;  ///< Its instances among the stage's first `count` numbers.
  };

  std::vector<Stage> stages_;
  std::int64_t count_;
  std::int64_t size_ = 0;
};

}  // namespace evenspan
