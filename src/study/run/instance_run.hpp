// One instance of a study, from loading it to its rows.
#pragma once

#include "study/run/runner.hpp"
#include "study/store/instances.hpp"

namespace evenspan {

/// What the rows of an edition hold of the plan's runs.
struct Growth {
  Growth(const Plan& plan, const Plan& before);

  const Plan& before;
  std::vector<int> places;  ///< Of each run among those rows; -1 for one to run.
  bool unseen_optimum;      ///< Whether their optimum may come from a schedule that has no row.
  bool adds_features;
  bool same_runs;  ///< Whether those rows are the plan's as they stand.
};

/// An instance to run, with what is stored of it. That is kept, but for failures of the surroundings.
struct Pending {
  InstanceId id;
  const Growth* growth = nullptr;  ///< From its edition; null if nothing is stored.
  StoredInstance stored{};

  /// A quick look: true only if there is nothing to run.
  bool is_whole() const { return growth != nullptr && growth->same_runs && !has_failure(stored[kRows]); }
};

/// A stage that takes long enough to be a job of its own, by its place in the plan; or the full bound.
using Step = int;
inline constexpr Step kBoundStep = -1;

inline bool is_timed(const Plan& plan, Step step) {
  return step == kBoundStep ? plan.options.time_limit.has_value() : plan.is_timed(plan.stages[step]);
}

/// Null unless the step is a run of one.
inline const OwnMethod* own_of(const Plan& plan, Step step) {
  return step == kBoundStep || plan.stages[step].start >= 0 ? nullptr : plan.own_of(plan.stages[step].method);
}

class InstanceRun {
 public:
  /// Loads the instance, and does all but the steps. A file that cannot be read gives failed rows, or throws
  /// InputError if the instance has stored rows and methods to add. The stored bytes must outlive this.
  InstanceRun(const Runner& runner, const Pending& pending);

  InstanceId id() const { return pending_.id; }
  /// Null if there was nothing to run on it.
  const Instance* instance() const { return instance_ ? &*instance_ : nullptr; }
  /// In rising order.
  const std::vector<Step>& steps() const { return steps_; }
  /// Whether the step cannot start before one of these, which are in rising order, has ended.
  bool awaits(Step step, std::span<const Step> others) const;
  /// Different steps may run at once.
  void run(Step step);
  /// That of one of the user's own methods, once it has run. Empty unless it failed.
  const std::string& error_of(Step step) const { return starts_[step].error; }

  /// Appends its part of each stream. `unfinished` steps, which may be running, become failures to try again.
  void append_to(Block& block, std::span<const Step> unfinished = {}) const;

 private:
  bool kept(std::size_t run) const { return !places_.empty() && places_[run] >= 0; }
  /// False if it leaves nothing to run.
  bool take_stored();
  /// Which stages the runs that are not kept need.
  std::vector<bool> wanted_stages() const;
  void run_quick(const std::vector<bool>& wanted);
  /// Gives the stage's outcome to the runs that end with it.
  void hand_out(int stage, Outcome outcome);
  void run_bound();
  Materials materials(const TaskList* list = nullptr) {
    return {*instance(), *relaxation_, runner_.stop, list};  // NOLINT(bugprone-unchecked-optional-access)
  }
  std::vector<bool> finished_stages(std::span<const Step> unfinished, bool& with_bounds) const;
  /// `rejection` gets the checker's, if it rejects the bound's proof.
  Knowledge knowledge(const std::vector<bool>& finished, std::string& rejection) const;
  void write(const std::vector<const Outcome*>& outcomes, const Knowledge& known, Block& block) const;

  const Runner& runner_;
  const Plan& plan_;
  Pending pending_;
  bool unchanged_ = false;
  std::optional<Instance> instance_;
  std::optional<SharedRelaxation> relaxation_;
  std::vector<Step> steps_;
  std::vector<Outcome> outcomes_;  ///< By run.
  std::vector<Outcome> starts_;    ///< By stage, where there are steps; only for starts.
  std::vector<Bounds> found_;      ///< Likewise, for searches.
  Bounds bound_;                   ///< The study's own.
  double unseen_ = kInfinity;      ///< The makespan of a schedule that was met on the way to it.
  std::vector<double> trials_;     ///< Each trial's makespan over Lemma 1, less 1.
  Features features_;

  std::vector<int> places_;  ///< From here on, what is stored.
  std::array<std::vector<std::string_view>, kStreams> lines_;
  Knowledge stored_knowledge_;
};

}  // namespace evenspan
