// Lowers the makespan  max_k (A_k + B_k / u_k)  of the best schedule so far. It proves nothing.
//
// The method is a portfolio of local searches. Each round makes independent attempts to end by a target a
// little below that makespan: by simulated annealing (anneal.hpp), beam search (beam.hpp), large
// neighbourhood search (neighbourhood.hpp) or as set covering (covering.hpp). The guide says which pairs are
// worth trying, and how hot the attempts run.
#pragma once

#include <array>

#include "base/numeric/random.hpp"
#include "base/system/counters.hpp"
#include "solver/guide/guide.hpp"
#include "solver/search/anneal.hpp"
#include "solver/search/covering.hpp"
#include "solver/search/search.hpp"

namespace evenspan {

class Improver final : public Search {
 public:
  Improver(const Problem& problem, const Guide& root, std::uint64_t seed);

  void plan(const Solution& best, double floor, int attempts, Budget& budget) override;
  double attempt(int index, Budget& budget) override;
  void collect(Solution& best, Statistics& statistics) override;
  void suggest_units(std::span<const double> units) override {
    suggested_.assign(units.begin(), units.end());
  }
  Work shortest_attempt() const override;

 private:
  enum class Tactic { reheat, beam, neighbourhoods, quench, covering };
  static constexpr int kTactics = 5;

  struct Attempt {
    Tactic tactic;
    std::uint64_t seed;
    Solution result;
    CoverPrices learnt{};
  };

  Solution reheat(Random& random, Budget& budget) const;
  Solution quench(Random& random, Budget& budget) const;
  Solution beam_on_all(Random& random, Budget& budget) const;
  Solution neighbourhoods_from(Solution start, const Guide& guide, Random& random, Budget& budget) const;

  Guide guide_for(const std::vector<double>& units, Budget& budget) const;
  std::vector<double> other_units(Random& random) const;
  Aim aim(Random& random) const;

  const Problem& problem_;
  const Guide& root_;
  Random random_;
  Solution best_;
  Guide guide_;               ///< For the units of best_.
  CoverPrices cover_prices_;  ///< Handed on from one round of covering to the next.
  double guided_makespan_ = kInfinity;
  double floor_ = 0;
  std::vector<double> suggested_;
  std::vector<Attempt> attempts_;
  std::array<double, kTactics> merit_{};  ///< Recent successes.
  std::array<double, kTactics> turn_{};   ///< How overdue each tactic is.
};

}  // namespace evenspan
