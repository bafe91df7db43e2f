// The processor time of a run, on whichever threads it goes.
#pragma once

#include <atomic>
#include <ctime>
#include <utility>

namespace evenspan {

inline double seconds_on(clockid_t clock) {
  timespec now{};
  clock_gettime(clock, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

/// The thread's own processor time, which other processes do not disturb.
inline double thread_seconds() {
  return seconds_on(CLOCK_THREAD_CPUTIME_ID);
}

/// Counts this thread's time from now on, and that of the threads which help with its loops.
class CpuMeter {
 public:
  CpuMeter() = default;
  ~CpuMeter() {
    current_ = outer_;
    if (outer_ != nullptr) outer_->add(others_);
  }
  CpuMeter(const CpuMeter&) = delete;
  CpuMeter& operator=(const CpuMeter&) = delete;

  static CpuMeter* current() { return current_; }
  /// Of another thread or process.
  void add(double seconds) { others_ += seconds; }
  double others() const { return others_; }
  double seconds() const { return thread_seconds() - start_ + others_; }

  /// Charges this thread's time to the meter, which may be null, unless it is charged there already.
  class Help {
   public:
    explicit Help(CpuMeter* meter) : meter_(meter != current_ ? meter : nullptr) {
      if (meter_ == nullptr) return;
      before_ = std::exchange(current_, meter_);
      start_ = thread_seconds();
    }
    ~Help() {
      if (meter_ == nullptr) return;
      meter_->add(thread_seconds() - start_);
      current_ = before_;
    }
    Help(const Help&) = delete;
    Help& operator=(const Help&) = delete;

   private:
    CpuMeter* meter_;
    CpuMeter* before_ = nullptr;
    double start_ = 0;
  };

 private:
  static inline thread_local CpuMeter* current_ = nullptr;

  CpuMeter* outer_ = std::exchange(current_, this);
  double start_ = thread_seconds();
  std::atomic<double> others_ = 0;
};

}  // namespace evenspan
