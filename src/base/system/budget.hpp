// When to stop: work counted the same on every machine, and the clock and interrupts beside it.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <limits>
#include <optional>
#include <utility>

#include "evenspan/solve.hpp"

namespace evenspan {

/// Each algorithm counts its own steps, weighted so that a unit is roughly a nanosecond of one core.
using Work = double;

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

/// The reasons to stop that come from outside. Shared by all threads of a run; once passed, it stays so.
class Deadline {
 public:
  Deadline() = default;
  Deadline(std::optional<double> seconds, Interrupted interrupted)
      : seconds_(seconds), interrupted_(std::move(interrupted)) {}

  bool passed() const {
    if (reason_.load(std::memory_order_relaxed) != StoppedBy::done) return true;
    if (interrupted_ && interrupted_()) {
      stop(StoppedBy::interrupt);
    } else if (seconds_ && watch_.seconds() >= *seconds_) {
      stop(StoppedBy::time);
    }
    return reason() != StoppedBy::done;
  }
  void stop(StoppedBy reason) const {
    StoppedBy running = StoppedBy::done;
    reason_.compare_exchange_strong(running, reason);
  }
  /// `done` until the deadline has been seen to pass.
  StoppedBy reason() const { return reason_.load(); }
  double elapsed() const { return watch_.seconds(); }
  std::optional<double> limit() const { return seconds_; }
  /// Moves the time limit for the next phase of a run. No job may be running.
  void set_limit(std::optional<double> seconds) {
    seconds_ = seconds;
    if (reason() == StoppedBy::time) reason_ = StoppedBy::done;
  }

 private:
  Stopwatch watch_;
  std::optional<double> seconds_;
  Interrupted interrupted_;
  mutable std::atomic<StoppedBy> reason_ = StoppedBy::done;
};

/// One job's allowance of work. Not shared between threads.
class Budget {
 public:
  /// A step that has begun may pass the quota by the overdraft, so that results do not hang on where a quota
  /// ends.
  Budget(const Deadline& deadline, Work quota, Work overdraft = std::numeric_limits<Work>::infinity())
      : deadline_(&deadline), quota_(quota), overdraft_(overdraft) {}

  /// The most that the next step may take.
  Work allowance() const { return std::max(0.0, left()) + overdraft_; }
  Budget for_one_step() const { return {*deadline_, allowance(), 0}; }

  void spend(Work work) { spent_ += work; }
  Work spent() const { return spent_; }
  Work left() const { return quota_ - spent_; }
  bool exhausted() const { return spent_ >= quota_ || deadline_->passed(); }
  const Deadline& deadline() const { return *deadline_; }

 private:
  const Deadline* deadline_;
  Work quota_;
  Work overdraft_;
  Work spent_ = 0;
};

}  // namespace evenspan
