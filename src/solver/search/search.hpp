// What a run asks of any search for better schedules.
#pragma once

#include "base/system/counters.hpp"
#include "problem/split/solution.hpp"

namespace evenspan {

/// Call plan(), then attempt() for each planned index, in any order and on any threads, then collect().
/// Seeds are drawn before the attempts start and ties go to the lower index, so threads change nothing.
class Search {
 public:
  Search() = default;
  Search(const Search&) = delete;
  Search& operator=(const Search&) = delete;
  virtual ~Search() = default;

  /// `floor` is a proved bound, or 0.
  virtual void plan(const Solution& best, double floor, int attempts, Budget& budget) = 0;
  /// Returns the attempt's makespan, which is infinite if it found nothing of use.
  virtual double attempt(int index, Budget& budget) = 0;
  /// Replaces `best` by the round's best schedule if that is no worse.
  virtual void collect(Solution& best, Statistics& statistics) = 0;
  /// Units that the bound finds promising.
  virtual void suggest_units(std::span<const double> /*units*/) {}

  /// The least work with which an attempt does more than get ready.
  virtual Work shortest_attempt() const = 0;
};

}  // namespace evenspan
