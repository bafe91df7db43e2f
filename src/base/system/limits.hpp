// The threads, memory and open files that the machine, the cgroup and `ulimit` leave this process.
#pragma once

#include <optional>
#include <string>

namespace evenspan {

inline constexpr int kMaxThreads = 4096;

/// Those of the affinity mask.
int hardware_threads();
/// The cores that this process may use: those, capped by any cgroup CPU quota and by $EVENSPAN_THREADS.
int default_threads();
/// As many of the wanted threads as the process's limits allow; 0 wants default_threads(). Throws InputError.
int usable_threads(int wanted);
/// Whether this process was forked from one whose pool had workers. oneTBB then has one thread for good.
bool forked_after_threads();

/// The bytes that are left for work on so many threads.
double usable_memory(int threads);
/// How many more files it may open, less a few for its own needs.
int usable_files();

/// The tightest quota in cores, and the tightest limit in bytes, on the cgroups that `membership` (as
/// /proc/self/cgroup) lists.
std::optional<double> cgroup_quota(const std::string& membership, const std::string& mount);
std::optional<double> cgroup_memory(const std::string& membership, const std::string& mount);

}  // namespace evenspan
