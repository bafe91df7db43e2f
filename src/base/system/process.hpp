// Running an outside program, so that neither it nor its children outlive their use or this process.
#pragma once

#include <csignal>
#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "base/system/budget.hpp"

namespace evenspan {

/// A run failed through its surroundings and not through its method, so it may succeed another time.
class SurroundingsError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// While this lives, the system keeps children's exit statuses, which it does not where SIGCHLD is ignored.
class ChildStatuses {
 public:
  ChildStatuses();
  ~ChildStatuses();
  ChildStatuses(const ChildStatuses&) = delete;
  ChildStatuses& operator=(const ChildStatuses&) = delete;

 private:
  struct sigaction before_ {};
};

inline constexpr int kFilesOfProcess = 9;  // Its pipes while it starts, and its instance.

struct ProgramCall {
  std::vector<std::string> words;  ///< The program, found on the PATH, and its arguments. No shell sees them.
  std::string input;               ///< The path of its standard input, or empty for what send() gives.
  int cores = 1;                   ///< The threads that BLAS, OpenMP and evenspan are told to use.
};

/// A program in a session of its own, which is killed as a whole. One thread at a time may use it.
class Process {
 public:
  /// Throws SurroundingsError if it cannot start.
  explicit Process(const ProgramCall& call);
  ~Process();
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  /// The text goes out during wait_until(), as fast as the program takes it.
  void send(std::string text);
  bool has_sent() const;
  /// Whether it has taken all that was sent.
  bool has_read() const;
  void close_input();

  /// Takes its output until done() is true, which is asked after each piece and at least every `pause`
  /// seconds. Returns false if it has exited with 0 first. Throws, with the end of a sentence about it, if it
  /// ends in another way, floods its output, or `stop` passes: SurroundingsError if it was killed from
  /// outside.
  bool wait_until(const std::function<bool()>& done, const Deadline& stop, double pause = 1);
  /// What it has printed, less what the caller has taken out.
  std::string& output() { return output_; }
  /// Forgets all that it has printed so far.
  void forget_output();
  /// The end of its standard error.
  std::string last_errors() const;

  /// Its own processor time so far.
  double cpu_seconds() const;
  /// Kills it, and returns its processor time with that of the children that it waited for.
  double end();

 private:
  struct Parts;

  bool exchange(double pause);

  std::unique_ptr<Parts> parts_;
  std::string unsent_;
  std::size_t sent_ = 0;
  std::string output_;
  std::string errors_;
  std::size_t printed_ = 0;
};

/// Whether there is an executable file of this name, on the PATH unless it has a slash.
bool program_exists(const std::string& name);

}  // namespace evenspan
