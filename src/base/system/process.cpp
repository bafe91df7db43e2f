#include "base/system/process.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <spawn.h>
#include <sys/ioctl.h>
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

#include "base/system/cpu_meter.hpp"

namespace evenspan {
namespace {

struct ProcessTuning {
  std::size_t kept_errors = 1U << 15U;        ///< So many of the last bytes of standard error are kept.
  std::size_t shown_errors = 1000;            ///< A message quotes so many.
  std::size_t shown_line = 240;               ///< It quotes no more than this of one line.
  std::size_t flood = 256U << 20U;            ///< Bytes of output in one run.
  double longest_wait = 0.02;                 ///< Seconds between looks at the child and at the deadline.
  double first_wait = 2e-5;                   ///< Once its output has ended, it is about to end too.
  std::chrono::milliseconds signal_lag{100};  ///< By which a scheduler's signal may reach a child before us.
};
constexpr ProcessTuning kProcess;

}  // namespace

class Pipe {
 public:
  Pipe() {
    if (pipe2(ends_.data(), O_CLOEXEC) != 0) throw std::system_error(errno, std::generic_category(), "pipe");
  }
  ~Pipe() {
    close_reading();
    close_writing();
  }
  Pipe(const Pipe&) = delete;
  Pipe& operator=(const Pipe&) = delete;

  int reading() const { return ends_[0]; }
  int writing() const { return ends_[1]; }
  void close_reading() {
    if (ends_[0] >= 0) close(std::exchange(ends_[0], -1));
  }
  void close_writing() {
    if (ends_[1] >= 0) close(std::exchange(ends_[1], -1));
  }

  /// Appends what is there, and returns its size.
  std::size_t take(std::string& text) {
    std::array<char, 1U << 16U> buffer;  // NOLINT(*-member-init): read() fills it
    const ssize_t got = ::read(reading(), buffer.data(), buffer.size());
    if (got == 0 || (got < 0 && errno != EINTR)) close_reading();
    const auto size = static_cast<std::size_t>(std::max<ssize_t>(0, got));
    text.append(buffer.data(), size);
    return size;
  }

 private:
  std::array<int, 2> ends_{};
};

namespace {

std::vector<std::string> environment_for(int cores) {
  constexpr std::array<std::string_view, 7> kThreadCounts = {
      "OMP_NUM_THREADS=",     "OPENBLAS_NUM_THREADS=", "MKL_NUM_THREADS=", "BLIS_NUM_THREADS=",
      "NUMEXPR_NUM_THREADS=", "NUMBA_NUM_THREADS=",    "EVENSPAN_THREADS="};
  std::vector<std::string> entries;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view text = *entry;
    if (std::ranges::count(kThreadCounts, text.substr(0, text.find('=') + 1)) == 0)
      entries.emplace_back(text);
  }
  for (const std::string_view name : kThreadCounts) entries.push_back(fmt::format("{}{}", name, cores));
  return entries;
}

/// They end with a null.
std::vector<char*> pointers_to(std::vector<std::string>& words) {
  std::vector<char*> pointers(words.size() + 1);
  std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
  return pointers;
}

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

/// Without a path for its input, it reads from the descriptor.
pid_t spawn(ProgramCall call, int input, int output, int errors) {
  std::vector<std::string> environment = environment_for(call.cores);
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  if (call.input.empty()) posix_spawn_file_actions_adddup2(&files, input, STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&files, output, STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&files, errors, STDERR_FILENO);
  if (!call.input.empty())
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, call.input.c_str(), O_RDONLY, 0);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t signals;
  sigemptyset(&signals);
  posix_spawnattr_setsigmask(&attributes, &signals);
  sigfillset(&signals);
  posix_spawnattr_setsigdefault(&attributes, &signals);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
  pid_t id = 0;
  const int error = posix_spawnp(&id, call.words[0].c_str(), &files, &attributes,
                                 pointers_to(call.words).data(), pointers_to(environment).data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  if (error != 0) throw std::system_error(error, std::generic_category(), "cannot start " + call.words[0]);
  return id;
}

/// Empty while it runs. If something else has reaped it, its status counts as 0.
std::optional<siginfo_t> ending_of(pid_t id) {
  siginfo_t status{};
  const bool gone = waitid(P_PID, id, &status, WEXITED | WNOHANG | WNOWAIT) != 0 && errno == ECHILD;
  return gone || status.si_pid != 0 ? std::optional(status) : std::nullopt;
}

bool is_from_outside(const siginfo_t& ending) {
  return ending.si_code == CLD_KILLED &&
         std::ranges::count(std::array{SIGKILL, SIGTERM, SIGINT, SIGHUP}, ending.si_status) > 0;
}

void throw_unless_clean(const siginfo_t& ending) {
  if (ending.si_code != CLD_KILLED && ending.si_code != CLD_DUMPED) {
    if (ending.si_status != 0)
      throw std::runtime_error(fmt::format("exited with status {}", ending.si_status));
    return;
  }
  const std::string cause = fmt::format("was killed by signal {}", ending.si_status);
  if (!is_from_outside(ending)) throw std::runtime_error(cause);
  // If the signal was meant for the whole job, the caller must see its own before it stores a failure.
  if (ending.si_status != SIGKILL) std::this_thread::sleep_for(kProcess.signal_lag);
  throw SurroundingsError(cause);
}

}  // namespace

