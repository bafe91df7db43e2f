#include "fronts/python/waiting.hpp"

#include <future>
#include <thread>
#include <utility>

namespace evenspan::python {

namespace nb = nanobind;

namespace {

bool finishes_soon(const std::future<void>& done) {
  const nb::gil_scoped_release unlocked;
  return done.wait_for(std::chrono::milliseconds(50)) == std::future_status::ready;
}

}  // namespace

thread_local const Waiter* Waiter::enclosing_ = nullptr;

Interrupted Waiter::interrupted() const {
  return [this] { return stopped_ || (outer_ != nullptr && outer_->stopped_); };
}

void Waiter::run(const std::function<void()>& work) {
  if (outer_ != nullptr) {
    // Inside a study's method, the work stays on the study's pool, and the study watches for signals.
    const nb::gil_scoped_release unlocked;
    return work();
  }
  std::future<void> done = std::async(std::launch::async, work);
  while (!finishes_soon(done)) {
    if (PyErr_CheckSignals() == 0) continue;
    const std::exception_ptr signal = std::make_exception_ptr(nb::python_error());
    stopped_ = true;
    do {
      for (const unsigned long thread : in_python_)
        PyThreadState_SetAsyncExc(thread, PyExc_KeyboardInterrupt);
    } while (!finishes_soon(done));
    std::rethrow_exception(signal);
  }
  done.get();
}

void Waiter::run_or_abandon(std::function<void()> work) {
  if (outer_ != nullptr) return run(work);
  std::packaged_task<void()> task(std::move(work));
  std::future<void> done = task.get_future();
  std::thread(std::move(task)).detach();
  while (!finishes_soon(done)) {
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
  }
  done.get();
}

void Waiter::call_back(const std::function<void()>& python) {
  const nb::gil_scoped_acquire locked;
  const auto entry = in_python_.insert(PyThread_get_thread_ident());
  const Waiter* before = std::exchange(enclosing_, this);
  const auto leave = [&] {
    enclosing_ = before;
    in_python_.erase(entry);
  };
  try {
    python();
  } catch (...) {
    leave();
    throw;
  }
  leave();
}

}  // namespace evenspan::python
