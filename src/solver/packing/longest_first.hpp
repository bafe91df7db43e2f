// A first schedule for a list of durations, from rules that take the longest task first.
//
// LPT gives each task to the machine that has most room left, and is nearly exact with many tasks to a
// machine. With few it ends up to a third late, so on many machines MULTIFIT follows: bisection on a target,
// which is packed by first fit.
#pragma once

#include "base/system/budget.hpp"
#include "problem/model/kinds.hpp"

namespace evenspan {

/// No schedule ends before `floor`. Past the deadline, the tasks that are left are dealt round.
std::vector<int> longest_first(const DurationList& list, double floor, const Deadline& deadline);

}  // namespace evenspan
