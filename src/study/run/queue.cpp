#include "study/run/queue.hpp"

#include <condition_variable>
#include <deque>
#include <thread>

#include "study/run/needs.hpp"
#include "study/run/pace.hpp"
#include "study/run/worker_watch.hpp"

namespace evenspan {
namespace {

struct QueueTuning {
  Work batch_work = 1e6;                ///< Of the quick instances that make one job.
  std::size_t row_bytes = 200;          ///< Reserved for each row.
  std::chrono::milliseconds tick{500};  ///< All finished work is put on disk so often.
  double silence = 2;                   ///< The most seconds between two calls of the callback.
  double after_shortage = 0.75;         ///< What is left of the memory in use once that proved too much.
};
constexpr QueueTuning kQueue;

/// Instances that are run and handed on together. One that has steps is alone.
struct Batch {
  std::int64_t turn = 0;
  const Growth* growth = nullptr;
  Block stored;
  Need need;
  Finished finished;
  double start_seconds = 0;

  std::optional<InstanceRun> run;  ///< From here on, for one with steps.
  std::vector<Step> unfinished;
  std::atomic<std::size_t> steps_left = 0;
  bool unsaved = true;
};

/// A step of a batch, or without one its start.
struct Piece {
  Batch* batch;
  std::optional<Step> step;
  bool alone = false;  ///< It has run out of memory beside others.
};

class StudyQueue {
 public:
  StudyQueue(const Runner& runner, const PendingSource& source, const Store& store, const Position& end,
             const std::function<std::int64_t()>& total, Gate* gate)
      : runner_(runner),
        plan_(runner.plan),
        source_(source),
        total_(total),
        store_(store),
        writer_(plan_, store, end, gate) {}

  Position run() {
    tell();
    {
      const std::jthread ticker([this](const std::stop_token& ended) { tick_until(ended); });
      run_queue([this] { return guarded([this] { return next(); }); });
    }
    try {
      if (!runner_.stop.passed()) hand_on();
      save_unfinished();
      const Position end = writer_.finish(runner_.stop.passed() && writer_.done() < total_());
      if (turns_ > 0) record();
      if (!failure_) return end;
    } catch (...) {
      if (!failure_) throw;
    }
    std::rethrow_exception(failure_);
  }

 private:
  enum class Ending { done, dropped, short_of_memory };

  /// Under the lock. An exception stops the study, whose finished work is then still stored.
  template <class Body>
  std::invoke_result_t<Body> guarded(Body body) {
    const std::lock_guard lock(mutex_);
    try {
      return body();
    } catch (...) {
      if (!failure_) failure_ = std::current_exception();
      runner_.stop.stop(StoppedBy::interrupt);
      return std::invoke_result_t<Body>();
    }
  }

  void pass_on_failure() {
    guarded([] { throw; });
  }

  std::optional<Job> next() {
    if (std::optional<Job> write = failure_ ? std::nullopt : writer_.next_write()) {
      return Job{[this, work = std::move(write->work)] {
        try {
          work();
        } catch (...) {
          pass_on_failure();
        }
      }};
    }
    if (writer_.gate() != nullptr && writer_.gate()->is_closed()) runner_.stop.stop(StoppedBy::interrupt);
    if (runner_.stop.passed() || (ready_.empty() && !take_batch())) return std::nullopt;
    const Piece piece = ready_.front();
    Need need = piece.step ? needs_.of(*piece.batch->run->instance(), *piece.step) : piece.batch->need;
    if (piece.alone) need.cores = limit_.cores;
    if (used_.cores > 0 &&
        (used_.bytes + need.bytes > limit_.bytes || used_.files + need.files > limit_.files ||
         used_.cores + need.cores > limit_.cores))
      return std::nullopt;
    ready_.pop_front();
    return job_for(piece, need);
  }

  std::optional<Pending> next_pending() {
    std::optional<Pending> pending = source_();
    if (!pending || !writer_.ahead().has_more()) return pending;
    const std::optional<StoredInstance> kept = writer_.ahead().find(pending->id);
    return kept ? Pending{pending->id, &same_edition_, *kept} : pending;
  }

