#include "study/run/pace.hpp"

#include <fmt/format.h>

#include "base/text/sizes.hpp"

namespace evenspan {
namespace {

/// A run is slow past both of these. Where none of its method has ended, it is so after a minute.
struct PaceTuning {
  double slow_seconds = 2;
  double slow_factor = 20;  ///< Of its method's mean.
  double first_seconds = 60;
};
constexpr PaceTuning kPace;

}  // namespace

double Pace::end(Ticket ticket) {
  const double seconds = ticket->watch.seconds();
  by_method_[method_of(ticket->step)].add(1, seconds);
  running_.erase(ticket);
  return seconds;
}

std::optional<double> Pace::seconds_each() const {
  return instances_.count > 0 ? std::optional(instances_.seconds / instances_.count / threads_)
                              : std::nullopt;
}

std::string Pace::slow_run() const {
  for (const auto& [id, step, watch] : running_) {
    const Tally& others = by_method_[method_of(step)];
    const double mean = others.seconds / others.count;
    if (watch.seconds() <
        (others.count > 0 ? std::max(kPace.slow_seconds, kPace.slow_factor * mean) : kPace.first_seconds))
      continue;
    return fmt::format(
        "{} has run for {} on {}{}",
        step == kBoundStep             ? "the bound"
        : plan_.stages[step].start < 0 ? plan_.part_of(plan_.stages[step]).spelling
                                       : plan_.method_names[plan_.stages[step].method],
        duration_text(watch.seconds()), plan_.name_of(id),
        others.count > 0 ? ", where its other runs took " + duration_text(mean) + " on average" : "");
  }
  return "";
}

}  // namespace evenspan
