#include "bound/contrast.hpp"

#include <cstdint>

namespace evenspan {
namespace {

std::span<const int> whole_tasks(const Column& column) {
  const bool part = column.last_share < 1 && !column.tasks.empty();
  return std::span(column.tasks).first(column.tasks.size() - (part ? 1 : 0));
}

/// Appends the tasks that pass, with no branch on the test, whose outcomes are hard to predict.
template <class Test>
void append_if(std::span<const int> tasks, std::vector<int>& to, const Test& passes) {
  thread_local std::vector<int> buffer;
  if (buffer.size() < tasks.size()) buffer.resize(tasks.size());
  int* const first = buffer.data();
  int* end = first;
  for (const int task : tasks) {
    *end = task;
    end += static_cast<int>(passes(task));
  }
  to.insert(to.end(), first, end);
}

}  // namespace

std::vector<Contrast> contrast_with_majority(std::span<const WeightedColumn> columns, int tasks) {
  struct Tally {
    std::uint8_t count = 0;
    std::uint8_t last = 0;  ///< The last column seen to hold the task, counting from 1.
  };
  thread_local std::vector<Tally> space;  // All zeros between calls.
  if (std::ssize(space) < tasks) space.resize(tasks);
  Tally* const tally = space.data();
  const std::size_t half = columns.size() / 2;
  std::vector<int> majority;
  for (const WeightedColumn& entry : columns)
    append_if(whole_tasks(entry.column), majority, [=](int task) { return tally[task].count++ == half; });

  std::vector<Contrast> contrasts(columns.size());
  for (std::size_t j = 0; j < columns.size(); ++j) {
    const Column& column = columns[j].column;
    const auto mark = static_cast<std::uint8_t>(j + 1);
    auto& [more, fewer] = contrasts[j];
    append_if(whole_tasks(column), more.tasks, [=](int task) {
      tally[task].last = mark;
      return tally[task].count <= half;
    });
    append_if(majority, fewer.tasks, [=](int task) { return tally[task].last != mark; });
    if (whole_tasks(column).size() < column.tasks.size()) {
      more.tasks.push_back(column.tasks.back());
      more.last_share = column.last_share;
    }
  }
  for (const int task : majority) tally[task] = {};
  for (const Contrast& contrast : contrasts) {
    for (const int task : contrast.more.tasks) tally[task] = {};
  }
  return contrasts;
}

}  // namespace evenspan
