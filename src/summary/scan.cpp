#include "summary/scan.hpp"

#include <algorithm>

#include "system/ordered.hpp"

namespace evenspan {
namespace {

constexpr std::uint64_t kStretchBytes = 1U << 19U;
constexpr int kStretchesPerThread = 2;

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

struct Blocks {
  Position start;
  std::vector<JournalRecord> records;
};

/// Some blocks, added up but for their first and last set, which may go on in other blocks.
struct Part {
  Block first;
  std::unique_ptr<RowSums> middle;
  Block last;
  ScanCursor end;
  bool intact;
};

Part read_part(const Plan& plan, const Store& store, const Blocks& blocks, std::int64_t first,
               std::int64_t end, std::unique_ptr<RowSums> sums) {
  Block block;
  Position at = blocks.start;
  const bool intact = store.read(at, blocks.records, block);
  const std::vector<StoredInstance> all = instances_in(plan, block);
  std::int64_t place = std::clamp(first, blocks.start.instances, at.instances);
  Part part{{}, std::move(sums), {}, {blocks.start, std::clamp(end, place, at.instances)}, intact};
  for (const JournalRecord& record : blocks.records) {
    if (record.end.instances <= part.end.next) part.end.block = record.end;
  }
  for (auto rest = std::span(all).subspan(place - blocks.start.instances, part.end.next - place);
       !rest.empty();) {
    const std::span<const StoredInstance> set = first_set(plan, rest);
    Block* const edge = part.first.instances == 0   ? &part.first
                        : set.size() == rest.size() ? &part.last
                                                    : nullptr;
    if (edge == nullptr) part.middle->add_set(place, set);
    for (std::size_t j = 0; edge != nullptr && j < set.size(); ++j) append(*edge, set[j]);
    place += std::ssize(set);
    rest = rest.subspan(set.size());
  }
  return part;
}

/// Joins the parts in order.
class Joiner {
 public:
  Joiner(const Plan& plan, RowSums& sums, ScanCursor from) : plan_(plan), sums_(sums), cursor_(from) {}

  void add(Part& part) {
    if (!std::exchange(intact_, intact_ && part.intact)) return part.middle.reset();
    go_on(part.first);
    if (part.last.instances > 0) close();
    sums_.merge(*part.middle);
    cursor_ = {part.end.block, part.end.next - part.last.instances};
    go_on(part.last);
  }

  ScanCursor close() {
    if (open_.instances > 0) sums_.add_set(cursor_.next - open_.instances, instances_in(plan_, open_));
    open_ = {};
    return cursor_;
  }

 private:
  void go_on(const Block& more) {
    for (const StoredInstance& instance : instances_in(plan_, more)) {
      if (!open_.bytes[kRows].starts_with(times_of(plan_, instance))) close();
      append(open_, instance);
      ++cursor_.next;
    }
  }

  const Plan& plan_;
  RowSums& sums_;
  ScanCursor cursor_;
  Block open_;  ///< A set that the next part may go on with.
  bool intact_ = true;
};

}  // namespace

ScanCursor scan(const Plan& plan, const Store& store, const Deadline& stop, RowSums& sums,
                std::optional<ScanCursor> from, std::int64_t end) {
  const ScanCursor start = from.value_or(ScanCursor{store.start()});
  const std::unique_ptr<RowSums> empty = sums.fresh();
  Joiner joiner(plan, sums, start);
  Position next = start.block;
  const auto take = [&]() -> std::optional<Blocks> {
    if (next.instances >= end || stop.passed()) return std::nullopt;
    Blocks blocks{next, store.records(next, kStretchBytes)};
    if (blocks.records.empty()) return std::nullopt;
    next = blocks.records.back().end;
    return blocks;
  };
  const auto make = [&](const Blocks& blocks) {
    return std::optional(read_part(plan, store, blocks, start.next, end, empty->fresh()));
  };
  run_in_order(
      kStretchesPerThread, take, make, [&](Part& part) { joiner.add(part); },
      [](const Part& part) {
        if (part.middle) part.middle->finish();
      });
  return joiner.close();
}

}  // namespace evenspan
