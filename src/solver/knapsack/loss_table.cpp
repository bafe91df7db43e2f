#include "solver/knapsack/loss_table.hpp"

#include <algorithm>
#include <cmath>

#include "base/numeric/lanes.hpp"

namespace evenspan {
namespace {

constexpr std::int32_t kWhole = 1 << 29;  // The most loss of interest. No entry is above it.
constexpr Work kEntryWork = 0.2;
constexpr Work kRowWork = 150;

}  // namespace

LossTable::Loss LossTable::scaled(double loss) const {
  return static_cast<Loss>(std::min<double>(loss * scale_, kWhole));
}

LossTable::Loss LossTable::at(const Row& row, int weight) const {
  return weight < row.low || weight > row.high ? kWhole : entries_[row.start + (weight - row.low)];
}

/// Keeps only the weights from `low` to `high`.
void LossTable::add_row(const Change& change, int low, int high) {
  const Row old = rows_.back();
  const Row row{used_, std::max(low, old.low + std::min(0, change.weight)),
                std::min(high, old.high + std::max(0, change.weight))};
  rows_.push_back(row);
  if (row.low > row.high) return;
  used_ += row.high - row.low + 1;
  if (entries_.size() < used_) entries_.resize(2 * used_);
  const Loss loss = scaled(change.loss);
  const Loss* const from = &entries_[old.start];
  Loss* const to = &entries_[row.start];
  const int first = std::clamp(old.low, row.low, row.high + 1);
  const int end = std::clamp(old.high + 1, first, row.high + 1);
  with_wide_lanes([&] {
    std::fill(to, to + (first - row.low), kWhole);
    if (first < end) std::copy_n(from + (first - old.low), end - first, to + (first - row.low));
    std::fill(to + (end - row.low), to + (row.high + 1 - row.low), kWhole);
    const int shift = row.low - change.weight - old.low;
    const int begin = std::max(0, -shift);
    const int stop = std::min(row.high - row.low, old.high - old.low - shift) + 1;
#pragma omp simd
    for (int j = begin; j < stop; ++j) {
      const Loss changed = from[j + shift] + loss;
      to[j] = changed < to[j] ? changed : to[j];
    }
  });
}

void LossTable::note_best() {
  const Row& row = rows_.back();
  for (int weight = std::min(room_, row.high); weight >= row.low; --weight) {
    const std::int64_t unused = std::int64_t{room_loss_} * (room_ - weight);
    if (unused >= limit_) break;
    const std::int64_t loss = unused + entries_[row.start + (weight - row.low)];
    if (loss >= limit_) continue;
    limit_ = static_cast<Loss>(loss) - tolerance_;
    best_row_ = static_cast<int>(rows_.size()) - 1;
    best_weight_ = weight;
    best_loss_ = static_cast<Loss>(loss - unused);
  }
}

/// Drops the entries at either end that cannot bear one more change.
void LossTable::trim(Loss next) {
  Row& row = rows_.back();
  const Loss most = limit_ - next;
  for (; row.low <= row.high && entries_[row.start] >= most; ++row.low) ++row.start;
  while (row.low <= row.high && entries_[row.start + (row.high - row.low)] >= most) --row.high;
}

double LossTable::solve(std::vector<Change>& changes, const Request& request) {
  std::ranges::sort(changes, {}, [](const Change& change) { return std::pair(change.loss, change.item); });
  scale_ = kWhole / request.most_loss;
  room_ = request.room;
  room_loss_ = scaled(request.room_loss);
  tolerance_ = scaled(request.tolerance);
  limit_ = kWhole;
  best_row_ = -1;
  if (entries_.empty()) entries_.resize(1);
  entries_[0] = 0;
  used_ = 1;
  rows_.assign(1, {0, 0, 0});
  note_best();
  double removable = 0;
  double heaviest = 1;
  for (const Change& change : changes) {
    removable -= std::min(0, change.weight);
    heaviest = std::max<double>(heaviest, std::abs(change.weight));
  }
  for (const Change& change : changes) {
    const Loss loss = scaled(change.loss);
    if (loss >= limit_) break;
    trim(loss);
    if (rows_.back().low > rows_.back().high) break;
    if (static_cast<double>(used_) + rows_.back().high - rows_.back().low + heaviest > request.most_entries)
      return loss / scale_;
    // From any weight, the way to the room loses at least loss / heaviest a step, or the room's loss from
    // below.
    removable += std::min(0, change.weight);
    const double steps = std::floor((limit_ - loss) / (loss + 1e-9)) * heaviest;
    const double below = std::min<double>(kWhole, steps + heaviest + limit_ / (room_loss_ + 1e-9));
    add_row(change, room_ - static_cast<int>(below),
            room_ + static_cast<int>(std::min({removable, steps + heaviest, 1.0 * kWhole})));
    note_best();
  }
  return limit_ / scale_;
}

std::vector<int> LossTable::changed_items(std::span<const Change> changes) const {
  std::vector<int> items;
  int weight = best_weight_;
  Loss loss = best_loss_;
  for (int row = best_row_; row > 0; --row) {
    if (at(rows_[row - 1], weight) == loss) continue;
    const Change& change = changes[row - 1];
    items.push_back(change.item);
    weight -= change.weight;
    loss -= scaled(change.loss);
  }
  return items;
}

Work LossTable::work() const {
  return kEntryWork * static_cast<double>(used_) + kRowWork * static_cast<double>(rows_.size());
}

}  // namespace evenspan
