#include "study/run/worker_watch.hpp"

#include <fmt/format.h>

#include "study/store/folder.hpp"

namespace evenspan {
namespace {

constexpr int kTriesOfWorker = 8;  // In the study's order, and then as many from all over it.

}  // namespace

WorkerWatch::WorkerWatch(const Runner& runner) : runner_(runner) {
  for (const OwnMethod& own : runner.plan.own)
    sources_.push_back(own.kind == OwnMethod::Kind::worker ? content_hash(own.source()) : "");
}

int WorkerWatch::count(const Stage& stage, bool failed) {
  const std::lock_guard lock(mutex_);
  int& failures = failures_[runner_.plan.part_of(stage).spelling];
  if (failures < 0) return 0;
  in_doubt_ += (failed ? 1 : 0) - (failures > 0 ? 1 : 0);
  failures = failed ? failures + 1 : -1;
  return std::max(0, failures);
}

bool WorkerWatch::answers_elsewhere(const Stage& stage) const {
  const Plan& plan = runner_.plan;
  const auto cells = std::ssize(plan.cells);
  for (int turn = 0; turn < kTriesOfWorker && !runner_.stop.passed(); ++turn) {
    const auto cell = static_cast<int>((cells - 1) * turn / (kTriesOfWorker - 1));
    const InstanceId id{plan.instances_in(cell) * (kTriesOfWorker - 1 - turn) / kTriesOfWorker, cell};
    if (!runner_.can_load(id)) continue;
    const Instance instance = runner_.load(id);
    SharedRelaxation relaxation(instance, plan.options.bound_tolerance);
    if (runner_.run_own(stage, id, {instance, relaxation, runner_.stop}).error.empty()) return true;
  }
  return false;
}

void WorkerWatch::see(const Stage& stage, const std::string& error) {
  const Part& part = runner_.plan.part_of(stage);
  const OwnMethod& own = runner_.plan.own[part.own];
  if (own.kind != OwnMethod::Kind::worker) return;
  // A failed worker is replaced, by one that would run the new code.
  if (!error.empty() && content_hash(own.source()) != sources_[part.own]) {
    throw std::runtime_error(
        fmt::format("the code of the worker {} was changed while the study ran, so it has stopped; "
                    "the same command checks the method and goes on",
                    own.name));
  }
  if (count(stage, !error.empty()) != kTriesOfWorker) return;
  if (answers_elsewhere(stage)) count(stage, false);
  if (runner_.stop.passed() || count(stage, true) == 0) return;
  throw std::runtime_error(
      fmt::format("the worker {} has failed on every instance that it was given, so the study has "
                  "stopped without its rows: {}",
                  part.spelling, error.substr(0, error.find(kTriedAgain))));
}

}  // namespace evenspan
