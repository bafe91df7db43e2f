#include "study/own/programs.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/system/limits.hpp"
#include "base/text/text.hpp"

namespace evenspan {

Programs::~Programs() {
  constexpr double kSecondsToEnd = 0.5;
  for (const Held& worker : waiting_) worker->process.close_input();
  const Deadline soon(kSecondsToEnd, {});
  for (const Held& worker : waiting_) {
    try {
      worker->process.wait_until([&] { return worker->process.output().clear(), false; }, soon);
    } catch (const std::exception&) {
      // How it ends is of no account any more.
    }
  }
}

Programs::Held Programs::start(ProgramCall call) {
  Held evicted;
  {
    const std::lock_guard lock(mutex_);
    if (room_ < 0) room_ = usable_files() / kFilesOfProcess;
    if (alive_++ >= room_ && !waiting_.empty()) {
      evicted = std::move(waiting_.back());
      waiting_.pop_back();
    }
  }
  evicted.reset();
  try {
    return {new Program(std::move(call)), [this](Program* program) {
              delete program;
              --alive_;
            }};
  } catch (...) {
    --alive_;
    throw;
  }
}

Programs::Held Programs::worker(ProgramCall call, const std::string& setup) {
  std::unique_lock lock(mutex_);
  const auto fits = [&](const Held& one) {
    return one->call.words == call.words && one->call.cores == call.cores;
  };
  auto found =
      std::ranges::find_if(waiting_, [&](const Held& one) { return fits(one) && one->setup == setup; });
  if (found == waiting_.end()) found = std::ranges::find_if(waiting_, fits);
  if (found == waiting_.end()) {
    lock.unlock();
    return start(std::move(call));
  }
  Held taken = std::move(*found);
  waiting_.erase(found);
  return taken;
}

void Programs::keep(Held worker) {
  const std::lock_guard lock(mutex_);
  waiting_.push_front(std::move(worker));
}

void Programs::keep_only(const OwnMethod& method) {
  // What a callable's workers run comes with their setup.
  const std::size_t source = method.custom.setup.empty() ? std::hash<std::string>()(method.source()) : 0;
  const std::lock_guard lock(mutex_);
  const bool edited = std::exchange(source_, source) != source;
  waiting_.remove_if([&](const Held& one) { return edited || one->call.words != method.words; });
}

void Programs::set_runtime(const std::string& method, std::string runtime) {
  const std::lock_guard lock(mutex_);
  runtimes_[method] = std::move(runtime);
}

std::string Programs::runtime(const std::string& method) const {
  const std::lock_guard lock(mutex_);
  return runtimes_.contains(method) ? runtimes_.at(method) : "";
}

void blaming(const char* who, const Process& process, Answer& answer, const std::function<void()>& body) {
  const auto sentence = [&](const char* subject, const std::exception& error) {
    const std::string errors(trimmed(process.last_errors()));
    return fmt::format("{}{}{}{}{}", subject, *subject == 0 ? "" : " ", error.what(),
                       errors.empty() ? "" : "; its standard error ends: ", errors);
  };
  try {
    body();
  } catch (const SurroundingsError& error) {
    throw SurroundingsError(sentence(who, error));
  } catch (const InputError& error) {
    throw std::runtime_error(sentence("", error));
  } catch (const TimedOut& error) {
    if (answer.failure == Answer::Failure::none) answer.failure = Answer::Failure::timeout;
    throw std::runtime_error(sentence(who, error));
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(sentence(who, error));
  }
}

}  // namespace evenspan
