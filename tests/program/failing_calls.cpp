// For LD_PRELOAD. FAILING_CALL names what fails: "close" or "fsync" of a study's rows, "lock", or "thread"
// past the third that is running.
#include <dlfcn.h>
#include <fcntl.h>
#include <pthread.h>
#include <unistd.h>

#include <cerrno>
#include <cstdarg>
#include <cstdlib>
#include <filesystem>
#include <string>

namespace {

bool fails(std::string_view call) {
  const char* chosen = std::getenv("FAILING_CALL");
  return chosen != nullptr && call == chosen;
}

bool writes_rows(int descriptor) {
  std::error_code ignored;
  const std::string link = "/proc/self/fd/" + std::to_string(descriptor);
  return std::filesystem::read_symlink(link, ignored).filename() == "results.csv";
}

template <class Function>
Function* original(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

int failure(int cause) {
  errno = cause;
  return -1;
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" int close(int descriptor) {
  const bool over_quota = fails("close") && writes_rows(descriptor);
  const int result = original<int(int)>("close")(descriptor);
  return over_quota ? failure(EDQUOT) : result;
}

extern "C" int fsync(int descriptor) {
  return fails("fsync") && writes_rows(descriptor) ? failure(EDQUOT)
                                                   : original<int(int)>("fsync")(descriptor);
}

extern "C" int fcntl(int descriptor, int command, ...) {
  std::va_list rest;
  va_start(rest, command);
  void* argument = va_arg(rest, void*);
  va_end(rest);
  if (fails("lock") && (command == F_OFD_SETLK || command == F_OFD_SETLKW)) return failure(ENOLCK);
  return original<int(int, int, ...)>("fcntl")(descriptor, command, argument);
}

extern "C" int pthread_create(pthread_t* thread, const pthread_attr_t* attributes, void* (*body)(void*),
                              void* argument) {
  if (fails("thread") && std::distance(std::filesystem::directory_iterator("/proc/self/task"), {}) > 3)
    return EAGAIN;
  return original<decltype(pthread_create)>("pthread_create")(thread, attributes, body, argument);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
