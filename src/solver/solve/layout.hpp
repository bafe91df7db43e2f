// How an instance is held while it is solved, and so which search suits it.
#pragma once

#include <memory>
#include <optional>

#include "solver/guide/guide.hpp"
#include "solver/search/search.hpp"

namespace evenspan {

class Layout {
 public:
  enum class Shape {
    list,    ///< Durations on machines that differ at most in speed.
    kinds,   ///< Many pairs, and several machines of each kind.
    matrix,  ///< Any other.
  };

  /// The instance must outlive it.
  Layout(const Instance& instance, const SolveOptions& options);

  Shape shape() const { return shape_; }
  /// Null for another shape.
  const DurationList* list() const { return list_ ? &*list_ : nullptr; }
  const Lattice& lattice();
  double pairs() const { return 1.0 * instance_.tasks() * instance_.machines(); }
  /// Those that the search works on, by which its budget goes.
  double searched_pairs() const;
  /// Those of one machine of each kind.
  double distinct_pairs() const { return 1.0 * instance_.tasks() * kinds_; }

  /// Lays out the problem and solves the guide, as far as the shape and the budget allow. False if the
  /// deadline came first.
  bool prepare(const MachineRates& start, const Deadline& deadline);
  /// Null until then, and for a long list.
  const Problem* problem() const { return prepared_ && problem_ ? &*problem_ : nullptr; }
  const Guide& guide() const { return guide_; }
  /// What solving and rounding it took.
  Work guide_spent() const { return guide_spent_; }

  /// A schedule from one pass, which needs no preparing. `floor` is a bound.
  Solution quick_schedule(double floor, const Deadline& deadline) const;
  /// These two follow prepare(). The first is empty without a guide.
  Solution rounded_guide(std::uint64_t seed, const Deadline& deadline);
  /// `limit` is the run's budget.
  std::unique_ptr<Search> search(double floor, std::uint64_t seed, Work limit);

 private:
  Work improver_joins_after() const;
  void solve_guide(const MachineRates& start, const Deadline& deadline);

  const Instance& instance_;
  bool divisible_;
  int kinds_;
  std::optional<DurationList> list_;
  Shape shape_;
  bool guided_;      ///< Whether the guide is solved, or prepare() will solve it.
  Work guide_work_;  ///< A guide that needs more stays at the temperature that it has reached.
  Work guide_spent_ = 0;
  std::optional<Lattice> lattice_;
  std::optional<Problem> problem_;
  Guide guide_;
  bool prepared_ = false;
};

}  // namespace evenspan
