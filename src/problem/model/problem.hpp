// An instance and its variant, laid out for the bounds and the search. Machines with the same times share
// them.
#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "base/system/budget.hpp"
#include "problem/model/kinds.hpp"
#include "problem/model/lattice.hpp"

namespace evenspan {

/// Tasks with the same times on every machine.
struct TaskKinds {
  std::vector<int> lowest;  ///< For each task, the lowest of its kind.
  std::vector<int> next;    ///< The tasks of a kind form a ring.
  bool any = false;
};

class Problem : public Lattice {
 public:
  /// Unusable if the deadline has passed by the time it is made.
  Problem(const Instance& source, bool is_divisible, const Deadline& deadline = {});
  /// Another variant of the same instance, which shares the matrices.
  Problem(const Problem& other, bool is_divisible);

  const Instance instance;
  const bool divisible;
  const int tasks;
  const int machines;
  const double units;

  /// A machine's time for each task.
  const double* a(int machine) const { return &a_[offsets_[machine]]; }
  const double* b(int machine) const { return &b_[offsets_[machine]]; }
  /// Where each machine's times lie, counted from those of machine 0.
  const std::size_t* offsets() const { return offsets_.data(); }
  double pairs() const { return static_cast<double>(tasks) * machines; }

  const AllowedUnits& allowed() const { return allowed_; }
  /// Whether there is a split to choose.
  bool units_vary() const { return uses_units() && allowed_.spare() > 0; }
  double rounding() const { return rounding_error(instance); }
  const MachineKinds& machine_kinds() const { return machine_kinds_; }
  /// Found when first asked for.
  const TaskKinds& task_kinds() const;

 private:
  AllowedUnits allowed_;
  std::vector<int> same_times_;
  MachineKinds machine_kinds_;
  std::vector<std::size_t> offsets_;
  std::shared_ptr<double[]> a_;
  std::shared_ptr<double[]> b_;
  mutable std::once_flag task_kinds_found_;
  mutable TaskKinds task_kinds_;
};

}  // namespace evenspan
