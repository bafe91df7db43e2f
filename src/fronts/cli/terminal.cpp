#include "fronts/cli/terminal.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>

#include "base/text/output_file.hpp"
#include "base/text/sizes.hpp"
#include "base/text/text.hpp"

namespace evenspan::cli {
namespace {

std::atomic<int> caught = 0;
std::atomic<std::time_t> caught_at = 0;

// `timeout` and process groups deliver one request twice at once, so only a later signal counts as a second.
void on_signal(int signal) {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  if (caught.exchange(signal) == 0) {
    caught_at = now.tv_sec;
  } else if (now.tv_sec > caught_at + 1) {
    _exit(128 + signal);
  }
}

}  // namespace

Interrupted catch_interrupts() {
  std::signal(SIGINT, on_signal);
  std::signal(SIGTERM, on_signal);
  if (std::signal(SIGHUP, on_signal) == SIG_IGN) std::signal(SIGHUP, SIG_IGN);  // As under nohup.
  return [] { return caught.load(std::memory_order_relaxed) != 0; };
}

int exit_code(int code) {
  return caught != 0 ? 128 + caught : code;
}

void print(std::string_view text) {
  write_file("-", text);
}

void tell(const std::string& message) {
  std::fputs(fmt::format("evenspan: {}\n", printable(message, 4000)).c_str(), stderr);
}

StatusLine::StatusLine() : enabled_(isatty(STDERR_FILENO) != 0) {}

void StatusLine::draw(const std::string& text) {
  winsize size{};
  const bool known = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1;
  std::fputs(fmt::format("\r{}\x1b[K", text.substr(0, known ? size.ws_col - 1 : 79)).c_str(), stderr);
  drawn_ = true;
}

void StatusLine::show_verified(double part) {
  if (enabled_) draw(fmt::format("{:.0f}% of the proof verified", 100 * part));
}

void StatusLine::clear() {
  if (drawn_) draw("");
  drawn_ = false;
}

void StatusLine::show(const Progress& progress) {
  if (!enabled_) return;
  const double bound = progress.lower_bound.value_or(0);
  draw(fmt::format(
      "{:.2f} s  makespan {:.10g}{}", progress.seconds, progress.makespan,
      bound > 0 ? fmt::format("  bound {:.10g}  gap {:.4f}%", bound, 100 * (progress.makespan / bound - 1))
                : ""));
}

std::string progress_text(std::int64_t done, std::int64_t total, std::int64_t failures,
                          std::optional<double> seconds_left) {
  return fmt::format(
      "{} of {} instances{}{}", done, total, failures > 0 ? fmt::format(", {} failed runs", failures) : "",
      seconds_left && done < total ? fmt::format(", about {} left", duration_text(*seconds_left)) : "");
}

// A log gets a line each minute, and one as soon as a run seems to hang.
void StatusLine::show(const StudyProgress& progress) {
  constexpr std::int64_t kBar = 20;
  const bool newly_slow = !progress.slow_run.empty() && !std::exchange(named_slow_run_, true);
  const double now = watch_.seconds();
  if ((now - last_draw_ < (enabled_ ? 0.1 : 60) && !newly_slow) || progress.total == 0) return;
  last_draw_ = now;
  const std::string text =
      progress_text(progress.done, progress.total, progress.failures, progress.seconds_left);
  if (!enabled_) return tell(text + (progress.slow_run.empty() ? "" : "; " + progress.slow_run));
  if (newly_slow) {
    clear();
    tell(progress.slow_run);
  }
  draw(fmt::format("[{:<{}}] {}", std::string(kBar * progress.done / progress.total, '#'), kBar, text));
}

}  // namespace evenspan::cli
