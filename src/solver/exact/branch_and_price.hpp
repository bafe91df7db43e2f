// Decides one target T: is there an assignment with units u, Σ u_k <= N, and A_k + B_k / u_k <= T on every
// machine?
//
// The method is branch-and-price, depth first. A node is a domain of open pairs and ranges of units. It is
// propagated, and closed if prices rule it out (lagrangian.hpp). Otherwise it loses the pairs and units whose
// reduced cost is too high, and branches on an orbit's units or on a task (branching.hpp).
#pragma once

#include <memory>
#include <optional>

#include "problem/split/solution.hpp"
#include "solver/exact/record.hpp"

namespace evenspan {

inline constexpr std::size_t kTreeMemory = std::size_t{512} << 20U;

struct TreeCounts {
  double nodes = 0;
  double pricing_rounds = 0;
};

/// Call plan(), then walk() for each planned index, on any threads, then collect().
class BranchAndPrice {
 public:
  /// The open nodes may hold `memory` bytes; past that, the tree gives up.
  BranchAndPrice(const Problem& problem, double target, WarmStart start, std::size_t memory = kTreeMemory);

  /// Records the proof, unless it grows past so many numbers. Call it before the first plan().
  void record(std::size_t most_numbers);
  /// Does without prices, and only branches and propagates.
  void enumerate() { enumerating_ = true; }
  /// Of a closed tree, if it was recorded to the end.
  std::optional<TreeProof> take_proof();

  /// Lowers the target, and sets aside at most `most` walks. Returns how many.
  int plan(double target, int most);
  /// Returns the makespan of the best schedule that it met.
  double walk(int index, Budget& budget);
  /// Takes the walks' best schedule if it is better, and adds their counts.
  void collect(Solution& best, TreeCounts& counts);

  double target() const { return target_; }
  /// Whether it is proved that no schedule ends by target().
  bool closed() const { return open_.empty() && !overflowed_; }
  bool overflowed() const { return overflowed_; }
  /// The fraction of the tree that is closed, counting each branch as half of its parent.
  double progress() const;

 private:
  struct Node {
    Domain domain;
    std::shared_ptr<const WarmStart> start;
    double size = 1;
    Record* record = nullptr;  ///< Null unless the proof is recorded.
  };
  /// One that waits for its turn.
  struct OpenNode {
    explicit OpenNode(Node node);

    StoredDomain domain;
    std::shared_ptr<const WarmStart> start;
    double size;
    Record* record;
    std::size_t bytes;
  };
  struct Walk {
    std::vector<OpenNode> stack;
    Solution best;
    double target = 0;
    TreeCounts counts{};
    std::size_t numbers = 0;  ///< That it has added to the proof.
  };

  void expand(Node node, Walk& walk, Budget& budget) const;
  void divide(Node node, const Branch& branch, Walk& walk) const;
  bool settle(Domain& domain, Record* record, Walk& walk) const;
  void offer(std::vector<int> assignment, Walk& walk) const;

  const Problem& problem_;
  double target_;
  std::size_t memory_;
  std::size_t free_for_walk_ = 0;
  std::vector<OpenNode> open_;
  std::vector<Walk> walks_;
  bool overflowed_ = false;
  bool enumerating_ = false;
  std::unique_ptr<Record> record_;
  std::size_t numbers_ = 0;
  std::size_t most_numbers_ = 0;
};

}  // namespace evenspan
