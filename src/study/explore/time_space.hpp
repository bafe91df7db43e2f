// The instances that a family can draw, as lists of values, and the moves between them.
#pragma once

#include <vector>

#include "base/numeric/random.hpp"
#include "problem/model/family.hpp"

namespace evenspan {

using Values = std::vector<double>;

class TimeSpace {
 public:
  TimeSpace(const Family& family, int machines, std::int64_t units);

  Instance instance(const Values& values) const;
  Values random(int tasks, Random& random) const;
  /// Whether there is more than one instance.
  bool varies() const { return varies_; }

  /// A random change, which is small more often than large.
  void mutate(Values& values, Random& random) const;

  const Distribution& range(std::size_t place) const;
  /// The nearest value that this place can hold.
  double nearest(std::size_t place, double value) const;
  Values scaled(Values values, double factor) const;
  Values without_task(Values values, int task) const;

 private:
  std::size_t free_place(const Values& values, Random& random) const;
  /// Another place with the same range, if one is soon found.
  std::size_t like_place(const Values& values, std::size_t place, Random& random) const;
  double small_change(std::size_t place, Random& random) const;

  const Family& family_;
  int machines_;
  std::int64_t units_;
  Family::Draws draws_;
  bool varies_;
};

}  // namespace evenspan
