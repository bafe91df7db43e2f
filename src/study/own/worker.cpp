// A program that stays alive, and answers one line with one line. docs/methods.md has the protocol.
#include <fmt/format.h>

#include <cmath>

#include "base/system/cpu_meter.hpp"
#include "base/text/json_reader.hpp"
#include "base/text/number.hpp"
#include "files/formats/instance_writer.hpp"
#include "study/own/programs.hpp"

namespace evenspan {
namespace {

/// Under a timeout, a worker may take that long and this much more to start.
struct WorkerTuning {
  double idle_start = 5;   ///< The seconds for which it may use no processor time.
  double busy_start = 60;  ///< The seconds that it may take in all.
  double look = 1e-3;      ///< So often we see whether it has read its first line.
};
constexpr WorkerTuning kWorker;

/// A number is sent as one, so that a whole number stays whole and 1.0 stays real.
void add_setting(const std::string& value, JsonWriter& json) {
  const std::optional<double> number = parse_plain(value);
  if (value == "true" || value == "false") {
    json.value(value == "true");
  } else if (!number || !std::isfinite(*number)) {
    json.value(value);
  } else {
    json.raw(value.find_first_of(".eE") == std::string::npos
                 ? fmt::format("{}{}", *number < 0 ? "-" : "",
                               value.substr(std::min(value.find_first_not_of("+-0"), value.size() - 1)))
                 : fmt::format("{}{}", *number,
                               fmt::to_string(*number).find_first_of(".e") == std::string::npos ? ".0" : ""));
  }
}

std::string request_for(const Call& call) {
  JsonWriter json(0);
  add_instance(call.materials.instance, json.open('{').key("instance"));
  json.member("seed", call.seed).member("time_limit", call.part.options.time_limit);
  json.member("divisible", call.part.options.divisible).key("settings").open('{');
  for (const auto& [key, value] : call.part.settings) add_setting(value, json.key(key));
  return json.close('}').close('}').finish();
}

/// What a line of its output says. One that says none of this is chatter.
struct Message {
  explicit Message(std::string_view line) {
    if (!trimmed(line).starts_with('{')) return;
    const Text text{"", std::string(trimmed(line))};
    JsonReader json(text);
    try {
      json.object([&](const std::string& key, const char*) {
        if (key == "assignment") schedule = text.content;
        if (json.peek() == '"' && (key == "failure" || key == "ready" || key == "ask")) {
          (key == "failure" ? failure : key == "ready" ? ready : ask) = json.string();
        } else if (key == "seconds" || key == "cpu_seconds") {
          (key == "seconds" ? seconds : cpu_seconds) = json.number();
        } else {
          json.skip();
        }
      });
    } catch (const InputError&) {
      // The reader of schedules names the fault, if it is one.
    }
  }

  std::optional<std::string> schedule;
  std::optional<std::string> failure;
  std::optional<std::string> ready;
  std::optional<std::string> ask;
  std::optional<double> seconds;
  std::optional<double> cpu_seconds;
};

/// It had ended after its last answer, so another must take this run.
struct Gone {};

class Exchange {
 public:
  Exchange(const Call& call, Programs& programs, Program& worker, Answer& answer)
      : call_(call), programs_(programs), worker_(worker), process_(worker.process), answer_(answer) {}

  void run(std::string request) {
    const std::string& setup = call_.method.custom.setup;
    if (worker_.used) process_.forget_output();
    if (worker_.setup != setup) {
      process_.send(JsonWriter(0).open('{').member("setup", setup).close('}').finish());
      await([](const Message& message) { return message.ready.has_value(); }, false);
      worker_.setup = setup;
    }
    process_.send(std::move(request));
    const auto wanted = [](const Message& message) {
      return message.schedule || message.ask == "relaxation";
    };
    Message message = await(wanted, true);
    for (; !message.schedule; message = await(wanted, true)) send_relaxation();
    worker_.used = true;
    // Its own count leaves out the reading and the writing.
    const auto at_most = [](std::optional<double> said, double seen) {
      return said >= 0.0 ? std::min(*said, seen) : seen;
    };
    const SharedRelaxation& shared = call_.materials.relaxation;
    answer_.seconds = at_most(message.seconds, answer_.seconds) + (asked_ ? shared.seconds() : 0);
    const double cpu = process_.cpu_seconds();
    answer_.cpu_seconds =
        (message.cpu_seconds >= 0.0 ? *message.cpu_seconds : std::max(0.0, cpu - cpu_at_start_)) +
        (asked_ ? shared.cpu_seconds() : 0);
    if (CpuMeter::current() != nullptr) CpuMeter::current()->add(std::max(0.0, cpu - worker_.cpu_charged));
    worker_.cpu_charged = std::max(cpu, worker_.cpu_charged);
    take_schedule(call_, *std::move(message.schedule), answer_);
  }

