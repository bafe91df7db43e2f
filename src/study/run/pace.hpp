// How fast a study goes, and which run holds it up.
#pragma once

#include <list>

#include "base/system/parallel.hpp"
#include "study/run/instance_run.hpp"

namespace evenspan {

class Pace {
 public:
  struct Running {
    InstanceId id;
    Step step;
    Stopwatch watch{};
  };
  using Ticket = std::list<Running>::iterator;

  explicit Pace(const Plan& plan) : plan_(plan), by_method_(2 * plan.method_names.size() + 1) {}

  Ticket start(InstanceId id, Step step) { return running_.insert(running_.end(), {id, step}); }
  /// Returns the seconds that it took.
  double end(Ticket ticket);
  /// So many instances were run, and held a core for so long in all.
  void count(std::int64_t instances, double core_seconds) { instances_.add(instances, core_seconds); }

  std::optional<double> seconds_each() const;
  /// In words; empty if no run takes far longer than the rest.
  std::string slow_run() const;

 private:
  struct Tally {
    double count = 0;
    double seconds = 0;

    void add(std::int64_t more, double their_seconds) {
      count += static_cast<double>(more);
      seconds += their_seconds;
    }
  };

  /// Each method has one for its start and one for its search. The bound's comes last.
  std::size_t method_of(Step step) const {
    return step == kBoundStep ? by_method_.size() - 1
                              : 2 * plan_.stages[step].method + (plan_.stages[step].start < 0 ? 0 : 1);
  }

  const Plan& plan_;
  int threads_ = pool_threads();
  std::list<Running> running_;  ///< The oldest first.
  std::vector<Tally> by_method_;
  Tally instances_;
};

}  // namespace evenspan
