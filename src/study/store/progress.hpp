// How far a store is. A run writes the file .progress every second or so, and nothing but `status` rests on
// it.
#pragma once

#include "study/plan/plan.hpp"
#include "study/store/store.hpp"

namespace evenspan {

struct ProgressRecord {
  std::uint64_t blocks = 0;  ///< These three are of the store, and tell whether the record is still about it.
  std::uint64_t row_bytes = 0;
  int edition = 0;
  std::int64_t failures = 0;  ///< Rows, in those blocks.
  std::int64_t ahead = 0;     ///< Instances that are finished beyond them.
  std::int64_t failures_ahead = 0;
  std::optional<double> seconds_each{};  ///< For an instance, at the pace of all threads.
  std::string slow_run{};
};

/// A failure to write is passed over.
void write_progress(const Store& store, const ProgressRecord& record);
/// The record, brought up to `end` by reading the rows that it does not cover.
ProgressRecord read_progress(const Store& store, const Position& end);

StudyStatus status_of_study(const Plan& plan);

}  // namespace evenspan
