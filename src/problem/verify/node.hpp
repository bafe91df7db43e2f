// The schedules that a node of a proof still holds, and what follows for them from the target alone.
#pragma once

#include <compare>
#include <vector>

#include "evenspan/instance.hpp"

namespace evenspan::plain {

/// What a proof is about.
struct Claim {
  Claim(const Instance& source, bool is_divisible, double ruled_out);

  const Instance& instance;
  bool divisible;
  /// The target, stretched by 3 (n + 8) ε. That covers the rounding of every sum of times that is set against
  /// it.
  double target;
};

/// The units from `low` to `high`, both included.
struct Span {
  double low;
  double high;

  auto operator<=>(const Span&) const = default;  // NOLINT(modernize-use-nullptr): it sees a 0 in the default
};

struct Machine {
  std::vector<int> open;    ///< The tasks that it may take, and some other machine too; rising.
  std::vector<Span> units;  ///< Rising.
  double a = 0;             ///< The sum of a over the tasks that it must take.
  double b = 0;             ///< The same for b.
  bool exact = true;        ///< Whether both sums are free of rounding.
  int index = 0;            ///< In the instance.
  int count = 1;            ///< It stands for so many machines with the same times and limits.

  bool may_take(int task) const;
  /// Keeps only the units in the span.
  void keep(Span span);
  /// Takes the span out. Real units keep its ends.
  void bar(Span span, bool divisible);
};

struct Node {
  static constexpr int kOpen = -1;

  /// With a Machine for each machine.
  explicit Node(const Claim& claim);
  /// With one for each of these, which has its index and count. No step may then name a machine.
  Node(const Claim& claim, std::vector<Machine> kinds);

  void assign(const Claim& claim, int task, int machine);
  /// Drops units and pairs that cannot meet the target, and assigns each task that has one machine left.
  void propagate(const Claim& claim);

  /// Whether the two can swap their open tasks and their units.
  bool same_machines(const Claim& claim, int one, int other) const;
  /// Whether the two can swap their machines.
  bool same_tasks(const Claim& claim, int one, int other) const;
  std::size_t size() const;

  std::vector<Machine> machines;
  std::vector<int> owner;
  bool empty = false;  ///< Whether it is known to hold no schedule that ends by the target.
};

}  // namespace evenspan::plain
