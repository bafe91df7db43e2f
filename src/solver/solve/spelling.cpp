// From a method's spelling to its parts.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "base/text/ranges.hpp"
#include "base/text/text.hpp"
#include "solver/solve/solve.hpp"

namespace evenspan {
namespace {

/// Up to the next + that is no sign of a number, looking from `from` on.
std::string_view take_part(std::string_view& rest, std::size_t from = 0) {
  std::size_t end = rest.find('+', from);
  while (end < rest.size() - 1 && rest.find(':', from) < end && std::isdigit(rest[end + 1] & 0x7F) != 0)
    end = rest.find('+', end + 1);
  const std::string_view part = rest.substr(0, end);
  rest.remove_prefix(part.size());
  return part;
}

/// Its place among the choices, which blanks part.
std::size_t choice_of(const Setting& setting, std::string_view choices) {
  const std::vector<std::string_view> words = split_at(choices, ' ');
  const auto found = std::ranges::find(words, setting.value);
  if (found != words.end()) return found - words.begin();
  throw InputError(fmt::format("{} cannot be {}; it is one of {}", setting.key, shown(setting.value),
                               fmt::join(words, ", ")));
}

void apply(const Setting& setting, Part& part) {
  const auto& [key, value] = setting;
  if (key == "effort") part.options.effort = parse_number(value, key);
  if (key == "time_limit") part.options.time_limit = parse_number(value, key);
  if (key == "gap") part.options.gap = parse_number(value, key);
  if (key == "seed") part.options.seed = parse_seed(value, key);
  if (key == "betas") part.options.betas = parse_list(value, key);
  if (key == "head") part.steps.head = choice_of(setting, "on off") == 0;
  if (key == "fill")
    part.steps.fill = static_cast<PaperSteps::Fill>(choice_of(setting, "in-turn round-robin off"));
  if (key == "place") part.steps.earliest_end = choice_of(setting, "least-load earliest-end") == 1;
  if (key == "equal") part.steps.equal = choice_of(setting, "on off") == 0;
}

Part built_in_part(std::string_view spelling, const BuiltIn& built_in, const SolveOptions& usual) {
  using Keys = std::vector<std::string_view>;
  const bool searches = built_in.assign == nullptr;
  const Keys keys = searches ? Keys{"effort", "time_limit", "gap", "seed"}
                    : built_in.split == BuiltIn::Split::ladder
                        ? Keys{"betas", "head", "fill", "place", "equal"}
                        : Keys{};
  Part part{std::string(spelling), &built_in, -1, searches, settings_in(spelling, keys), usual};
  try {
    for (const Setting& setting : part.settings) apply(setting, part);
    if (!part.settings.empty()) check_options(part.options);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", shown(spelling), error.what()));
  }
  return part;
}

const BuiltIn& built_in_named(std::string_view name, std::span<const OwnName> own) {
  const std::span<const BuiltIn> all = built_in_starts();
  if (const auto found = std::ranges::find(all, name, &BuiltIn::name); found != all.end()) return *found;
  if (!name.empty() && std::isdigit(name[0] & 0x7F) != 0) {
    throw InputError(fmt::format(
        "unknown method {}: a comma parts methods, so write a setting's list as FROM:TO:STEP, as in "
        "paper:betas=3:6:3",
        shown(name)));
  }
  std::string names = method_names();
  for (const OwnName& one : own) names += ", " + one.name;
  throw InputError(fmt::format("unknown method {}; the methods are {}, and +split or +search may follow each",
                               shown(name), names));
}

Part take_start(std::string_view& rest, const SolveOptions& usual, std::span<const OwnName> own) {
  const int place = own_start(rest, own);
  if (place < 0) {
    const std::string_view spelling = take_part(rest);
    return built_in_part(spelling, built_in_named(name_before_settings(spelling), own), usual);
  }
  const OwnName& one = own[place];
  const std::string_view spelling = take_part(rest, one.name.size());
  std::optional<std::vector<std::string_view>> keys;
  if (one.settings) keys.emplace(one.settings->begin(), one.settings->end());
  return {
      std::string(spelling), nullptr, place, one.randomised, settings_after(one.name, spelling, keys), usual};
}

}  // namespace

// An own name may hold : and + itself, so the longest that fits counts.
int own_start(std::string_view spelling, std::span<const OwnName> own) {
  int found = -1;
  for (int place = 0; place < std::ssize(own); ++place) {
    const std::string& name = own[place].name;
    if (spelling.starts_with(name) && (found < 0 || name.size() > own[found].name.size()) &&
        (spelling.size() == name.size() || spelling[name.size()] == ':' || spelling[name.size()] == '+'))
      found = place;
  }
  return found;
}

Method::Method(std::string_view spelling, const SolveOptions& usual, std::span<const OwnName> own) {
  std::string_view rest = spelling;
  start = take_start(rest, usual, own);
  while (!rest.empty()) {
    rest.remove_prefix(1);
    const std::string_view part = take_part(rest);
    const std::string_view name = name_before_settings(part);
    if (name != "split" && name != "search")
      throw InputError(
          fmt::format("{}: {} cannot follow a +; only split and search can", shown(spelling), shown(name)));
    if (name == "split" ? split : search.has_value())
      throw InputError(fmt::format("{}: +{} comes twice", shown(spelling), name));
    if (name == "search") search = built_in_part(part, built_in_named(name, {}), usual);
    if (name == "split" && part != name) {
      throw InputError(fmt::format("{}: split takes no settings; those of {} stand before the +",
                                   shown(spelling), name_before_settings(start.spelling)));
    }
    split |= name == "split";
  }
  split |= search.has_value();
}

}  // namespace evenspan
