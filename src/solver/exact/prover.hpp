// Raises the lower bound: finds the highest T for which it can prove that no schedule ends by T.
//
// Prices alone go as far as they can, by bisection on T (root_bound.hpp). Then branch-and-price decides one
// target after another, in strides, since a low target has a small tree (branch_and_price.hpp).
// Beside the tree, dives look for a schedule at those targets (diver.hpp).
#pragma once

#include <optional>

#include "base/system/counters.hpp"
#include "solver/exact/branch_and_price.hpp"
#include "solver/exact/diver.hpp"
#include "solver/exact/root_bound.hpp"

namespace evenspan {

/// Call plan(), then work() for each planned index, on any threads, then collect().
class Prover {
 public:
  Prover(const Problem& problem, Proof start, Prices prices, std::uint64_t seed,
         std::size_t tree_memory = kTreeMemory);

  /// Sets aside jobs towards ruling out `goal`, and returns each one's quota. They take a part of a
  /// round of `width` jobs of `slice` each: the more, the better the prospects of a proof.
  std::vector<Work> plan(double goal, int width, Work slice);
  /// Returns the makespan of the best schedule that it met.
  double work(int index, Budget& budget);
  void collect(Solution& best);

  /// For a run that starts from a schedule close to the optimum: it branches sooner, and leaves less of its
  /// first work to the search and to dives.
  void expect_short_proof();

  /// Records each tree, unless it grows past so many numbers.
  void record(std::size_t most_numbers) { most_numbers_ = most_numbers; }
  /// That of the last tree that was recorded to its end.
  TreeProof take_tree_proof() { return std::move(tree_proof_); }

  /// No schedule ends by this.
  double ruled_out() const { return std::max(root_.proof().target, branched_); }
  const Proof& proof() const { return root_.proof(); }
  std::vector<double> promising_units() const;
  void add_statistics(Statistics& statistics) const;

 private:
  void plant(double goal);
  void aim_divers(std::size_t count);
  Solution dive(Diver& diver, Budget& budget) const;
  std::vector<Work> deal(int width, Work slice);

  const Problem& problem_;
  std::size_t tree_memory_;
  RootBound root_;
  std::optional<BranchAndPrice> tree_;
  TreeCounts tree_counts_;
  std::size_t most_numbers_ = 0;
  TreeProof tree_proof_;
  Random random_;
  std::vector<Diver> divers_;
  std::vector<Solution> dived_;  ///< By each diver of this round. They come after the tree's walks.
  int walks_ = 0;
  WarmStart root_start_;  ///< A copy for the divers, since the root may move on beside them.
  double ruled_out_ = 0;  ///< The root's bound, copied likewise.
  double dive_gains_ = 0;
  double goal_ = 0;
  double branched_ = 0;
  double stride_ = 0;  ///< How far above the bound the next tree aims.
  Work tree_work_ = 0;
  Work all_work_ = 0;
  bool ascending_ = false;
  bool short_proof_ = false;
  bool enumerating_ = false;
};

}  // namespace evenspan
