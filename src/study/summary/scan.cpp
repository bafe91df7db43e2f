#include "study/summary/scan.hpp"

#include <algorithm>
#include <bit>
#include <deque>
#include <numeric>

#include "base/system/parallel.hpp"

namespace evenspan {
namespace {

constexpr std::uint64_t kPortionBytes = 1U << 19U;
constexpr std::uint64_t kPortionsPerThread = 2;

/// The start of a row up to its units, or for a file up to its family: what tells its times from all others.
std::string_view times_of(const Plan& plan, const StoredInstance& instance) {
  const std::string_view row = instance[kRows];
  std::size_t end = 0;
  int commas = plan.options.files.empty() ? 4 : 1;
  for (bool quoted = false; end < row.size() && commas > 0; ++end) {
    quoted ^= row[end] == '"';
    commas -= !quoted && row[end] == ',' ? 1 : 0;
  }
  return row.substr(0, end);
}

/// The instances at the start that share their times.
std::span<const StoredInstance> first_set(const Plan& plan, std::span<const StoredInstance> instances) {
  const std::string_view times = times_of(plan, instances[0]);
  return {instances.begin(), std::ranges::find_if(instances, [&](const StoredInstance& one) {
            return !one[kRows].starts_with(times);
          })};
}

/// The instances from `first` up to `end`, and the blocks that hold them.
struct Portion {
  std::int64_t first;
  std::int64_t end;
  Position start;
  std::vector<JournalRecord> records;
};

/// Cuts a store at round numbers of instances. Sums then have the same bits wherever its blocks happen to
/// end.
class Portions {
 public:
  explicit Portions(const Store& store) : store_(store), at_(store.start()) {
    const Position end = store.recorded_end();
    const std::uint64_t bytes = std::accumulate(end.offsets.begin(), end.offsets.end(), std::uint64_t{1});
    size_ = static_cast<std::int64_t>(
        std::bit_floor(std::clamp<std::uint64_t>(kPortionBytes * end.instances / bytes, 1, kPortionBytes)));
  }

  std::optional<Portion> next() {
    constexpr std::uint64_t kLookAhead = 1U << 22U;
    const auto last = [&] { return ahead_.empty() ? at_ : ahead_.back().end; };
    Portion portion{first_, first_ + size_, at_, {}};
    for (std::vector<JournalRecord> more;
         last().instances < portion.end && !(more = store_.records(last(), kLookAhead)).empty();)
      ahead_.insert(ahead_.end(), more.begin(), more.end());
    if (last().instances <= first_) return std::nullopt;
    for (first_ = portion.end; !ahead_.empty() && at_.instances < first_; ahead_.pop_front()) {
      if (portion.records.emplace_back(ahead_.front()).end.instances > first_) break;
      at_ = ahead_.front().end;
    }
    return portion;
  }

 private:
  const Store& store_;
  std::int64_t size_ = 1;
  std::int64_t first_ = 0;
  Position at_;  ///< The start of the block that holds it.
  std::deque<JournalRecord> ahead_;
};

/// A portion, added up but for its first and last set, which may go on in other portions.
struct ScanPart {
  Block first;
  std::unique_ptr<RowSums> middle;
  Block last;
  bool whole = false;
  bool ready = false;
};

void read_part(const Plan& plan, const Store& store, const Portion& portion, ScanPart& part) {
  Block block;
  Position at = portion.start;
  store.read(at, portion.records, block);
  part.whole = at.instances >= portion.end;
  if (at.instances <= portion.first) return;
  const std::vector<StoredInstance> all = instances_in(plan, block);
  auto rest = std::span(all).subspan(portion.first - portion.start.instances,
                                     std::min(portion.end, at.instances) - portion.first);
  while (!rest.empty()) {
    const std::span<const StoredInstance> set = first_set(plan, rest);
    Block* const edge = part.first.instances == 0   ? &part.first
                        : set.size() == rest.size() ? &part.last
                                                    : nullptr;
    if (edge == nullptr) part.middle->add_set(set);
    for (std::size_t j = 0; edge != nullptr && j < set.size(); ++j) append(*edge, set[j]);
    rest = rest.subspan(set.size());
  }
}

/// Joins the parts in order.
class Joiner {
 public:
  Joiner(const Plan& plan, RowSums& sums) : plan_(plan), sums_(sums) {}

  /// False once a part has ended early. Later ones then do not count.
  bool goes_on() const { return whole_; }

  void add(const ScanPart& part) {
    whole_ = part.whole;
    go_on(part.first);
    if (part.last.instances > 0) close();
    sums_.merge(*part.middle);
    go_on(part.last);
  }

  void close() {
    if (open_.instances > 0) sums_.add_set(instances_in(plan_, open_));
    open_ = {};
  }

 private:
  void go_on(const Block& more) {
    for (const StoredInstance& instance : instances_in(plan_, more)) {
      if (!open_.bytes[kRows].starts_with(times_of(plan_, instance))) close();
      append(open_, instance);
    }
  }

  const Plan& plan_;
  RowSums& sums_;
  Block open_;  ///< A set that the next part may go on with.
  bool whole_ = true;
};

}  // namespace

void scan(const Plan& plan, const Store& store, const Deadline& stop, RowSums& sums) {
  const std::unique_ptr<RowSums> empty = sums.fresh();
  Portions portions(store);
  Joiner joiner(plan, sums);
  std::deque<std::shared_ptr<ScanPart>> parts;  // Under way, or waiting for an earlier one.
  std::deque<std::shared_ptr<ScanPart>> merged;
  run_queue([&]() -> std::optional<Job> {
    for (; joiner.goes_on() && !parts.empty() && parts.front()->ready; parts.pop_front())
      joiner.add(*merged.emplace_back(parts.front()));
    if (!merged.empty()) {
      Job task{[part = std::move(merged.front())] { std::exchange(part->middle, {})->finish(); }};
      merged.pop_front();
      return task;
    }
    if (!joiner.goes_on() || parts.size() >= kPortionsPerThread * pool_threads() || stop.passed())
      return std::nullopt;
    std::optional<Portion> portion = portions.next();
    if (!portion) return std::nullopt;
    ScanPart& part = *parts.emplace_back(std::make_shared<ScanPart>());
    return Job{[&, portion = *std::move(portion)] {
                 part.middle = empty->fresh();
                 read_part(plan, store, portion, part);
               },
               [&part] { part.ready = true; }};
  });
  joiner.close();
}

}  // namespace evenspan