  bool take_batch() {
    if (turns_ == 0 && !pending_) pending_ = next_pending();
    if (!pending_) return false;
    Batch& batch = batches_[turns_];
    batch.turn = turns_++;
    batch.growth = pending_->growth;
    for (Work work = 0; pending_ && pending_->growth == batch.growth; pending_ = next_pending()) {
      work += needs_.work_of(*pending_);
      if (work > kQueue.batch_work && !batch.finished.ids.empty()) break;
      batch.finished.ids.push_back(pending_->id);
      if (batch.growth != nullptr) append(batch.stored, pending_->stored);
      if (const Need own = needs_.to_load(pending_->id.cell); own.bytes >= batch.need.bytes) batch.need = own;
    }
    ready_.push_back({&batch, {}});
    return true;
  }

  Job job_for(const Piece& piece, const Need& need) {
    used_ = {used_.bytes + need.bytes, used_.files + need.files, used_.cores + need.cores};
    const auto ticket =
        piece.step ? std::optional(pace_.start(piece.batch->run->id(), *piece.step)) : std::nullopt;
    const auto ending = std::make_shared<Ending>(Ending::dropped);
    return {[=, this] {
              try {
                piece.step ? run_step(*piece.batch, *piece.step) : start(*piece.batch);
                if (!runner_.stop.passed()) *ending = Ending::done;
              } catch (const std::bad_alloc&) {
                *ending = Ending::short_of_memory;
              } catch (...) {
                pass_on_failure();
              }
            },
            [=, this] {
              guarded([&] {
                if (*ending == Ending::short_of_memory) try_alone(piece);
                used_ = {used_.bytes - need.bytes, used_.files - need.files, used_.cores - need.cores};
                if (ticket) piece.batch->finished.run_seconds += need.cores * pace_.end(*ticket);
                if (*ending == Ending::done) go_on_after(piece);
              });
            }};
  }

  void try_alone(const Piece& piece) {
    if (piece.alone) throw std::runtime_error(needs_.shortage(piece.batch->finished.ids[0].cell));
    limit_.bytes = std::min(limit_.bytes, kQueue.after_shortage * used_.bytes);
    ready_.push_front({piece.batch, piece.step, true});
  }

  void start(Batch& batch) const {
    const Stopwatch watch;
    const std::vector<InstanceId>& ids = batch.finished.ids;
    const std::vector<StoredInstance> stored = batch.growth != nullptr
                                                   ? instances_in(batch.growth->before, batch.stored)
                                                   : std::vector<StoredInstance>(ids.size());
    Block& block = batch.finished.block = {};
    block.bytes[kRows].reserve(kQueue.row_bytes * plan_.runs.size() * ids.size());
    for (std::size_t j = 0; j < ids.size() && !runner_.stop.passed(); ++j) {
      const InstanceRun& run = batch.run.emplace(runner_, Pending{ids[j], batch.growth, stored[j]});
      if (run.instance() != nullptr) needs_.check(ids[j].cell, *run.instance());
      batch.steps_left = run.steps().size();
      if (!run.steps().empty()) break;
      run.append_to(block);
      batch.run.reset();
    }
    if (!batch.run) measure(batch.finished);
    batch.start_seconds = watch.seconds();
  }

  void run_step(Batch& batch, Step step) const {
    InstanceRun& run = *batch.run;  // NOLINT(bugprone-unchecked-optional-access)
    is_timed(plan_, step) ? on_cores(plan_.cores_per_run, [&] { run.run(step); }) : run.run(step);
    if (own_of(plan_, step) != nullptr && !runner_.stop.passed())
      watch_.see(plan_.stages[step], run.error_of(step));
    if (runner_.stop.passed() || --batch.steps_left > 0) return;
    batch.steps_left = 1;  // In case that memory runs out now, and the step is run again.
    run.append_to(batch.finished.block = {});
    measure(batch.finished);
  }

  void measure(Finished& finished) const {
    finished.failures = failures_in(finished.block.bytes[kRows]);
    if (writer_.gate() != nullptr) writer_.gate()->measure(finished);
  }

