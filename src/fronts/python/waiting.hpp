// Long calls from Python: without the GIL, and open to Ctrl-C.
#pragma once

#include <nanobind/nanobind.h>

#include <atomic>
#include <functional>
#include <memory>
#include <optional>
#include <set>

#include "evenspan/solve.hpp"

namespace evenspan::python {

class Waiter {
 public:
  /// For the options of the call that run() makes.
  Interrupted interrupted() const;

  /// Runs `work` on another thread, while this one watches for signals. On one, it stops the work, waits
  /// for it, and raises the handler's exception. Call it with the GIL.
  void run(const std::function<void()>& work);

  /// The same for work that cannot be stopped. On a signal it is left to end unseen, so it must own all that
  /// it uses, and call no Python.
  void run_or_abandon(std::function<void()> work);

  /// Runs Python code for the work, from any thread. A signal is raised inside that code too.
  void call_back(const std::function<void()>& python);

 private:
  /// The call whose callback this thread is in.
  static thread_local const Waiter* enclosing_;

  const Waiter* outer_ = enclosing_;
  std::atomic<bool> stopped_ = false;
  std::multiset<unsigned long> in_python_;  ///< Guarded by the GIL.
};

/// `work` captures by value, since it may outlive the call.
template <class Work>
auto waited(Work work) {
  const auto result = std::make_shared<std::optional<decltype(work())>>();
  Waiter().run_or_abandon([result, work = std::move(work)] { result->emplace(work()); });
  return *std::move(*result);
}

}  // namespace evenspan::python
