// Searches that take turns, round by round, by what they gain for their work.
//
// The next round goes to the one whose last gain was highest for the work that it has done since, but each
// keeps a least share. One that is dear to set up joins only once the others have done as much work, so a
// short run never pays for it.
#pragma once

#include <functional>
#include <memory>

#include "solver/search/search.hpp"

namespace evenspan {

class Portfolio final : public Search {
 public:
  /// Sets a search up, and may give a first schedule of its own.
  using Maker = std::function<std::unique_ptr<Search>(Solution& first, Budget& budget)>;

  /// `name` is for the statistics.
  Portfolio(const char* name, std::unique_ptr<Search> first);
  void add(const char* name, Work joins_after, Maker make);

  void plan(const Solution& best, double floor, int attempts, Budget& budget) override;
  double attempt(int index, Budget& budget) override;
  void collect(Solution& best, Statistics& statistics) override;
  Work shortest_attempt() const override;
  void suggest_units(std::span<const double> units) override;

 private:
  struct Member {
    const char* name;
    std::unique_ptr<Search> search;
    Work joins_after = 0;
    Maker make{};
    Work work = 0;
    double last_gain = 0;
    Work since_gain = 0;  ///< With the round that made it.
  };

  std::size_t choose() const;

  std::vector<Member> members_;
  std::size_t current_ = 0;
  Work work_ = 0;
  Solution start_;           ///< A new member's own, where that is the better.
  double before_ = 0;        ///< The makespan as the round began.
  std::vector<Work> spent_;  ///< By each attempt, and last by the planning.
};

}  // namespace evenspan
