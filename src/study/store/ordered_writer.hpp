// Takes finished instances in any order, and stores them in the order of the rows, many to a block.
#pragma once

#include "base/system/parallel.hpp"
#include "study/store/ahead.hpp"
#include "study/store/progress.hpp"

namespace evenspan {

/// Sees the instances in the order of their rows, before they are stored.
class Gate {
 public:
  virtual ~Gate() = default;

  /// Fills its gaps. It is called on any thread.
  virtual void measure(Finished& finished) const = 0;
  /// May take instances out.
  virtual void pass(Finished& finished) = 0;
  /// Whether it will let no more instances pass.
  virtual bool is_closed() const = 0;
};

/// One call at a time; only the work of its jobs runs beside those.
class OrderedWriter {
 public:
  OrderedWriter(const Plan& plan, const Store& store, const Position& end, Gate* gate = nullptr);

  AheadLog& ahead() { return ahead_; }
  Gate* gate() const { return gate_; }

  /// `turn` counts from 0, in the order of the rows.
  void add(std::int64_t turn, Finished finished);
  /// The writing of a block, if one is due.
  std::optional<Job> next_write();
  /// Puts all that is finished on disk: in the store if its turn has come, and else in the log.
  void save();
  /// With nothing left `unfinished`, it removes the log. Returns the store's end, once that is on disk.
  Position finish(bool unfinished);

  /// The instances that are finished, stored or not, and their failed rows.
  std::int64_t done() const { return done_; }
  std::int64_t failures() const { return failures_; }
  /// As of the last save().
  ProgressRecord record() const;

 private:
  struct Waiting {
    Finished finished;
    std::optional<std::uint64_t> offset{};  ///< In the log. It then holds neither ids nor bytes.
  };

  bool is_full() const;
  void gather();
  Job write_gathered();
  void log_waiting();

  const Store& store_;
  Gate* gate_;
  AheadLog ahead_;
  Position end_;
  std::int64_t done_;
  std::int64_t stored_failures_;
  std::int64_t failures_;
  std::int64_t turn_ = 0;
  std::map<std::int64_t, Waiting> waiting_;
  std::size_t waiting_bytes_ = 0;
  std::vector<Finished> gathered_;  ///< For the next block.
  std::size_t gathered_bytes_ = 0;
  double gathered_seconds_ = 0;
  int threads_ = pool_threads();
  Stopwatch watch_;
  double last_write_ = 0;
};

}  // namespace evenspan
