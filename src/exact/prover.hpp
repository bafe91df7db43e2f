// Raises the lower bound: first by Lagrangian relaxation at the root, then by branch-and-price at rising
// targets.
#pragma once

#include <optional>

#include "exact/branch_and_price.hpp"
#include "exact/root_bound.hpp"
#include "support/statistics.hpp"

namespace evenspan {

/// Call plan(), then work() for each planned index, on any threads, then collect().
class Prover {
 public:
  Prover(const Problem& problem, Proof start, Prices prices, std::size_t tree_memory = kTreeMemory);

  /// Sets aside tasks towards ruling out `goal`, and returns each one's quota. They take a part of a
  /// round of `width` tasks of `slice` each: the more, the better the prospects of a proof.
  std::vector<Work> plan(double goal, int width, Work slice);
  /// Returns the makespan of the best schedule that it met.
  double work(int index, Budget& budget);
  void collect(Solution& best);

  /// Brings the proof by prices as near as it can to what branching has shown.
  void certify(Budget& budget);

  /// No schedule ends by this.
  double ruled_out() const { return std::max(root_.proof().target, branched_); }
  const Proof& proof() const { return root_.proof(); }
  std::vector<double> promising_units() const;
  void add_statistics(Statistics& statistics) const;

 private:
  void plant(double goal);
  std::vector<Work> deal(int width, Work slice, bool tree_on_course);

  const Problem& problem_;
  std::size_t tree_memory_;
  RootBound root_;
  std::optional<BranchAndPrice> tree_;
  TreeCounts tree_counts_;
  double goal_ = 0;
  double branched_ = 0;
  double stride_ = 0;  ///< How far above the bound the next tree aims.
  Work tree_work_ = 0;
  Work all_work_ = 0;
  bool ascending_ = false;
};

}  // namespace evenspan
