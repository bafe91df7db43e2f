// The primal simplex method with a dense inverse, for programs of a few hundred rows that gain columns and
// change costs between solves. It gives the same bits everywhere, which a library's solver would not from one
// version to the next. Nothing here is a proof.
#pragma once

#include <span>
#include <vector>

#include "base/system/budget.hpp"

namespace evenspan {

/// Minimises c x subject to A x = b and x >= 0.
class Simplex {
 public:
  struct Entry {
    int row;
    double value;
  };

  /// With b >= 0. Column r is the r-th unit vector, and costs nothing so far.
  explicit Simplex(std::vector<double> right_side);

  /// Returns the column's number.
  int add(double cost, std::span<const Entry> entries);
  void set_cost(int column, double cost);
  /// Removes the marked columns, none of which may be basic, and numbers the rest anew.
  void remove(const std::vector<bool>& marked);

  /// Goes on from the last basis. It ends early at the deadline, or if it seems to cycle.
  void solve(Budget& budget);

  int columns() const { return static_cast<int>(costs_.size()); }
  double dual(int row) const { return duals_[row]; }
  bool basic(int column) const { return place_[column] >= 0; }
  double value(int column) const { return basic(column) ? values_[place_[column]] : 0; }
  double reduced_cost(int column) const;

 private:
  double* inverse_column(int row) { return &inverse_[static_cast<std::size_t>(row) * rows_]; }
  void reset_basis();
  void invert();
  void find_duals();
  int entering();
  void express(int column);
  int leaving() const;
  void pivot(int column, int place);

  int rows_;
  std::vector<double> right_side_;
  std::vector<double> costs_;
  std::vector<Entry> entries_;
  std::vector<std::size_t> starts_{0};
  std::vector<double> weights_;  ///< One over each column's squared length.
  std::vector<int> place_;       ///< Of each column in the basis, or -1.
  std::vector<int> basis_;
  std::vector<double> inverse_;
  std::vector<double> values_;
  std::vector<double> duals_;
  std::vector<double> direction_;
  std::vector<int> candidates_;
  int pivots_ = 0;  ///< Since the last inversion.
  bool new_costs_ = true;
  Work work_ = 0;
};

}  // namespace evenspan
