#include "study/store/ordered_writer.hpp"

namespace evenspan {
namespace {

struct WriterTuning {
  std::size_t block_bytes = 1U << 17U;    ///< A block is written once it has so many bytes.
  double run_seconds = 1e-3;              ///< It is written once its runs took so long for each thread.
  double block_seconds = 0.02;            ///< It is written so long after the last at the latest.
  double part_of_run = 0.25;              ///< Early on, that wait is at most this part of the time so far.
  std::size_t waiting_bytes = 4U << 20U;  ///< For each thread. More go to the log at once.
};
constexpr WriterTuning kWriter;

}  // namespace

OrderedWriter::OrderedWriter(const Plan& plan, const Store& store, const Position& end, Gate* gate)
    : store_(store),
      gate_(gate),
      ahead_(plan, store.folder()),
      end_(end),
      done_(end.instances),
      stored_failures_(read_progress(store, end).failures),
      failures_(stored_failures_) {}

void OrderedWriter::add(std::int64_t turn, Finished finished) {
  done_ += finished.block.instances;
  failures_ += finished.failures;
  waiting_bytes_ += finished.block.size();
  waiting_.emplace(turn, Waiting{std::move(finished)});
  gather();
  if (waiting_bytes_ > kWriter.waiting_bytes * threads_) log_waiting();
}

bool OrderedWriter::is_full() const {
  return !gathered_.empty() &&
         (gathered_bytes_ >= kWriter.block_bytes || gathered_seconds_ >= kWriter.run_seconds * threads_);
}

void OrderedWriter::gather() {
  for (; !is_full() && !waiting_.empty() && waiting_.begin()->first == turn_; ++turn_) {
    if (gate_ != nullptr && gate_->is_closed()) return;
    auto [finished, offset] = std::move(waiting_.extract(waiting_.begin()).mapped());
    waiting_bytes_ -= finished.block.size();
    if (offset) {
      Finished logged = ahead_.read(*offset);
      finished.ids = std::move(logged.ids);
      finished.block = std::move(logged.block);
    }
    const std::pair before(finished.block.instances, finished.failures);
    if (gate_ != nullptr) gate_->pass(finished);
    done_ -= before.first - finished.block.instances;
    failures_ -= before.second - finished.failures;
    gathered_bytes_ += finished.block.size();
    gathered_seconds_ += finished.run_seconds;
    if (finished.block.instances > 0) gathered_.push_back(std::move(finished));
  }
}

std::optional<Job> OrderedWriter::next_write() {
  gather();
  if (gathered_.empty()) return std::nullopt;
  const double now = watch_.seconds();
  if (!is_full() && now - last_write_ < std::min(kWriter.block_seconds, kWriter.part_of_run * now))
    return std::nullopt;
  return write_gathered();
}

// Only the places in the files are handed out in turn. Copying, checksums and writes run in parallel.
Job OrderedWriter::write_gathered() {
  const Position at = end_;
  for (const Finished& part : gathered_) {
    end_ = Store::after(end_, part.block);
    stored_failures_ += part.failures;
  }
  end_.blocks = at.blocks + 1;
  gathered_bytes_ = 0;
  gathered_seconds_ = 0;
  last_write_ = watch_.seconds();
  return {[&store = store_, at, end = end_, parts = std::exchange(gathered_, {})] {
    if (parts.size() == 1) return store.write(at, parts[0].block);
    Block block{end.instances - at.instances, {}};
    for (std::size_t stream = 0; stream < kStreams; ++stream) {
      block.bytes[stream].reserve(end.offsets[stream] - at.offsets[stream]);
      for (const Finished& part : parts) block.bytes[stream] += part.block.bytes[stream];
    }
    store.write(at, block);
  }};
}

void OrderedWriter::log_waiting() {
  for (auto own = waiting_.rbegin(); waiting_bytes_ > 0; ++own) {
    auto& [finished, offset] = own->second;
    if (offset) continue;
    offset = ahead_.add(finished);
    waiting_bytes_ -= finished.block.size();
    std::exchange(finished.ids, {});
    std::exchange(finished.block.bytes, {});
  }
}

void OrderedWriter::save() {
  for (gather(); !gathered_.empty(); gather()) write_gathered().work();
  log_waiting();
}

Position OrderedWriter::finish(bool unfinished) {
  save();
  store_.sync();
  if (unfinished) return end_;
  ahead_.remove();
  done_ = end_.instances;
  failures_ = stored_failures_;
  return end_;
}

ProgressRecord OrderedWriter::record() const {
  return {end_.blocks,      end_.offsets[kRows],    store_.edition(),
          stored_failures_, done_ - end_.instances, failures_ - stored_failures_};
}

}  // namespace evenspan