 private:
  void send_relaxation() {
    JsonWriter json(0);
    add_relaxation(*call_.materials.relaxation.whole(call_.materials.stop), json);
    process_.send(json.finish());
    asked_ = true;
  }

  /// Lines that come before it has read ours are no answer to that.
  template <class Wanted>
  std::optional<Message> next_message(const Wanted& wanted) {
    std::string& output = process_.output();
    std::optional<Message> found;
    std::size_t start = 0;
    for (std::size_t end = 0;
         !found && (end = output.find('\n', std::max(start, searched_))) != std::string::npos;
         start = end + 1) {
      if (std::exchange(in_long_line_, false)) continue;
      Message message(std::string_view(output).substr(start, end - start));
      if (message.ready) programs_.set_runtime(call_.method.name, printable(*message.ready));
      if (message.failure) throw InputError(printable(*message.failure));
      if (wanted(message) && process_.has_read()) found = std::move(message);
    }
    output.erase(0, start);
    if (!found && output.size() > longest_schedule(call_.materials.instance)) {
      output.clear();
      in_long_line_ = true;
    }
    searched_ = found ? 0 : output.size();
    return found;
  }

  /// The run's clock goes from when the worker has our line. Until a new one has read that, it is starting.
  template <class Wanted>
  Message await(const Wanted& wanted, bool on_clock) {
    const bool fresh = !worker_.used && !asked_;
    const double before = answer_.seconds;
    const Stopwatch waiting;
    Stopwatch idle;
    double cpu = 0;
    std::optional<Stopwatch> running;
    std::optional<Message> found;
    const auto done = [&] {
      if (on_clock && !running && (fresh ? process_.has_read() : process_.has_sent())) {
        running.emplace();
        if (!asked_) cpu_at_start_ = fresh ? process_.cpu_seconds() : worker_.cpu_charged;
      }
      if (running) answer_.seconds = before + running->seconds();
      found = next_message(wanted);
      if (!call_.timeout) return found.has_value();
      if (answer_.seconds > *call_.timeout) throw TimedOut(*call_.timeout);
      if (found || running) return found.has_value();
      if (const double now = process_.cpu_seconds(); now > std::exchange(cpu, now)) idle = {};
      if (std::max(idle.seconds() - kWorker.idle_start, waiting.seconds() - kWorker.busy_start) >
          *call_.timeout)
        throw TimedOut(waiting.seconds(), " without reading its input");
      return false;
    };
    try {
      const auto started = [&] { return done() || running; };
      if (!process_.wait_until(started, call_.materials.stop, kWorker.look) ||
          (!found && !process_.wait_until(done, call_.materials.stop))) {
        process_.output() += '\n';
        if (!done()) throw std::runtime_error("ended without an answer");
      }
    } catch (const std::runtime_error& error) {
      const bool unread = !process_.has_read() && !asked_;
      if (unread && worker_.used && !call_.materials.stop.passed() &&
          dynamic_cast<const TimedOut*>(&error) == nullptr)
        throw Gone{};
      if (!worker_.used && (unread || !on_clock)) answer_.failure = Answer::Failure::start;
      throw;
    }
    return *std::move(found);  // NOLINT(bugprone-unchecked-optional-access)
  }

  const Call& call_;
  Programs& programs_;
  Program& worker_;
  Process& process_;
  Answer& answer_;
  bool asked_ = false;
  double cpu_at_start_ = 0;
  std::size_t searched_ = 0;  ///< Of its output, for a line's end.
  bool in_long_line_ = false;
};

}  // namespace

// After any failure the worker is killed, since its state is in doubt.
void run_worker(const Call& call, Programs& programs, Answer& answer) {
  while (true) {
    Programs::Held worker = programs.worker({call.method.words, "", call.cores}, call.method.custom.setup);
    try {
      blaming("the worker", worker->process, answer,
              [&] { Exchange(call, programs, *worker, answer = {}).run(request_for(call)); });
    } catch (const Gone&) {
      continue;
    }
    return programs.keep(std::move(worker));
  }
}

}  // namespace evenspan
