#include "system/process.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <filesystem>
#include <memory>
#include <sstream>
#include <system_error>
#include <thread>

#include "system/cpu_meter.hpp"

namespace evenspan {
namespace {

struct ProcessTuning {
  std::size_t kept_errors = 600;              ///< Bytes, from the end.
  std::size_t most_errors = 256U << 20U;      ///< More is a flood.
  long longest_wait = 20'000'000;             ///< Nanoseconds between looks at the child and at the deadline.
  long first_wait = 20'000;                   ///< Once its output has ended, it is about to end too.
  std::chrono::milliseconds signal_lag{100};  ///< By which a scheduler's signal may reach a child before us.
};
constexpr ProcessTuning kProcess;

class Pipe {
 public:
  Pipe() {
    if (pipe2(ends_.data(), O_CLOEXEC) != 0) throw std::system_error(errno, std::generic_category(), "pipe");
  }
  ~Pipe() {
    close(ends_[0]);
    close_writing();
  }
  Pipe(const Pipe&) = delete;
  Pipe& operator=(const Pipe&) = delete;

  int reading() const { return ends_[0]; }
  int writing() const { return ends_[1]; }
  void close_writing() {
    if (ends_[1] >= 0) close(std::exchange(ends_[1], -1));
  }

 private:
  std::array<int, 2> ends_{};
};

/// Kills the processes of a session that have left its first group. Returns whether there were any.
bool kill_strays(pid_t session) {
  bool found = false;
  const std::unique_ptr<DIR, int (*)(DIR*)> processes(opendir("/proc"), closedir);
  for (const dirent* entry = nullptr; processes && (entry = readdir(processes.get())) != nullptr;) {
    const auto id = static_cast<pid_t>(std::strtol(entry->d_name, nullptr, 10));
    if (id <= 0 || getsid(id) != session) continue;
    if (const pid_t group = getpgid(id); group > 0 && group != session) found |= kill(-group, SIGKILL) == 0;
  }
  return found;
}

/// A program in a session of its own, which is killed as a whole.
class Child {
 public:
  Child(const ProgramCall& call, int output, int errors) {
    std::vector<std::string> words = call.words;
    std::vector<char*> arguments(words.size() + 1);
    std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, output, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&files, errors, STDERR_FILENO);
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, call.input.c_str(), O_RDONLY, 0);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    sigset_t signals;
    sigemptyset(&signals);
    posix_spawnattr_setsigmask(&attributes, &signals);
    sigfillset(&signals);
    posix_spawnattr_setsigdefault(&attributes, &signals);
    posix_spawnattr_setflags(&attributes,
                             POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
    const int error = posix_spawnp(&id_, arguments[0], &files, &attributes, arguments.data(), environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    if (error != 0) throw std::system_error(error, std::generic_category(), "cannot start " + words[0]);
    // When one end of a pipe closes, the kernel signals the owner of the other. Both close when this process
    // ends, so the group dies with it even after a SIGKILL.
    for (const int end : {lifeline_.reading(), lifeline_.writing()}) {
      fcntl(end, F_SETOWN, -id_);
      fcntl(end, F_SETSIG, SIGKILL);
      fcntl(end, F_SETFL, O_ASYNC);
    }
  }
  ~Child() {
    kill(-id_, SIGKILL);                     // It is not yet reaped, so the number is still its own.
    if (kill_strays(id_)) kill_strays(id_);  // One may have started another meanwhile.
    rusage used{};
    while (wait4(id_, nullptr, 0, &used) < 0 && errno == EINTR) {
    }
    for (const timeval& time : {used.ru_utime, used.ru_stime}) {
      if (CpuMeter::current() != nullptr)
        CpuMeter::current()->add(static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec));
    }
  }
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;

  /// Empty while it runs. If something else has reaped it, its status counts as 0.
  std::optional<siginfo_t> ending() const {
    siginfo_t status{};
    const bool gone = waitid(P_PID, id_, &status, WEXITED | WNOHANG | WNOWAIT) != 0 && errno == ECHILD;
    return gone || status.si_pid != 0 ? std::optional(status) : std::nullopt;
  }

 private:
  Pipe lifeline_;
  pid_t id_ = 0;
};

/// Gathers a child's standard output, and the end of its standard error.
class Listener {
 public:
  Listener(int output, int errors, ProgramRun& run)
      : pipes_{{{output, POLLIN, 0}, {errors, POLLIN, 0}}}, run_(run) {}

