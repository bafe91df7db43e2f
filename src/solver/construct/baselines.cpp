#include "solver/construct/baselines.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

#include "problem/model/kinds.hpp"
#include "solver/construct/equal_split.hpp"
#include "solver/construct/least_loaded.hpp"

namespace evenspan {
namespace {

constexpr std::size_t kPolledTasks = 256;  // With fewer left, it ends before a look at the deadline pays.

/// A task's two earliest completions.
struct Offer {
  int task;
  int machine = 0;
  int runner_up = 0;
  double end = kInfinity;
  double second_end = kInfinity;
};

class Mapping {
 public:
  explicit Mapping(const Instance& instance)
      : times_(instance), kinds_(instance), loads_(kinds_.of), assignment_(instance.tasks()) {}

  Offer offer(int task) const {
    Offer best{task};
    for (int kind = 0; kind < kinds_.size(); ++kind) {
      const double time = times_.time(task, kinds_.first[kind]);
      bool least = true;
      for (const auto [load, k] : loads_.front(kind)) {
        const double end = load + time;
        if (std::exchange(least, false) && (end < best.end || (end == best.end && k < best.machine))) {
          best = {task, k, best.machine, end, best.end};
        } else if (end < best.second_end) {
          best.runner_up = k;
          best.second_end = end;
        }
      }
    }
    return best;
  }

  void accept(const Offer& offer) {
    const int kind = kinds_.of[offer.machine];
    assert(loads_.least(kind).machine == offer.machine);
    loads_.add(kind, times_.time(offer.task, offer.machine));
    assignment_[offer.task] = offer.machine;
  }

  std::vector<int> finish() { return std::move(assignment_); }

 private:
  EqualSplit times_;
  MachineKinds kinds_;
  LeastLoaded loads_;
  std::vector<int> assignment_;
};

double urgency(const Offer& offer, Baseline rule) {
  if (rule == Baseline::sufferage) return offer.second_end - offer.end;
  return rule == Baseline::max_min ? offer.end : -offer.end;
}

}  // namespace

std::vector<int> baseline_assignment(const Instance& instance, Baseline rule, const Deadline& deadline) {
  Mapping mapping(instance);
  std::vector<Offer> waiting;
  waiting.reserve(instance.tasks());
  for (int i = 0; i < instance.tasks(); ++i)
    waiting.push_back(rule == Baseline::mct ? Offer{i} : mapping.offer(i));
  while (rule != Baseline::mct && !waiting.empty() && (waiting.size() < kPolledTasks || !deadline.passed())) {
    const auto chosen =
        std::ranges::max_element(waiting, {}, [&](const Offer& offer) { return urgency(offer, rule); });
    const Offer taken = mapping.offer(chosen->task);
    const int machine = taken.machine;
    mapping.accept(taken);
    waiting.erase(chosen);
    // Loads only rise, so an offer changes only if it rests on that machine.
    for (Offer& offer : waiting) {
      if (offer.machine == machine || (rule == Baseline::sufferage && offer.runner_up == machine))
        offer = mapping.offer(offer.task);
    }
  }
  for (const Offer& rest : waiting) mapping.accept(mapping.offer(rest.task));
  return mapping.finish();
}

}  // namespace evenspan
