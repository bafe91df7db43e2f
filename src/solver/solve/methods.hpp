// Methods, and how they are spelled:  START[:SETTINGS][+split][+search[:SETTINGS]]
// A start is one of the user's own, or a row of the table in methods.cpp.
#pragma once

#include <span>
#include <string_view>

#include "base/text/settings.hpp"
#include "problem/split/ladder.hpp"
#include "problem/split/solution.hpp"
#include "solver/construct/paper.hpp"
#include "solver/solve/relaxation.hpp"

namespace evenspan {

/// An instance, with what the methods that run on it share.
struct Materials {
  const Instance& instance;
  SharedRelaxation& relaxation;
  const Deadline& stop;            ///< Past it, a slow method ends by a quicker rule.
  const TaskList* list = nullptr;  ///< If it has been made.
};

struct Part;

struct BuiltIn {
  enum class Split { ladder, equal, best };
  enum class Uses { nothing, list, relaxation };

  std::string_view name;
  /// Null for a search. The materials have what it `uses`.
  std::vector<int> (*assign)(const Part& part, const Materials& materials);
  Uses uses = Uses::nothing;
  Split split = Split::best;
  bool proves = false;
};

/// What a spelling must know of one of the user's own methods.
struct OwnName {
  std::string name;
  bool randomised = false;
  std::optional<std::vector<std::string>> settings{};  ///< The keys that it takes, if those are known.
};

/// A method's start, or the search that follows it.
struct Part {
  std::string spelling;
  const BuiltIn* built_in = nullptr;
  int own = -1;  ///< Or else its place among the user's.
  bool randomised = false;
  std::vector<Setting> settings{};
  SolveOptions options{};  ///< The usual ones, with those settings.
  PaperSteps steps{};

  bool is_own() const { return built_in == nullptr; }
  bool is_constructive() const { return !is_own() && built_in->assign != nullptr; }
  bool is_search() const { return !is_own() && built_in->assign == nullptr; }
  bool proves() const { return !is_own() && built_in->proves; }
  bool uses(BuiltIn::Uses what) const { return !is_own() && built_in->uses == what; }
};

struct Method {
  /// An own name goes before a built-in one. Throws InputError, which points at the part that is wrong.
  Method(std::string_view spelling, const SolveOptions& usual, std::span<const OwnName> own = {});

  const Part& last() const { return search ? *search : start; }
  bool randomised() const { return start.randomised || search; }
  /// Whether a built-in start ends with a split by a rule of its own.
  bool keeps_split() const {
    return !split && !start.is_own() && start.built_in->split != BuiltIn::Split::best;
  }

  Part start;
  bool split = false;  ///< Whether the start's assignment gets its best split, as it does before a search.
  std::optional<Part> search;
};

/// The place of the own method with which the spelling starts, or -1.
int own_start(std::string_view spelling, std::span<const OwnName> own);

std::span<const BuiltIn> built_in_starts();
/// Their names between commas.
std::string method_names();

struct Constructed {
  Solution solution;
  Loads loads;
  Trials trials;  ///< Only for Split::ladder.
};

Constructed construct(const Part& part, Materials materials);

}  // namespace evenspan