  // An instance's steps go before later instances, so that few are in memory at once.
  void go_on_after(const Piece& piece) {
    Batch& batch = *piece.batch;
    if (batch.run) {
      const InstanceRun& run = *batch.run;
      if (piece.step) {
        std::erase(batch.unfinished, *piece.step);
      } else {
        batch.unfinished = run.steps();
      }
      batch.unsaved = true;
      const double held = Needs::bytes_of(*run.instance());
      used_.bytes += !piece.step ? held : batch.unfinished.empty() ? -held : 0;
      auto place =
          std::ranges::upper_bound(ready_, batch.turn, {}, [](const Piece& one) { return one.batch->turn; });
      for (const Step step : batch.unfinished) {
        if ((!piece.step || run.awaits(step, {&*piece.step, 1})) && !run.awaits(step, batch.unfinished))
          place = ready_.insert(place, {&batch, step}) + 1;
      }
      if (!batch.unfinished.empty()) return;
    }
    if (batch.growth == nullptr || !batch.growth->same_runs || batch.run)
      pace_.count(batch.finished.block.instances, batch.start_seconds + batch.finished.run_seconds);
    held_.emplace_back(batch.turn, std::move(batch.finished));
    batches_.erase(batch.turn);
    if (!watch_.in_doubt()) hand_on();
    tell();
  }

  void hand_on() {
    for (auto& [turn, finished] : held_) writer_.add(turn, std::move(finished));
    held_.clear();
  }

  void tell() {
    last_told_ = {};
    if (!plan_.options.callback) return;
    const std::int64_t total = total_();
    told_ = std::min(total, std::max(told_, writer_.done()));
    const std::optional<double> each = pace_.seconds_each();
    plan_.options.callback({told_, total,
                            each ? std::optional(*each * static_cast<double>(total - told_)) : std::nullopt,
                            writer_.failures(), slow_run_});
  }

  void record() const {
    ProgressRecord record = writer_.record();
    record.seconds_each = pace_.seconds_each();
    record.slow_run = slow_run_;
    write_progress(store_, record);
  }

  void save_unfinished() {
    if (watch_.in_doubt()) return;
    for (auto& [turn, batch] : batches_) {
      if (batch.unfinished.empty() || !batch.run || !std::exchange(batch.unsaved, false)) continue;
      Finished part{{batch.run->id()}, {}};
      batch.run->append_to(part.block, batch.unfinished);
      writer_.ahead().add(part);
    }
  }

  // On a thread of its own, since all of the pool's may be in long runs.
  void tick_until(const std::stop_token& ended) {
    std::mutex unused;
    std::condition_variable_any never;
    for (std::unique_lock lock(unused);
         !never.wait_for(lock, ended, kQueue.tick, [&] { return ended.stop_requested(); });) {
      guarded([&] {
        if (failure_) return;
        writer_.save();
        save_unfinished();
        slow_run_ = pace_.slow_run();
        record();
        if (last_told_.seconds() > kQueue.silence) tell();
      });
    }
  }

  const Runner& runner_;
  const Plan& plan_;
  const PendingSource& source_;
  const std::function<std::int64_t()>& total_;
  const Store& store_;
  const Growth same_edition_{plan_, plan_};
  const Needs needs_{plan_};
  mutable WorkerWatch watch_{runner_};

  std::mutex mutex_;  ///< For all below.
  OrderedWriter writer_;
  Pace pace_{plan_};
  Need limit_ = needs_.limit();
  Need used_;
  std::optional<Pending> pending_;  ///< The first that is in no batch.
  std::int64_t turns_ = 0;
  std::map<std::int64_t, Batch> batches_;  ///< Those that are not finished.
  std::deque<Piece> ready_;
  std::vector<std::pair<std::int64_t, Finished>>
      held_;  ///< By turn: finished, while a worker has only failed.
  std::exception_ptr failure_;
  std::int64_t told_ = 0;
  Stopwatch last_told_;
  std::string slow_run_;
};

}  // namespace

Position fill_store(const Runner& runner, const PendingSource& source, const Store& store,
                    const Position& end, const std::function<std::int64_t()>& total, Gate* gate) {
  return StudyQueue(runner, source, store, end, total, gate).run();
}

}  // namespace evenspan
