// The smoothed dual at a mix's prices: its gradient, and products with its Hessian.
//
// A vector has an entry for each task and then one for the units, and is padded to a multiple of four. A
// change v of the prices means Δπ_i = s_i v_i and Δμ = μ v_n.
#pragma once

#include <vector>

#include "solver/continuous/knapsacks.hpp"

namespace evenspan::continuous {

using Vector = std::vector<double>;

/// Changes as fractions: by which T grows, and by which all temperatures fall.
struct Shift {
  double stretch = 0;
  double cooling = 0;
};

/// A pattern's rate, and its relative change.
struct MovingRate {
  double rate;
  double change;
};

class SmoothedDual {
 public:
  explicit SmoothedDual(Mix& mix);

  /// Solves the knapsacks at the mix's prices and target, which sets its patterns' rates and weights.
  void evaluate(const Deadline& deadline);

  double value() const { return value_; }
  /// s (1 - cover) for a task, and μ (Σ w u - N) for the units.
  const Vector& gradient() const { return gradient_; }
  /// Of the negated Hessian, and a little more.
  const Vector& diagonal() const { return sums_[0].diagonal; }
  /// The change that doubles all prices.
  const Vector& scaling() const { return scaling_; }
  /// Σ w λ T, the worth of all machines' time.
  double capacity() const { return sums_[0].capacity; }

  /// By how much the gradient falls under these changes, to first order.
  void multiply(const Vector& change, Shift shift, Vector& fall);
  /// How the rates follow them, for all patterns in order.
  void follow_rates(const Vector& change, Shift shift, std::vector<MovingRate>& rates);

 private:
  /// A task in a block, where its fractions move with the prices: s x, and then s cost dx/dπ. Single
  /// precision is enough for the Hessian, which only steers.
  struct Link {
    Eight terms;
  };
  /// What a change does to four knapsacks at their old rates.
  struct Effect {
    Four overfill;
    Four earnings;
  };
  struct LinkedBlock {
    Four weight;
    Four unit_cost;
    Four elasticity;
    Four inverse_curvature;
    Effect by_stretch;
    Effect by_cooling;
    Effect latest;  ///< Of the change at hand.
    Eight factors;  ///< By which its links' terms then make the gradient fall.
    std::size_t first_pattern;
  };
  /// A block's part in one tile.
  struct Span {
    Eight latest;  ///< The sum of its links' terms times the change at hand.
    Four split;    ///< Σ s x (1 - x)
    Four tilt;
    std::size_t end;  ///< Of its links.
  };
  struct LinkedTile {
    std::vector<Span> spans;  ///< By linked block.
    std::vector<Link> links;
    std::vector<int> tasks;  ///< Of the links.
  };
  /// The sums of a run of kinds, which one thread works on. The first run's end up as those of all.
  struct Sums {
    Vector cover;
    Vector stiffness;  ///< The Hessian's diagonal term, Σ w s² dx/dπ.
    Vector diagonal;
    Vector tilt;  ///< The gradient's fall under cooling, at fixed rates and weights.
    Vector held;  ///< The mean fractions of the kind at hand; zeros between kinds.
    std::vector<FourFloats> fall;
    double unit_fall = 0;
    double capacity = 0;
    double earnings = 0;
  };

  template <class Body>
  void each_run(std::size_t runs, const Body& body);
  std::size_t product_runs() const;
  LinkedTile& linked(std::size_t kind, std::size_t tile) { return tiles_[tile * kinds_.size() + kind]; }
  void link(std::size_t number, const Knapsacks& knapsacks, const Tiles& tiles, Sums& sums);
  void link_tile(std::size_t number, const Knapsacks& knapsacks, const Tile& tile, Sums& sums);
  Span link_block(const Block& block, std::span<const int> tasks, const Kind& kind, LinkedTile& linked,
                  Sums& sums) const;
  void add_up();
  void find_effects(const Vector& change, Shift shift);
  void sum_links(LinkedTile& linked) const;
  /// Returns the fall of the units' entry.
  double find_factors(std::size_t number, double unit_change);
  void add_falls(std::size_t number, const Tile& tile, Sums& sums);

  Mix& mix_;
  std::size_t tasks_;
  Offers offers_;
  std::vector<std::vector<LinkedBlock>> kinds_;
  std::vector<LinkedTile> tiles_;
  std::vector<Sums> sums_;
  std::size_t links_ = 0;
  double value_ = 0;
  Vector gradient_;
  Vector scaling_;
  std::vector<float> change_;
};

}  // namespace evenspan::continuous
