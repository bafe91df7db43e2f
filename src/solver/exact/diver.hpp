// Diving: gives one machine after another a whole column of the fractional schedule, and solves the dual
// again on what is left. It finds the tight packings that moves of single tasks miss, and proves nothing.
#pragma once

#include <memory>

#include "base/numeric/random.hpp"
#include "problem/split/solution.hpp"
#include "solver/lagrangian/lagrangian.hpp"

namespace evenspan {

class Diver {
 public:
  Diver(const Problem& problem, std::uint64_t seed) : problem_(problem), random_(seed) {}

  /// Whether a dive is under way.
  bool busy() const { return !levels_.empty(); }
  double target() const { return target_; }
  int dives() const { return dives_; }
  /// From its own stream, in [0, 1).
  double draw() { return random_.uniform(); }
  void start(double target, WarmStart dual);
  /// The highest target at which it found the whole problem out of reach. That is no proof.
  double hopeless() const { return hopeless_; }

  /// Goes on until it has a schedule that ends by the target, gives up, or has used the budget.
  Solution run(Budget& budget);

 private:
  /// Columns, each for a machine.
  using Choice = std::vector<std::pair<int, Column>>;
  struct Level {
    StoredDomain domain;
    WarmStart dual;
    std::vector<Choice> choices;  ///< Those not yet tried, the best last.
  };

  std::vector<Choice> choices_of(const Domain& domain, const WarmStart& dual);
  void fix(int machine, Column column, Domain& domain) const;

  const Problem& problem_;
  Random random_;
  double target_ = 0;
  double hopeless_ = 0;
  std::vector<Level> levels_;
  int failures_ = 0;
  int dives_ = 0;
};

}  // namespace evenspan
