#include "study/store/instances.hpp"

#include <algorithm>
#include <numeric>

#include "base/text/number.hpp"
#include "study/store/editions.hpp"

namespace evenspan {
namespace {

constexpr std::size_t kWrittenBytes = 1U << 17U;

bool is_row_of(const Plan& plan, InstanceId id, std::string_view rows) {
  const GridCell& cell = plan.cells[id.cell];
  const StoredRow row = plan.row_format.take(rows);
  if (row.instance != (cell.file < 0 ? std::to_string(id.number) : row_text(plan.options.files[cell.file])))
    return false;
  if (row.unread()) return true;
  const auto number = [](std::string_view field) { return parse_plain(field).value_or(1); };
  const double machines = number(row.machines);
  return (cell.file >= 0 ||
          (row.family == plan.options.family[cell.family] && number(row.tasks) == cell.tasks)) &&
         (cell.machines == 0 || machines == cell.machines) &&
         (!cell.units ||
          number(row.units) == static_cast<double>(cell.units->units(static_cast<int>(machines))));
}

/// The size of the text's first lines.
std::size_t size_of_lines(std::string_view text, std::size_t lines) {
  std::size_t size = 0;
  for (; lines > 0 && size < text.size(); --lines)
    size = std::min(text.find('\n', size), text.size() - 1) + 1;
  return size;
}

}  // namespace

std::vector<StoredInstance> instances_in(const Plan& plan, const Block& block) {
  std::vector<StoredInstance> instances;
  StoredInstance rest;
  std::ranges::copy(block.bytes, rest.begin());
  const std::size_t trial_bytes = sizeof(float) * plan.trials();
  instances.reserve(std::min<std::size_t>(block.instances, block.bytes[kRows].size()));
  while (!rest[kRows].empty()) {
    StoredInstance& own = instances.emplace_back();
    for (std::size_t stream = 0; stream < kStreams; ++stream) {
      own[stream] = rest[stream].substr(
          0, stream == kTrials ? trial_bytes : size_of_lines(rest[stream], plan.runs.size()));
      rest[stream].remove_prefix(own[stream].size());
    }
  }
  if (std::ssize(instances) != block.instances)
    throw InputError(plan.options.out +
                     ": the stored rows are not those of the methods in study.json, so that was edited");
  return instances;
}

void append(Block& block, const StoredInstance& instance) {
  for (std::size_t stream = 0; stream < kStreams; ++stream) block.bytes[stream] += instance[stream];
  ++block.instances;
}

void split_lines(std::string_view text, std::vector<std::string_view>& lines) {
  for (lines.clear(); !text.empty(); text.remove_prefix(lines.back().size()))
    lines.push_back(text.substr(0, size_of_lines(text, 1)));
}

std::optional<StoredInstance> InstanceReader::next(std::optional<InstanceId> id) {
  if (used_ == instances_.size() && !refill()) return std::nullopt;
  if (id && !is_row_of(plan_, *id, instances_[used_][kRows])) return std::nullopt;
  return instances_[used_++];
}

void InstanceReader::seek(std::int64_t number) {
  constexpr std::uint64_t kLongestNumber = 20;
  const auto is_before = [&](std::string_view row) {
    return parse_plain(row.substr(0, row.find(','))).value_or(HUGE_VAL) < static_cast<double>(number);
  };
  const Store store(folder_, File::Mode::read, layout_of(plan_));
  const File rows(folder_ / Store::file_name(kRows), File::Mode::read);
  std::uint64_t low = 0;
  for (std::uint64_t high = store.recorded_blocks(); high - low > 1;) {
    const std::uint64_t middle = std::midpoint(low, high);
    const std::uint64_t offset = store.recorded_after(middle).offsets[kRows];
    (offset < rows.size() && is_before(rows.read(offset, kLongestNumber)) ? low : high) = middle;
  }
  at_ = store.recorded_after(low);
  while ((used_ < instances_.size() || refill()) && is_before(instances_[used_][kRows])) ++used_;
}

bool InstanceReader::refill() {
  if (ended_) return false;
  block_ = {};
  const Store store(folder_, File::Mode::read, layout_of(plan_));
  ended_ = !store.read_some(at_ ? *at_ : at_.emplace(store.start()), bytes_, block_);
  instances_ = instances_in(plan_, block_);
  used_ = 0;
  return !ended_;
}

void InstanceWriter::add(const StoredInstance& instance) {
  append(block_, instance);
  if (block_.bytes[kRows].size() >= kWrittenBytes) flush();
}

Position InstanceWriter::flush() {
  if (block_.instances == 0) return end_;
  if (store_ != nullptr) store_->write(end_, block_);
  return end_ = Store::after(end_, std::exchange(block_, {}));
}

}  // namespace evenspan
