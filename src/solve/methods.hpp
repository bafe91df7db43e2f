// The methods by name, and those that need no search.
#pragma once

#include <array>
#include <string_view>

#include "construct/paper.hpp"
#include "evenspan/solve.hpp"
#include "search/solution.hpp"
#include "split/ladder.hpp"

namespace evenspan {

enum class Method { paper, lpt, greedy, paper_split, paper_search, search, exact };

inline constexpr std::array<std::string_view, 7> kMethodNames = {
    "paper", "lpt", "greedy", "paper+split", "paper+search", "search", "exact"};

std::optional<Method> find_method(std::string_view name);
/// These throw InputError for an unknown name.
Method parse_method(std::string_view name);
Bound parse_bound(std::string_view name);

inline bool is_randomised(Method method) {
  return method >= Method::paper_search;
}

struct Constructed {
  Solution solution;
  Loads loads;
  Trials trials;  ///< Only for Method::paper.
};

/// Runs a method that is not randomised. `list` is needed by all but greedy.
Constructed construct(Method method, const Instance& instance, const TaskList* list, bool divisible,
                      std::span<const double> betas);

}  // namespace evenspan
