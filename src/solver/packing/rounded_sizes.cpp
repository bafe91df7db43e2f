#include "solver/packing/rounded_sizes.hpp"

#include <algorithm>
#include <boost/dynamic_bitset.hpp>
#include <cmath>
#include <functional>

namespace evenspan {
namespace {

struct SizeTuning {
  std::int64_t most_divisor = 64;    ///< The highest d that is tried.
  std::size_t thresholds = 32;       ///< About so many values of t are tried.
  double most_for_table = 1.0 / 16;  ///< Of the budget that is left, for one table of subset sums.
};
constexpr SizeTuning kSizes;

struct Size {
  std::int64_t steps;
  std::int64_t count;
};
using SizePrice = std::function<std::int64_t(std::int64_t steps)>;

/// By falling size, without 0.
std::vector<Size> sizes_of(const DurationList& list, double quantum) {
  std::vector<double> durations = list.durations;
  std::ranges::sort(durations, std::greater());
  std::vector<Size> sizes;
  for (const double duration : durations) {
    const std::int64_t steps = std::llround(duration / list.speeds[0] / quantum);
    if (steps > 0 && (sizes.empty() || sizes.back().steps != steps)) sizes.push_back({steps, 0});
    if (steps > 0) ++sizes.back().count;
  }
  return sizes;
}

/// All sums are whole numbers below 2^62, so this is exact.
template <class Price>
bool exceeds(std::span<const Size> sizes, const Price& price, std::int64_t most, Budget& budget) {
  budget.spend(2.0 * static_cast<double>(sizes.size()));
  std::int64_t income = 0;
  for (const auto [steps, count] : sizes) income += count * price(steps);
  return income > most;
}

SizePrice by_divisor(std::span<const Size> sizes, std::int64_t room, std::int64_t machines, Budget& budget) {
  for (std::int64_t divisor = 2; divisor <= kSizes.most_divisor; ++divisor) {
    const auto price = [divisor](std::int64_t steps) { return steps / divisor; };
    if (exceeds(sizes, price, machines * (room / divisor), budget)) return price;
  }
  return {};
}

/// Bit j is set if some of the tasks that were added leave just j of half the room. Where the budget does not
/// allow that table, any room counts as one that they can fill, once the shortest of them fits.
class Fillings {
 public:
  Fillings(std::span<const Size> shorter, std::int64_t half, Budget& budget) : half_(half) {
    const Work work =
        static_cast<double>(half) / 32 * static_cast<double>(shorter.size() + kSizes.thresholds);
    if (work > kSizes.most_for_table * budget.left()) return;
    budget.spend(work);
    left_.resize(half + 1);
    left_.set(half);
  }

  /// By falling size.
  void add(const Size& size) {
    shortest_ = size.steps;
    for (std::int64_t copies = left_.empty() ? 0 : std::min(size.count, half_ / size.steps), run = 1;
         copies > 0; copies -= run, run *= 2)
      left_ |= left_ >> static_cast<std::size_t>(size.steps * std::min(run, copies));
  }

  std::int64_t most_within(std::int64_t room) const {
    if (left_.empty()) return room < shortest_ ? 0 : room;
    const auto least = static_cast<std::size_t>(half_ - room);
    return half_ - static_cast<std::int64_t>(left_[least] ? least : left_.find_next(least));
  }

 private:
  std::int64_t half_;
  std::int64_t shortest_ = INT64_MAX;
  boost::dynamic_bitset<> left_;
};

SizePrice by_threshold(std::span<const Size> sizes, std::int64_t room, std::int64_t machines,
                       Budget& budget) {
  const auto shorter = std::ranges::find_if(sizes, [&](const Size& size) { return 2 * size.steps <= room; });
  if (shorter == sizes.begin()) return {};
  const std::int64_t half = room / 2;
  Fillings fillings({shorter, sizes.end()}, half, budget);
  const auto stride = static_cast<std::ptrdiff_t>(1 + sizes.size() / kSizes.thresholds);
  for (auto next = shorter;; fillings.add(*next++)) {
    if ((sizes.end() - next) % stride == 0) {
      const auto price = [half, room, threshold = next == shorter ? half + 1 : next[-1].steps](
                             const Fillings& by, std::int64_t steps) {
        return steps > half ? room - by.most_within(room - steps) : steps < threshold ? 0 : steps;
      };
      if (exceeds(
              sizes, [&](std::int64_t steps) { return price(fillings, steps); }, machines * room, budget))
        return [=](std::int64_t steps) { return price(fillings, steps); };
    }
    if (next == sizes.end()) return {};
  }
}

}  // namespace

Proof rounded_size_proof(const DurationList& list, const Lattice& lattice, Proof known, double goal,
                         Budget& budget) {
  constexpr double kExactSums = 0x1p40;  // So the checker, too, sees a surplus of one step.
  const double quantum = lattice.quantum();
  const auto machines = std::ssize(list.speeds);
  if (quantum == 0 || std::ranges::count(list.speeds, list.speeds[0]) < machines ||
      goal / quantum * static_cast<double>(machines) > kExactSums)
    return known;
  const std::vector<Size> sizes = sizes_of(list, quantum);
  // By bisection: a higher room is seldom ruled out where a lower one is not.
  auto low = static_cast<std::int64_t>(known.target / quantum);
  auto high = static_cast<std::int64_t>(goal / quantum) + 1;
  SizePrice best;
  for (std::int64_t room = low + 1; room < high && !budget.exhausted() && room >= sizes[0].steps;
       room = std::max(low + 1, (low + high) / 2)) {
    SizePrice price = by_divisor(sizes, room, machines, budget);
    if (!price) price = by_threshold(sizes, room, machines, budget);
    (price ? low : high) = room;
    if (price) best = std::move(price);
  }
  if (!best) return known;
  Proof proof{(static_cast<double>(low) + 0.5) * quantum, {}};
  for (const double duration : list.durations)
    proof.prices.tasks.push_back(
        static_cast<double>(best(std::llround(duration / list.speeds[0] / quantum))));
  return proof;
}

}  // namespace evenspan
