// All that a report needs of a study, in memory that does not grow with the number of instances.
#pragma once

#include <string>
#include <vector>

#include "study/plan.hpp"
#include "study/statistics.hpp"
#include "study/store.hpp"
#include "support/names.hpp"

namespace evenspan {

/// What a study's "gap" is measured against: the strongest reference that it has.
enum class Yardstick { lower_bound, best_method, lemma1 };

Yardstick yardstick_of(const Plan& plan);

/// Each instance counts once, with the mean of its repeats.
struct MethodFigures {
  Moments gap;         ///< To the yardstick.
  Moments split;       ///< Makespan over its own Lemma 1.
  Moments assignment;  ///< That Lemma 1 over the lower bound.
  Moments to_continuous;
  Moments to_optimum;
  Moments optimal;  ///< 1 where the makespan is proved optimal.
  Moments seconds;

  void merge(const MethodFigures& other);
};

/// A win is a shorter makespan for the first method.
struct Comparison {
  std::int64_t wins = 0;
  std::int64_t ties = 0;
  std::int64_t losses = 0;
  Moments difference;  ///< (second - first) / first in Table 1; elsewhere the second's gap less the first's.

  void add(double first, double second, double measured);
  void merge(const Comparison& other);
};

struct CellFigures {
  std::string family;
  double tasks = 0;
  double machines = 0;
  double units = 0;
  std::int64_t instances = 0;
  std::vector<MethodFigures> methods;
  Comparison paper_against_lpt;
};

struct Example {
  double gap;
  std::string instance;
  int cell;
};

struct MethodSpread {
  Histogram gaps;
  Histogram to_best;  ///< Makespan over the instance's best, less 1.
  std::vector<Example> worst;
  std::int64_t failures = 0;    ///< Runs.
  std::int64_t all_failed = 0;  ///< Instances on which it has no result, and so no gap.
};

struct TrialFigures {
  Moments to_lemma1;
  std::int64_t wins = 0;
};

class Summary {
 public:
  static constexpr std::size_t kWorstKept = 3;
  static constexpr std::size_t kFailuresKept = 20;

  explicit Summary(const Plan& plan);

  void add(const Block& block);
  /// `later` holds the instances after this one's.
  void merge(const Summary& later);

  MethodFigures overall(int method) const;
  std::int64_t failures() const;

  std::int64_t instances = 0;
  std::int64_t optima = 0;           ///< Instances whose optimum is proved.
  std::int64_t wide_bounds = 0;      ///< Those whose continuous bound missed the tolerance.
  std::int64_t verified_bounds = 0;  ///< Those whose whole bound the checker verified.
  std::vector<CellFigures> cells;
  std::vector<MethodSpread> spreads;
  std::vector<Comparison> pairs;     ///< Methods (0, 1), (0, 2), ..., (1, 2), ...
  std::vector<TrialFigures> trials;  ///< The equal split, then each β.
  std::vector<std::string> failure_notes;

 private:
  struct Means;

  int cell_of(std::string_view columns);
  void add_instance(std::string_view& rows, std::vector<Means>& means);
  void add_means(std::string_view instance, int cell, const std::vector<Means>& means);
  void note_failure(std::string note);

  const Plan* plan_;
  Yardstick yardstick_;
  std::optional<int> paper_;
  std::optional<int> lpt_;
  NameIndex cell_index_;
  std::string key_;  ///< Space for a cell's family and sizes, between commas.
};

/// Reads the store's intact blocks in parallel.
Summary summarise(const Plan& plan, const Store& store, const Deadline& stop);

}  // namespace evenspan
