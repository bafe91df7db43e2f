#include "study/run/needs.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/system/parallel.hpp"
#include "base/text/sizes.hpp"

namespace evenspan {
namespace {

/// A measured cost, in bytes or in work.
struct Rate {
  double once;
  double per_task;
  double per_pair;

  double operator()(auto shape) const { return once + per_task * shape.tasks + per_pair * shape.pairs; }
};

struct NeedTuning {
  Rate instance_bytes{0, 32, 16};
  Rate bound_bytes{0, 320, 22};
  Rate search_bytes{8e6, 320, 120};
  Rate own_bytes{0, 64, 64};  ///< A copy as text and one as numbers. What the method takes beyond is unknown.
  Rate quick_work{2000, 10, 6};
  Rate bound_work{20'000, 0, 150};
  Work copy_work = 2000;         ///< Of an instance that is stored whole.
  double pairs_per_byte = 0.25;  ///< Of a file.
  double usable_part = 0.9;
};
constexpr NeedTuning kNeed;

bool is_quick(const Method& method) {
  return method.last().is_constructive();
}

}  // namespace

Needs::Needs(const Plan& plan)
    : plan_(plan),
      limit_{std::min(plan.memory.value_or(HUGE_VAL), kNeed.usable_part * usable_memory(pool_threads())),
             usable_files(), pool_threads()},
      has_steps_(!std::ranges::all_of(plan.methods, is_quick) || plan.options.bound == Bound::full ||
                 plan.options.certify) {
  for (const GridCell& cell : plan.cells) {
    std::error_code unreadable;
    const auto bytes = static_cast<double>(
        cell.file < 0 ? 0 : std::filesystem::file_size(plan.options.files[cell.file], unreadable));
    shapes_.push_back({1.0 * cell.tasks,
                       1.0 * cell.tasks * cell.machines + (unreadable ? 0 : kNeed.pairs_per_byte * bytes)});
    least_bytes_.push_back(least_bytes(shapes_.back()));
  }
}

Work Needs::work_of(const Pending& pending) const {
  if (pending.is_whole()) return kNeed.copy_work;
  const GridCell& cell = plan_.cells[pending.id.cell];
  bool has_steps = has_steps_;
  if (has_steps && pending.growth != nullptr && !has_failure(pending.stored[kRows])) {
    has_steps = false;
    for (std::size_t run = 0; run < plan_.runs.size(); ++run)
      has_steps |= pending.growth->places[run] < 0 && !is_quick(plan_.methods[plan_.runs[run].method]);
  }
  if (has_steps || cell.file >= 0 || !plan_.options.custom_families.empty()) return kLongWork;
  const Shape& shape = shapes_[pending.id.cell];
  return kNeed.quick_work(shape) +
         ((pending.growth == nullptr && plan_.separate_bound) || plan_.may_use_relaxation()
              ? kNeed.bound_work(shape)
              : 0);
}

double Needs::step_bytes(Shape shape, Step step) const {
  if (step == kBoundStep)
    return plan_.options.bound == Bound::full ? kNeed.search_bytes(shape)
           : plan_.separate_bound             ? kNeed.bound_bytes(shape)
                                              : 0;
  const Part& part = plan_.part_of(plan_.stages[step]);
  if (part.is_constructive()) return part.uses(BuiltIn::Uses::relaxation) ? kNeed.search_bytes(shape) : 0;
  return part.is_own() ? kNeed.own_bytes(shape) : kNeed.search_bytes(shape);
}

double Needs::least_bytes(Shape shape) const {
  double most = step_bytes(shape, kBoundStep);
  for (Step step = 0; step < std::ssize(plan_.stages); ++step) most = std::max(most, step_bytes(shape, step));
  return kNeed.instance_bytes(shape) + most;
}

double Needs::most_bytes(int cell) const {
  double bytes = kNeed.instance_bytes(shapes_[cell]);
  for (Step step = kBoundStep; step < std::ssize(plan_.stages); ++step)
    bytes += step_bytes(shapes_[cell], step);
  return bytes;
}

double Needs::bytes_of(const Instance& instance) {
  return kNeed.instance_bytes(Shape{1.0 * instance.tasks(), static_cast<double>(instance.data().a.size())});
}

Need Needs::of(const Instance& instance, Step step) const {
  const OwnMethod* own = own_of(plan_, step);
  const bool program = own != nullptr && own->kind != OwnMethod::Kind::callable;
  return {step_bytes({1.0 * instance.tasks(), static_cast<double>(instance.data().a.size())}, step),
          program ? kFilesOfProcess : 0, is_timed(plan_, step) ? plan_.cores_per_run : 1};
}

std::string Needs::shortage(int cell, double bytes) const {
  const GridCell& own = plan_.cells[cell];
  return fmt::format("{} needs about {} of memory on its own, and {} {}",
                     own.file < 0 ? fmt::format("an instance of {}x{}", own.tasks, own.machines)
                                  : plan_.options.files[own.file],
                     bytes_text(bytes), plan_.memory == limit_.bytes ? "memory allows" : "the system leaves",
                     bytes_text(limit_.bytes));
}

std::string Needs::shortage(int cell) const {
  return "out of memory: " + shortage(cell, least_bytes_[cell]);
}

// The system's limit is put to the test unless the times alone pass it, since the rest is only an estimate.
void Needs::check_cells() const {
  for (int cell = 0; cell < std::ssize(shapes_) && plan_.options.files.empty(); ++cell) {
    if (kNeed.instance_bytes(shapes_[cell]) > limit_.bytes ||
        least_bytes_[cell] > plan_.memory.value_or(HUGE_VAL))
      throw InputError(shortage(cell, least_bytes_[cell]));
  }
}

void Needs::check(int cell, const Instance& instance) const {
  if (!plan_.memory || plan_.cells[cell].file < 0) return;
  const double bytes = least_bytes({1.0 * instance.tasks(), static_cast<double>(instance.data().a.size())});
  if (bytes > *plan_.memory) throw InputError(shortage(cell, bytes));
}

}  // namespace evenspan
