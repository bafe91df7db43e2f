// Lowers the makespan of a list of durations on identical or uniform machines: P||Cmax and Q||Cmax.
//
// Each attempt is a packer (packer.hpp) with a target of its own between the bound and the best makespan. It
// keeps its packing from round to round, until it meets its target or has had its share of work.
#pragma once

#include <memory>

#include "solver/packing/packer.hpp"
#include "solver/search/search.hpp"

namespace evenspan {

class ListSearch final : public Search {
 public:
  /// No schedule ends before `floor`. Makespans are multiples of `quantum`, if that is above 0.
  ListSearch(const Instance& instance, bool divisible, const DurationList& list, double floor, double quantum,
             std::uint64_t seed)
      : instance_(instance),
        divisible_(divisible),
        list_(list),
        floor_(floor),
        quantum_(quantum),
        random_(seed) {}

  void plan(const Solution& best, double floor, int attempts, Budget& budget) override;
  double attempt(int index, Budget& budget) override;
  void collect(Solution& best, Statistics& statistics) override;
  Work shortest_attempt() const override;

 private:
  struct Attempt {
    Random random;
    Work patience;  ///< For one target.
    std::unique_ptr<Packer> packer{};
    Solution result{};
    int targets = 0;
  };

  double at_most(double time, double record) const;
  double draw_target(double record, Random& random) const;

  const Instance& instance_;
  bool divisible_;
  const DurationList& list_;
  double floor_;
  double quantum_;
  Random random_;
  const Solution* best_ = nullptr;
  std::vector<Attempt> attempts_;
};

}  // namespace evenspan