ChildStatuses::ChildStatuses() {
  sigaction(SIGCHLD, nullptr, &before_);
  if (before_.sa_handler == SIG_IGN) std::signal(SIGCHLD, SIG_DFL);
}

ChildStatuses::~ChildStatuses() {
  if (before_.sa_handler == SIG_IGN) sigaction(SIGCHLD, &before_, nullptr);
}

struct Process::Parts {
  Pipe input;  ///< We keep both ends, so a write never raises SIGPIPE, and what is unread can be counted.
  Pipe output;
  Pipe errors;
  Pipe lifeline;
  pid_t id = 0;
  pid_t parent = getpid();
};

Process::Process(const ProgramCall& call) {
  try {
    parts_ = std::make_unique<Parts>();
    parts_->id = spawn(call, parts_->input.reading(), parts_->output.writing(), parts_->errors.writing());
  } catch (const std::system_error& error) {
    throw SurroundingsError(error.what());
  }
  parts_->output.close_writing();
  parts_->errors.close_writing();
  fcntl(parts_->input.writing(), F_SETFL, O_NONBLOCK);
  // When one end of a pipe closes, the kernel signals the owner of the other. Both close when this process
  // ends, so the group dies with it even after a SIGKILL.
  for (const int end : {parts_->lifeline.reading(), parts_->lifeline.writing()}) {
    fcntl(end, F_SETOWN, -parts_->id);
    fcntl(end, F_SETSIG, SIGKILL);
    fcntl(end, F_SETFL, O_ASYNC);
  }
}

Process::~Process() {
  end();
}

double Process::end() {
  const pid_t id = std::exchange(parts_->id, 0);
  if (id == 0 || getpid() != parts_->parent) return 0;
  kill(-id, SIGKILL);                    // It is not yet reaped, so the number is still its own.
  if (kill_strays(id)) kill_strays(id);  // One may have started another meanwhile.
  rusage used{};
  while (wait4(id, nullptr, 0, &used) < 0 && errno == EINTR) {
  }
  return static_cast<double>(used.ru_utime.tv_sec + used.ru_stime.tv_sec) +
         1e-6 * static_cast<double>(used.ru_utime.tv_usec + used.ru_stime.tv_usec);
}

double Process::cpu_seconds() const {
  clockid_t clock = 0;
  return clock_getcpuclockid(parts_->id, &clock) == 0 ? seconds_on(clock) : 0;
}

void Process::send(std::string text) {
  unsent_ = has_sent() ? std::move(text) : unsent_.substr(sent_) + text;
  sent_ = 0;
}

bool Process::has_sent() const {
  return sent_ == unsent_.size();
}

bool Process::has_read() const {
  int unread = 0;
  return has_sent() && ioctl(parts_->input.reading(), FIONREAD, &unread) == 0 && unread == 0;
}

void Process::close_input() {
  parts_->input.close_writing();
}

/// False if nothing moved within the pause.
bool Process::exchange(double pause) {
  std::array<pollfd, 3> pipes{{{has_sent() ? -1 : parts_->input.writing(), POLLOUT, 0},
                               {parts_->output.reading(), POLLIN, 0},
                               {parts_->errors.reading(), POLLIN, 0}}};
  const timespec timeout{0, static_cast<long>(1e9 * pause)};
  if (ppoll(pipes.data(), pipes.size(), &timeout, nullptr) <= 0) return false;
  if (pipes[0].revents != 0)
    sent_ += std::max<ssize_t>(0, ::write(pipes[0].fd, unsent_.data() + sent_, unsent_.size() - sent_));
  if (pipes[1].revents != 0) printed_ += parts_->output.take(output_);
  if (pipes[2].revents != 0) printed_ += parts_->errors.take(errors_);
  if (errors_.size() > 2 * kProcess.kept_errors) errors_.erase(0, errors_.size() - kProcess.kept_errors);
  return true;
}

bool Process::wait_until(const std::function<bool()>& done, const Deadline& stop, double pause) {
  pause = std::min(pause, kProcess.longest_wait);
  double closing_pause = kProcess.first_wait;
  // Once it has ended, all that it wrote is in the pipes, though a child of its own may keep them open.
  for (std::optional<siginfo_t> ending; !done();) {
    if (printed_ > kProcess.flood)
      throw std::runtime_error(fmt::format("was killed after {} bytes of output", kProcess.flood));
    if (stop.passed()) throw SurroundingsError("was interrupted");
    const bool closed = parts_->output.reading() < 0 && parts_->errors.reading() < 0;
    if (closed) closing_pause = std::min(pause, 1.5 * closing_pause);
    if (!exchange(ending ? 0 : closed ? closing_pause : pause) && ending) {
      throw_unless_clean(*ending);
      return false;
    }
    if (!ending) ending = ending_of(parts_->id);
  }
  return true;
}

void Process::forget_output() {
  for (printed_ = 0; printed_ <= kProcess.flood && exchange(0);) output_.clear();
  output_.clear();
  errors_.clear();
  printed_ = 0;
}

std::string Process::last_errors() const {
  std::string shown;
  std::istringstream lines(errors_);
  for (std::string line; std::getline(lines, line);) shown += line.substr(0, kProcess.shown_line) + '\n';
  return shown.substr(shown.size() - std::min(shown.size(), kProcess.shown_errors));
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
