// Decides one target T for a list of durations p on machines of speeds s:
//
//   find an assignment with  Σ_{i on k} p_i <= T s_k  on every machine,
//
// which is bin packing. The method is a local search over partial packings, with weights on the tasks. All
// machines but two always keep to the target, and the tasks that they do not hold wait in a pool. A move
// refills one machine from its own tasks and the pool's, by a knapsack on the weights. A weight starts a
// little above the task's duration, the more so the longer it is, so that short tasks are saved for the gaps.
// Where no move gains, the pool's tasks get heavier. It ends once the last two machines can share the pool.
#pragma once

#include "base/numeric/random.hpp"
#include "base/system/budget.hpp"
#include "problem/model/kinds.hpp"

#include <array>

namespace evenspan {

class Packer {
 public:
  /// It starts from the assignment, less what runs past the target. There must be two machines or more.
  Packer(const DurationList& list, const std::vector<int>& assignment, double target, std::uint64_t seed,
         Budget& budget);

  double target() const { return target_; }
  Work spent() const { return spent_; }

  /// Goes on until the last two machines can end by `acceptable`, which is at least the target. Returns that
  /// assignment, or none once the budget is spent.
  std::vector<int> run(double acceptable, Budget& budget);

 private:
  /// Some of a few tasks, by a bit for each.
  struct Subset {
    double duration = 0;
    double weight = 0;
    unsigned members = 0;
  };
  using Subsets = std::vector<Subset>;

  std::span<int> sample(std::vector<int>& tasks, std::size_t most);
  std::span<int> varied_sample(std::vector<int>& tasks, std::size_t most);
  void list_subsets(std::span<const int> tasks, const std::vector<double>& weights, double room,
                    Subsets& subsets);
  std::pair<Subset, Subset> heaviest_pair(const Subsets& first, const Subsets& second, double room);
  void trim(int machine);
  bool refill(int machine, std::span<const int> offered);
  std::vector<int> share_pool(double acceptable);

  const DurationList& list_;
  double target_;
  Random random_;
  double heat_;  ///< How fast the weights grow.
  std::array<int, 2> last_{};
  std::vector<int> others_;  ///< The machines but those two, in the order of their turns.
  std::size_t turn_ = 0;
  std::vector<std::vector<int>> tasks_;  ///< By machine.
  std::vector<double> loads_;
  std::vector<double> weights_;
  std::vector<int> pool_;
  double pooled_ = 0;  ///< Its durations' sum.
  Subsets of_pool_;
  Subsets of_machine_;
  Subsets merged_;
  Work work_ = 0;
  Work spent_ = 0;
};

}  // namespace evenspan
