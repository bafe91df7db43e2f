// A tree's steps, recorded so that the checker can follow them.
#pragma once

#include <array>
#include <memory>

#include "solver/exact/branching.hpp"

namespace evenspan {

/// The steps of one node, and then those of its two children if it branched. Each node is written by one
/// thread.
struct Record {
  std::vector<ProofStep> steps;
  std::array<std::unique_ptr<Record>, 2> children;
  std::size_t depth = 0;

  /// Each returns how many numbers it adds to the proof.
  std::size_t close_as_empty();
  std::size_t close_by(const Prices& prices, const Domain& domain);
  /// `after` is what reduced-cost fixing left of the domain, before propagation.
  std::size_t fix(const Prices& prices, const Domain& before, const Domain& after, bool divisible);
  std::size_t branch(const Branch& branch);

  /// Moves all steps out, each before its children's.
  std::vector<ProofStep> take_steps();
};

/// No schedule ends by the target.
struct TreeProof {
  double target = 0;
  std::vector<ProofStep> steps;
};

}  // namespace evenspan
