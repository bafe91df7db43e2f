#include "study/summary/scope.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "base/text/text.hpp"

namespace evenspan {
namespace {

std::size_t place_among(const std::vector<std::string>& names, std::string_view name, const char* option) {
  const auto found = std::ranges::find(names, name);
  if (found != names.end()) return found - names.begin();
  throw InputError(fmt::format("{}: there is no method {} here; the methods are {}", option, shown(name),
                               fmt::join(names, ", ")));
}

/// By the plan's methods.
std::vector<std::string> labels_of(const std::vector<std::string>& names,
                                   const std::vector<std::string>& given) {
  std::vector<std::string> labels = names;
  std::vector<bool> seen(names.size());
  for (const std::string& entry : given) {
    // A name with settings holds = itself, so the longest name that fits counts.
    std::size_t end = entry.rfind('=');
    while (end != std::string::npos && end > 0 && std::ranges::count(names, entry.substr(0, end)) == 0)
      end = entry.rfind('=', end - 1);
    const std::size_t method = place_among(names, entry.substr(0, std::min(end, entry.rfind('='))), "label");
    const std::string_view text =
        trimmed(std::string_view(entry).substr(names[method].size() + (end < entry.size() ? 1 : 0)));
    if (text.empty() || utf8_prefix(text) < text.size())
      throw InputError(fmt::format("label: {} needs a text in UTF-8; write it as METHOD=TEXT", shown(entry)));
    if (seen[method]) throw InputError(fmt::format("label: {} has two", shown(names[method])));
    seen[method] = true;
    labels[method] = text;
  }
  return labels;
}

}  // namespace

Scope::Scope(const Plan& plan, const ReportOptions& options)
    : plan(plan),
      names(options.methods.empty() ? plan.method_names : options.methods),
      in_means(names.size(), true) {
  const std::vector<std::string> all_labels = labels_of(plan.method_names, options.labels);
  for (const std::string& name : names) {
    const auto method = static_cast<int>(place_among(plan.method_names, name, "methods"));
    if (std::ranges::count(methods, method) > 0)
      throw InputError(fmt::format("methods lists {} twice", name));
    if (std::ranges::count(labels, all_labels[method]) > 0)
      throw InputError(fmt::format("label: two methods would be printed as {}", shown(all_labels[method])));
    methods.push_back(method);
    labels.push_back(all_labels[method]);
  }
  if (!options.baseline.empty()) baseline = place_among(names, options.baseline, "baseline");
  const auto precedence = [&](std::size_t method) {
    return method == baseline                        ? 3
           : plan.own_of(methods[method]) != nullptr ? 0
           : names[method] == "paper"                ? 1
                                                     : 2;
  };
  for (std::size_t method = 0; method < size(); ++method) {
    if (precedence(method) < precedence(focus)) focus = method;
  }
  if (!options.focus.empty()) focus = place_among(names, options.focus, "focus");
  if (focus == baseline)
    throw InputError(
        fmt::format("baseline: {} is the focus, and cannot be compared with itself", shown(names[focus])));
  if (!baseline && names[focus] == "paper") baseline = place_of("lpt");
}

std::optional<std::size_t> Scope::place_of(std::string_view name) const {
  const auto found = std::ranges::find(names, name);
  return found == names.end() ? std::nullopt : std::optional<std::size_t>(found - names.begin());
}

Yardstick Scope::yardstick() const {
  if (plan.has_bound()) return Yardstick::lower_bound;
  return size() > 1 ? Yardstick::best_method : Yardstick::lemma1;
}

}  // namespace evenspan
