// A program that is started for each run.
#include <fmt/format.h>

#include "base/system/cpu_meter.hpp"
#include "base/text/text.hpp"
#include "files/formats/instance_writer.hpp"
#include "study/own/programs.hpp"

namespace evenspan {
namespace {

struct CommandTuning {
  double grace_seconds = 0.5;  ///< A program may pass its time limit by this much.
  double grace_part = 0.1;     ///< It may pass it by this part of the limit too.
};
constexpr CommandTuning kCommand;

/// Returns whether the word had {instance}. What takes the place of a key is not read again.
bool fill_in(std::string& word, const Call& call, const std::string& path) {
  bool takes_path = false;
  for (std::size_t open = 0; (open = word.find('{', open)) != std::string::npos;) {
    const std::size_t close = word.find('}', open);
    if (close == std::string::npos) break;
    std::string key = word.substr(open + 1, close - open - 1);
    std::ranges::replace(key, '-', '_');
    std::optional<std::string> value;
    for (const Setting& setting : call.part.settings) value = setting.key == key ? setting.value : value;
    if (key == "seed") value = std::to_string(call.seed);
    if (key == "time_limit") value = fmt::to_string(call.part.options.time_limit.value_or(0));
    if (key == "instance") value = path;
    takes_path |= key == "instance";
    if (value) word.replace(open, close + 1 - open, *value);
    open += value ? value->size() : 1;
  }
  return takes_path;
}

/// The JSON object that holds the schedule, where chatter stands around it, and else all of the output.
std::string without_chatter(std::string output) {
  const std::size_t key = output.rfind("\"assignment\"");
  const std::size_t line = key == std::string::npos ? key : output.rfind("\n{", key);
  if (line != std::string::npos) output.erase(0, line);
  const std::size_t close = output.rfind('}');
  if (key != std::string::npos && close != std::string::npos && trimmed(output).starts_with('{'))
    output.resize(close + 1);
  return output;
}

}  // namespace

void run_command(const Call& call, Programs& programs, Answer& answer) {
  const Instance& instance = call.materials.instance;
  std::optional<TemporaryFile> file;
  try {
    OutputFile out(file.emplace(".json").path_to_write());
    write_instance_json(instance, out);
    out.commit(false);
  } catch (const std::runtime_error& error) {
    throw SurroundingsError(error.what());
  }
  ProgramCall start{call.method.words, file->path(), call.cores};
  for (std::string& word : start.words) {
    if (fill_in(word, call, file->path())) start.input = "/dev/null";
  }
  double most_seconds = call.timeout.value_or(kInfinity);
  if (const std::optional<double> limit = call.part.options.time_limit)
    most_seconds = std::min(most_seconds, *limit * (1 + kCommand.grace_part) + kCommand.grace_seconds);
  const Stopwatch watch;  // It comes first, since on a busy machine the child runs on before its parent does.
  const Programs::Held program = programs.start(std::move(start));
  Process& process = program->process;
  blaming("the program", process, answer, [&] {
    process.wait_until(
        [&] {
          if (process.output().size() > longest_schedule(instance))
            throw std::runtime_error(
                fmt::format("was killed after {} bytes of output", longest_schedule(instance)));
          if ((answer.seconds = watch.seconds()) > most_seconds) throw TimedOut(most_seconds);
          return false;
        },
        call.materials.stop);
    answer.cpu_seconds = process.end();
    if (CpuMeter::current() != nullptr) CpuMeter::current()->add(answer.cpu_seconds);
    if (trimmed(process.output()).empty()) throw std::runtime_error("printed no schedule");
    take_schedule(call, without_chatter(std::move(process.output())), answer);
  });
}

}  // namespace evenspan
