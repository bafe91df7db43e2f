// A method against its reference, on one instance after another.
#pragma once

#include <mutex>

#include "evenspan/explore.hpp"
#include "study/own/programs.hpp"

namespace evenspan {

struct Standing {
  Solution own;
  Solution reference;
  double ratio = 0;  ///< 0 if a method failed or was stopped, or only the reference takes no time.
};

class Contest {
 public:
  /// Throws InputError for a name that is no method. `stop` ends the methods early, and must outlive this.
  Contest(const WorstOptions& options, const Deadline& stop);

  /// Against the optimum, the reference is what a quick descent makes of `hint`, an assignment that may be
  /// empty. It is a real schedule, so the ratio is never too high.
  Standing run(const Instance& instance, std::vector<int> hint, Budget& budget) const;
  /// Has the solver prove the reference optimal. Against the optimum, it may improve it first.
  bool prove(const Instance& instance, Standing& standing, std::optional<double> seconds) const;

  /// About what one run() spends.
  Work work(const Instance& instance) const;
  std::int64_t runs() const { return runs_; }
  /// Empty unless a method failed.
  std::string failures() const;

 private:
  Method entrant(const std::string& spelling) const;
  Solution schedule(const Method& method, const Materials& materials) const;
  Work work(const Part& part, const Instance& instance) const;
  Work work(const Method& method, const Instance& instance) const;

  const WorstOptions& options_;
  const Deadline& stop_;
  std::vector<OwnMethod> own_methods_;
  mutable Programs programs_;
  Method own_;
  std::optional<Method> versus_;
  mutable std::atomic<std::int64_t> runs_ = 0;
  mutable std::mutex failures_lock_;
  mutable std::int64_t failures_ = 0;
  mutable std::string first_failure_;
};

}  // namespace evenspan
