// Lowers the makespan where many machines are of few kinds, in time and memory that go with tasks times
// kinds.
//
// The method is decomposition. Each round deals the machines into small groups, each with late and early
// ones. A group with its tasks and its units is an instance of its own, on which the improver works. The
// units are then split again over all machines.
#pragma once

#include "base/numeric/random.hpp"
#include "solver/search/search.hpp"

namespace evenspan {

class GroupSearch final : public Search {
 public:
  GroupSearch(const Problem& problem, std::uint64_t seed);

  /// The machines in a group, which has room for up to a few of each kind. 0 if they do not make two groups.
  static int group_size(int machines, int kinds);

  void plan(const Solution& best, double floor, int attempts, Budget& budget) override;
  double attempt(int index, Budget& budget) override;
  void collect(Solution& best, Statistics& statistics) override;
  Work shortest_attempt() const override;

 private:
  struct Group {
    std::vector<int> machines;
    std::uint64_t seed;
    bool visited = false;
  };

  void improve(const Group& group, Budget& budget);

  const Problem& problem_;
  Random random_;
  int size_;
  Solution current_;  ///< It may end later than the best, since real units are rounded in a group.
  std::vector<std::vector<int>> tasks_;  ///< By machine.
  std::vector<Group> groups_;            ///< The most urgent first.
  int attempts_ = 1;
  double passes_ = 0;  ///< Over all groups. In the first, the rounded guide is all that a group gets.
  Work quota_;         ///< For one group. It grows with each pass over all of them.
};

}  // namespace evenspan