  /// Takes what comes within a short wait, or at once. False if nothing did.
  bool listen(bool wait) {
    const bool ended = pipes_[0].fd < 0 && pipes_[1].fd < 0;
    if (ended) pause_ = std::min(kProcess.longest_wait, pause_ + pause_ / 2);
    const timespec timeout{0, !wait ? 0 : ended ? pause_ : kProcess.longest_wait};
    if (ppoll(pipes_.data(), pipes_.size(), &timeout, nullptr) <= 0) return false;
    take(pipes_[0], run_.output);
    error_bytes_ += take(pipes_[1], run_.errors);
    run_.errors.erase(0, run_.errors.size() - std::min(run_.errors.size(), kProcess.kept_errors));
    return true;
  }
  std::size_t error_bytes() const { return error_bytes_; }

 private:
  static std::size_t take(pollfd& pipe, std::string& text) {
    if (pipe.revents == 0) return 0;
    std::array<char, 1U << 16U> buffer;  // NOLINT(*-member-init): read() fills it
    const ssize_t got = ::read(pipe.fd, buffer.data(), buffer.size());
    if (got == 0 || (got < 0 && errno != EINTR)) pipe.fd = -1;
    const auto size = static_cast<std::size_t>(std::max<ssize_t>(0, got));
    text.append(buffer.data(), size);
    return size;
  }

  std::array<pollfd, 2> pipes_;
  ProgramRun& run_;
  std::size_t error_bytes_ = 0;
  long pause_ = kProcess.first_wait;
};

bool is_from_outside(const siginfo_t& ending) {
  return ending.si_code == CLD_KILLED &&
         std::ranges::count(std::array{SIGKILL, SIGTERM, SIGINT, SIGHUP}, ending.si_status) > 0;
}

std::string failure_of(const siginfo_t& ending) {
  if (ending.si_code != CLD_KILLED && ending.si_code != CLD_DUMPED)
    return ending.si_status == 0 ? "" : fmt::format("exited with status {}", ending.si_status);
  // If the signal was meant for the whole job, the caller must see its own before it stores a failure.
  if (is_from_outside(ending) && ending.si_status != SIGKILL)
    std::this_thread::sleep_for(kProcess.signal_lag);
  return fmt::format("was killed by signal {}", ending.si_status);
}

}  // namespace

ChildStatuses::ChildStatuses() {
  sigaction(SIGCHLD, nullptr, &before_);
  if (before_.sa_handler == SIG_IGN) std::signal(SIGCHLD, SIG_DFL);
}

ChildStatuses::~ChildStatuses() {
  if (before_.sa_handler == SIG_IGN) sigaction(SIGCHLD, &before_, nullptr);
}

ProgramRun run_program(const ProgramCall& call, const Deadline& stop) {
  ProgramRun run;
  Pipe output;
  Pipe errors;
  const Stopwatch watch;
  const Child child(call, output.writing(), errors.writing());
  output.close_writing();
  errors.close_writing();
  Listener listener(output.reading(), errors.reading(), run);
  // Once it has ended, all that it wrote is in the pipes, though a child of its own may keep them open.
  for (std::optional<siginfo_t> ending; run.failure.empty();) {
    if (!listener.listen(!ending) && ending) {
      run.failure = failure_of(*ending);
      run.killed_from_outside = is_from_outside(*ending);
      break;
    }
    if (!ending) ending = child.ending();
    if (run.output.size() > call.most_output) {
      run.failure = fmt::format("was killed after {} bytes of output", call.most_output);
    } else if (listener.error_bytes() > kProcess.most_errors) {
      run.failure = fmt::format("was killed after {} bytes of standard error", kProcess.most_errors);
    } else if (!ending && call.most_seconds && watch.seconds() > *call.most_seconds) {
      run.failure = fmt::format("timed out, and was killed after {:.3g} s", *call.most_seconds);
    } else if (stop.passed()) {
      run.failure = "was interrupted";
    }
  }
  return run;
}

bool program_exists(const std::string& name) {
  const auto runs = [](const std::filesystem::path& path) {
    std::error_code ignored;
    return std::filesystem::is_regular_file(path, ignored) && access(path.c_str(), X_OK) == 0;
  };
  if (name.find('/') != std::string::npos) return runs(name);
  const char* folders = std::getenv("PATH");
  std::istringstream list(std::string(folders != nullptr ? folders : "/bin:/usr/bin") + ':');
  for (std::string folder; std::getline(list, folder, ':');) {
    if (runs(std::filesystem::path(folder) / name)) return true;
  }
  return false;
}

}  // namespace evenspan
