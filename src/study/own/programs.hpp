// The processes of the user's commands and workers. Workers that wait for their next run are kept here, and
// give way where open files run short.
#pragma once

#include <list>
#include <map>
#include <mutex>

#include "base/system/process.hpp"
#include "study/own/call.hpp"

namespace evenspan {

struct Program {
  explicit Program(ProgramCall given) : call(std::move(given)), process(call) {}

  ProgramCall call;
  Process process;
  std::string setup;       ///< What a worker was last sent as that.
  bool used = false;       ///< Whether it has answered before.
  double cpu_charged = 0;  ///< To CpuMeters so far.
};

/// Any thread may call it.
class Programs {
 public:
  Programs() = default;
  /// Workers get a moment to end by themselves.
  ~Programs();
  Programs(const Programs&) = delete;
  Programs& operator=(const Programs&) = delete;

  /// The program is killed with its holder, unless that is given to keep().
  using Held = std::unique_ptr<Program, std::function<void(Program*)>>;
  Held start(ProgramCall call);
  /// One that waits, if there is one, and by choice one with that setup.
  Held worker(ProgramCall call, const std::string& setup);
  void keep(Held worker);
  /// Ends the workers that wait, unless they are this method's, and its code is what it was at the last call.
  void keep_only(const OwnMethod& method);

  /// What a method's workers have said of themselves, such as "Python 3.11.2".
  void set_runtime(const std::string& method, std::string runtime);
  std::string runtime(const std::string& method) const;

 private:
  ChildStatuses statuses_;
  mutable std::mutex mutex_;
  int room_ = -1;
  std::size_t source_ = 0;  ///< A hash.
  std::atomic<int> alive_ = 0;
  std::list<Held> waiting_;  ///< The latest first.
  std::map<std::string, std::string> runtimes_;
};

/// Runs `body`, and passes on its failure as a sentence on the program that quotes its last errors.
void blaming(const char* who, const Process& process, Answer& answer, const std::function<void()>& body);

}  // namespace evenspan
