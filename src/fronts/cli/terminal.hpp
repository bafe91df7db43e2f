// Signals, the status line and printing: all that only the program does.
#pragma once

#include <string>

#include "base/system/budget.hpp"
#include "evenspan/study.hpp"

namespace evenspan::cli {

/// From here on, the first SIGINT or SIGTERM asks the run to stop, and one some seconds later ends the
/// process.
Interrupted catch_interrupts();
/// 128 + the signal if one was caught, and else `code`.
int exit_code(int code);

/// Throws if standard output does not take it.
void print(std::string_view text);
/// A line on standard error.
void tell(const std::string& message);
inline void warn(const std::string& message) {
  tell("warning: " + message);
}

std::string progress_text(std::int64_t done, std::int64_t total, std::int64_t failures,
                          std::optional<double> seconds_left);

/// One line of standard error, drawn again in place on a terminal. A log gets only a study's, now and then.
class StatusLine {
 public:
  StatusLine();
  ~StatusLine() { clear(); }
  StatusLine(const StatusLine&) = delete;
  StatusLine& operator=(const StatusLine&) = delete;

  void show(const Progress& progress);
  void show(const StudyProgress& progress);
  void show_verified(double part);
  void clear();

 private:
  void draw(const std::string& text);

  bool enabled_;
  bool drawn_ = false;
  Stopwatch watch_;
  double last_draw_ = 0;
  bool named_slow_run_ = false;
};

}  // namespace evenspan::cli
