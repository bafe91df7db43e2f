#include "study/instances.hpp"

#include "study/folder.hpp"
#include "text/number.hpp"

namespace evenspan {
namespace {

constexpr std::size_t kReadBytes = 1U << 14U;  // Each of many shards holds this much at a time.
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

std::size_t after_lines(std::string_view bytes, std::size_t from, std::size_t lines) {
  for (; lines > 0; --lines) from = bytes.find('\n', from) + 1;
  return from;
}

}  // namespace

std::optional<StoredInstance> InstanceReader::next(std::optional<InstanceId> id) {
  if (block_.instances == 0 && !refill()) return std::nullopt;
  if (id && !is_row_of(plan_, *id, std::string_view(block_.bytes[kRows]).substr(used_[kRows])))
    return std::nullopt;
  const std::size_t lines = plan_.runs.size();
  const std::array<std::size_t, kStreams> ends = {
      after_lines(block_.bytes[kRows], used_[kRows], lines), used_[kTrials] + sizeof(float) * plan_.trials(),
      after_lines(block_.bytes[kSchedules], used_[kSchedules], plan_.options.keep_schedules ? lines : 0)};
  StoredInstance instance;
  for (std::size_t stream = 0; stream < kStreams; ++stream)
    instance[stream] =
        std::string_view(block_.bytes[stream]).substr(used_[stream], ends[stream] - used_[stream]);
  used_ = ends;
  --block_.instances;
  return instance;
}

bool InstanceReader::refill() {
  if (ended_) return false;
  block_ = {};
  used_ = {};
  const Store store(folder_, File::Mode::read, layout_of(plan_));
  Position& at = at_ ? *at_ : at_.emplace(store.start());
  while (block_.bytes[kRows].size() < kReadBytes && store.read(at, block_)) {
  }
  ended_ = block_.instances == 0;
  return !ended_;
}

void InstanceWriter::add(const StoredInstance& instance) {
  for (std::size_t stream = 0; stream < kStreams; ++stream) block_.bytes[stream] += instance[stream];
  ++block_.instances;
  if (block_.bytes[kRows].size() >= kWrittenBytes) flush();
}

Position InstanceWriter::flush() {
  if (block_.instances == 0) return end_;
  store_.write(end_, block_);
  return end_ = Store::after(end_, std::exchange(block_, {}));
}

}  // namespace evenspan
