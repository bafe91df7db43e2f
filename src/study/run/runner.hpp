// What all of a study's runs share: how to get an instance, and how to run a stage on it.
#pragma once

#include <mutex>
#include <set>

#include "solver/solve/session.hpp"
#include "study/own/programs.hpp"
#include "study/plan/row.hpp"
#include "study/store/editions.hpp"

namespace evenspan {

class Runner {
 public:
  /// `stop` ends the methods early; the caller must then drop what they gave.
  Runner(const Plan& plan, const Deadline& stop, Programs& programs);

  /// Throws InputError for a file that cannot be read.
  Instance load(InstanceId id) const;
  bool can_load(InstanceId id) const;
  /// The first few from reading files. No run may be under way.
  const std::set<std::string>& warnings() const { return warnings_; }

  std::optional<std::uint64_t> seed_of(InstanceId id, const Run& run) const;

  /// These run a stage. A failure is an outcome like any other. `trials` gets the ladder's makespans.
  Outcome run_constructive(const Stage& stage, const Materials& materials, std::vector<double>& trials) const;
  Outcome run_own(const Stage& stage, InstanceId id, const Materials& materials) const;
  /// `start` is null unless it follows one. `known` are the study's own bounds, and `found` gets the run's.
  Outcome run_search(const Stage& stage, const Instance& instance, const Outcome* start, const Bounds& known,
                     Bounds& found) const;
  /// What +split makes of a start's outcome.
  Outcome with_split(const Instance& instance, const Outcome& start) const;
  /// All the stages of one run, by themselves.
  Outcome run_alone(int run, InstanceId id, const Materials& materials) const;

  /// Tries the run's start on the study's first instances, up to one that it solves.
  Probe probe(int run) const;

  const Plan& plan;
  const Deadline& stop;
  Programs& programs;
  SolveOptions solving;                    ///< For the study's own bound.
  std::vector<std::string> method_fields;  ///< Their names, as rows have them.
  std::string seed_field = std::to_string(plan.options.seed);
  std::function<void(const std::string&)> on_warning;  ///< Hears each that joins warnings(), one at a time.

 private:
  std::uint64_t own_seed(InstanceId id, int repeat) const;

  mutable std::mutex warnings_lock_;
  mutable std::set<std::string> warnings_;
};

}  // namespace evenspan
