// What all of a study's runs share: how to get an instance, and how to call a method on it.
#pragma once

#include <mutex>
#include <set>

#include "plan/row.hpp"
#include "solve/session.hpp"
#include "store/editions.hpp"

namespace evenspan {

class Runner {
 public:
  /// `stop` ends the methods early; the caller must then drop what they gave.
  Runner(const Plan& plan, const Deadline& stop);

  /// Throws InputError for a file that cannot be read.
  Instance load(InstanceId id) const;
  bool can_load(InstanceId id) const;
  /// The first few from reading files. No run may be under way.
  const std::set<std::string>& warnings() const { return warnings_; }

  std::optional<std::uint64_t> seed_of(InstanceId id, const Run& run) const;
  /// A failure is an outcome like any other.
  Outcome run_own(const Instance& instance, InstanceId id, const Run& run) const;
  /// `known` are the study's own bounds, and `found` gets the run's.
  Outcome run_search(const Instance& instance, const Run& run, const Bounds& known, Bounds& found) const;
  Probe probe(const std::string& method) const;

  const Plan& plan;
  const Deadline& stop;
  SolveOptions solving;                    ///< For the study's own bound.
  std::vector<std::string> method_fields;  ///< Their names, as rows have them.

 private:
  std::vector<CustomMethod> own_methods_;  ///< The callables, and then the commands.
  mutable std::mutex warnings_lock_;
  mutable std::set<std::string> warnings_;
};

/// Gives the outcome this schedule and its figures.
void record(const Instance& instance, Solution solution, const Loads& loads, Outcome& outcome);

}  // namespace evenspan
