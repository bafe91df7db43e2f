// One run of one of the user's own methods.
#pragma once

#include <stdexcept>

#include "study/own/own_method.hpp"

namespace evenspan {

class Programs;

struct Call {
  const OwnMethod& method;
  const Part& part;  ///< Its settings, the time limit and the variant.
  const Materials& materials;
  std::uint64_t seed;
  std::optional<double> timeout;
  int cores;
};

struct Answer {
  enum class Failure {
    none,
    own,
    timeout,
    start,         ///< A worker never read its first line.
    surroundings,  ///< It may succeed another time.
  };

  Solution solution{};
  bool best_split = false;  ///< Whether no split of its assignment ends earlier.
  double seconds = 0;       ///< The method's own, with the relaxation's if it asked for that.
  double cpu_seconds = 0;
  Failure failure = Failure::none;
  std::string error{};
};

/// A failure is an answer like any other. The schedule is checked, and gets its best split if it has no
/// units.
Answer call_own(const Call& call, Programs& programs);

// What follows is for the three kinds of call. Each fills the answer as far as it gets, and throws its
// failure.

struct TimedOut : std::runtime_error {
  explicit TimedOut(double seconds, std::string_view how = "");
};

void take_schedule(const Call& call, Schedule schedule, Answer& answer);
/// The same from a program's text.
void take_schedule(const Call& call, std::string text, Answer& answer);
/// The bytes that such a text may have.
std::size_t longest_schedule(const Instance& instance);

void run_command(const Call& call, Programs& programs, Answer& answer);
void run_worker(const Call& call, Programs& programs, Answer& answer);

}  // namespace evenspan
