#include "base/system/limits.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <mutex>
#include <sstream>
#include <thread>
#include <vector>

#include "base/system/budget.hpp"

namespace evenspan {
namespace {

// The process in which the pool got its workers, which a fork() does not copy.
std::atomic<pid_t> pool_process = 0;

std::optional<double> folder_quota(const std::string& folder) {
  double quota = 0;
  double period = 0;
  if (!(std::ifstream(folder + "/cpu.max") >> quota >> period)) {
    std::ifstream(folder + "/cpu.cfs_quota_us") >> quota;
    std::ifstream(folder + "/cpu.cfs_period_us") >> period;
  }
  if (quota > 0 && period > 0) return quota / period;
  return std::nullopt;
}

std::optional<double> folder_memory(const std::string& folder) {
  double bytes = 0;
  if (!(std::ifstream(folder + "/memory.max") >> bytes))
    std::ifstream(folder + "/memory.limit_in_bytes") >> bytes;
  return bytes > 0 ? std::optional(bytes) : std::nullopt;
}

bool lists(const std::string& controllers, const std::string& controller) {
  return ("," + controllers + ",").find("," + controller + ",") != std::string::npos;
}

/// Where cgroup v1 has a controller. The folder may list its controllers in another order than /proc does.
std::string hierarchy_of(const std::string& controller, const std::string& mount) {
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(mount, ignored)) {
    if (lists(entry.path().filename(), controller)) return entry.path();
  }
  return mount;
}

std::optional<double> tightest(const std::string& membership, const std::string& mount,
                               const std::string& controller,
                               std::optional<double> (*limit_in)(const std::string& folder)) {
  std::optional<double> least;
  std::istringstream lines(membership);
  for (std::string line; std::getline(lines, line);) {
    const std::size_t first = line.find(':');
    const std::size_t second = line.find(':', first + 1);
    if (first == std::string::npos || second == std::string::npos) continue;
    const std::string controllers = line.substr(first + 1, second - first - 1);
    if (!controllers.empty() && !lists(controllers, controller)) continue;
    const std::string root = controllers.empty() ? mount : hierarchy_of(controller, mount);
    for (std::string path = line.substr(second + 1);; path.erase(path.rfind('/'))) {
      if (const auto limit = limit_in(root + path)) least = std::min(*limit, least.value_or(*limit));
      if (path.find('/') == std::string::npos) break;
    }
  }
  return least;
}

std::string own_cgroups() {
  std::ostringstream membership;
  membership << std::ifstream("/proc/self/cgroup").rdbuf();
  return membership.str();
}

/// A figure of /proc/meminfo or /proc/self/status, which give them in KiB.
std::optional<double> bytes_in(const char* path, std::string_view key) {
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with(key)) return 1024 * std::strtod(&line[key.size()], nullptr);
  }
  return std::nullopt;
}

struct SpaceLimit {
  decltype(RLIMIT_AS) resource;
  const char* used;    ///< Its key in /proc/self/status.
  double each_thread;  ///< Bytes.

  double left() const {
    rlimit limit{};
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return HUGE_VAL;
    return static_cast<double>(limit.rlim_cur) - bytes_in("/proc/self/status", used).value_or(0);
  }
};
/// `ulimit -v` counts a thread's stack and the arena that glibc's malloc reserves for it, and `-d` only the
/// stack.
constexpr std::array<SpaceLimit, 2> kSpaceLimits = {
    {{RLIMIT_AS, "VmSize:", 72 << 20}, {RLIMIT_DATA, "VmData:", 8 << 20}}};

/// The threads for which half of the address space that is left is enough, and that can each open a file.
int threads_within_limits() {
  double threads = std::min(kMaxThreads, usable_files());
  for (const SpaceLimit& limit : kSpaceLimits)
    threads = std::clamp(1 + limit.left() / 2 / limit.each_thread, 1.0, threads);
  return static_cast<int>(threads);
}

/// How many of `wanted` threads can run at once, the caller's among them, found by starting them.
int threads_that_start(int wanted) {
  std::mutex gate;
  std::vector<std::jthread> started;
  started.reserve(wanted);
  const std::lock_guard hold(gate);
  try {
    while (std::ssize(started) + 1 < wanted)
      started.emplace_back([&gate] { const std::lock_guard wait(gate); });
  } catch (const std::system_error&) {
    return 1 + static_cast<int>(started.size()) / 2;  // Other processes share the limit.
  }
  return wanted;
}

}  // namespace

std::optional<double> cgroup_quota(const std::string& membership, const std::string& mount) {
  return tightest(membership, mount, "cpu", folder_quota);
}

std::optional<double> cgroup_memory(const std::string& membership, const std::string& mount) {
  return tightest(membership, mount, "memory", folder_memory);
}

int default_threads() {
  static const int threads = [] {
    const char* most = std::getenv("EVENSPAN_THREADS");
    const auto allowed = static_cast<double>(most != nullptr ? std::strtol(most, nullptr, 10) : 0);
    const double cores = std::min<double>(hardware_threads(), allowed > 0 ? allowed : kMaxThreads);
    return static_cast<int>(
        std::clamp(std::ceil(cgroup_quota(own_cgroups(), "/sys/fs/cgroup").value_or(cores)), 1.0, cores));
  }();
  return threads;
}

double usable_memory(int threads) {
  double bytes = std::min(bytes_in("/proc/meminfo", "MemAvailable:").value_or(HUGE_VAL),
                          cgroup_memory(own_cgroups(), "/sys/fs/cgroup").value_or(HUGE_VAL) -
                              bytes_in("/proc/self/status", "VmRSS:").value_or(0));
  // Threads that have already started hold their part, so no more than half of what is left is kept for them.
  for (const SpaceLimit& limit : kSpaceLimits)
    bytes = std::min(bytes, std::max(limit.left() / 2, limit.left() - (threads - 1) * limit.each_thread));
  return std::max(0.0, bytes);
}

int usable_files() {
  constexpr std::int64_t kOwnNeeds = 32;  // A study's stores, drafts and records.
  constexpr rlim_t kPlenty = 1U << 20U;
  rlimit limit{kPlenty, kPlenty};
  getrlimit(RLIMIT_NOFILE, &limit);
  std::error_code ignored;
  const std::int64_t open = std::distance(std::filesystem::directory_iterator("/proc/self/fd", ignored), {});
  return static_cast<int>(std::max<std::int64_t>(
      1, static_cast<std::int64_t>(std::min(limit.rlim_cur, kPlenty)) - open - kOwnNeeds));
}

bool forked_after_threads() {
  return pool_process != 0 && pool_process != getpid();
}

int usable_threads(int wanted) {
  if (wanted < 0 || wanted > kMaxThreads) {
    throw InputError(fmt::format("threads = {} must lie between 1 and {}", wanted, kMaxThreads));
  }
  if (wanted == 0) wanted = default_threads();
  if (wanted == 1 || forked_after_threads()) return 1;
  // oneTBB ends the process if a worker fails to start. It keeps those that did, so each count is tried once.
  static std::mutex mutex;
  static int tried = 1;
  static int usable = 1;
  const std::lock_guard lock(mutex);
  pool_process = getpid();
  if (wanted > tried && usable == std::exchange(tried, wanted))
    usable = std::max(usable, threads_that_start(std::min(wanted, threads_within_limits())));
  return std::min(wanted, usable);
}

}  // namespace evenspan
