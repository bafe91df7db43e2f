// What a report is about: which of a study's methods, in which order, and under which names.
#pragma once

#include "study/plan/plan.hpp"

namespace evenspan {

/// What a study's "gap" is measured against: the strongest reference that it has.
enum class Yardstick { lower_bound, best_method, lemma1 };

/// From here on, a method is known by its place in the scope.
struct Scope {
  /// The plan must outlive it. Throws InputError for a name that the study does not have.
  Scope(const Plan& plan, const ReportOptions& options);

  std::size_t size() const { return methods.size(); }
  std::optional<std::size_t> place_of(std::string_view name) const;
  Yardstick yardstick() const;

  const Plan& plan;
  std::vector<int> methods;  ///< Their places in the plan.
  std::vector<std::string> names;
  std::vector<std::string> labels;  ///< For print.
  /// A mean covers the instances on which all of these have a value. A method that never has one is left out.
  std::vector<bool> in_means;
  std::size_t focus = 0;
  std::optional<std::size_t> baseline;  ///< Empty where the figures decide.
};

/// Throws what Scope would, before any work is done.
inline void check_names(const Plan& plan, const ReportOptions& options) {
  [[maybe_unused]] const Scope scope(plan, options);
}

}  // namespace evenspan
