// Stops a study whose worker never answers, or whose worker's code is edited while it runs.
#pragma once

#include "study/run/runner.hpp"

namespace evenspan {

/// Any thread may call it.
class WorkerWatch {
 public:
  explicit WorkerWatch(const Runner& runner);

  /// Hears how a run of an own method ended. Throws if the study must stop.
  void see(const Stage& stage, const std::string& error);
  /// Whether some worker has failed, and has yet to answer. Its rows should not be stored until that is
  /// settled.
  bool in_doubt() const { return in_doubt_ > 0; }

 private:
  /// Returns its failures so far, or 0 once it has answered.
  int count(const Stage& stage, bool failed);
  bool answers_elsewhere(const Stage& stage) const;

  const Runner& runner_;
  std::vector<std::string> sources_;  ///< Their hashes, by own method.
  std::mutex mutex_;
  std::map<std::string, int> failures_;  ///< By spelling; below 0 once it has answered.
  std::atomic<int> in_doubt_ = 0;
};

}  // namespace evenspan
