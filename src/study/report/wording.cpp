#include "study/report/wording.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "base/drawing/svg.hpp"
#include "base/text/settings.hpp"
#include "study/report/report_folder.hpp"

namespace evenspan {

std::string gap_name(const Scope& scope) {
  return std::array{"gap to the lower bound", "gap to the best method", "gap to Lemma 1"}.at(
      static_cast<std::size_t>(scope.yardstick()));
}

std::string lead_gap_name(const Scope& scope) {
  return scope.plan.has_bound() ? "gap to the continuous bound" : gap_name(scope);
}

std::string reference_name(const Scope& scope) {
  return std::array{"the continuous bound", "each instance's shortest makespan", "its own Lemma 1"}.at(
      static_cast<std::size_t>(scope.yardstick()));
}

std::string mean_name(const Population& instances) {
  return instances.lead().geometric ? "geometric mean" : "mean";
}

bool has_higher_bound(const Plan& plan) {
  return plan.has_prover() || plan.options.bound == Bound::full;
}

const char* name_of(Ruling verdict) {
  return std::array{"beats", "loses", "mixed", "level", "too few"}.at(static_cast<std::size_t>(verdict));
}

Value method_value(const Scope& scope, std::size_t method) {
  return {.text = scope.labels[method], .stored = scope.names[method]};
}

std::string percent_text(std::optional<double> fraction) {
  return short_number(100 * fraction.value_or(0)) + "%";
}

std::string share_text(double share) {
  constexpr double kRounding = 1e-12;
  const std::string text = percent_text(share);
  return text == "100%" && share < 1 - kRounding ? "over 99.9%" : text;
}

std::string counted(std::int64_t number, std::string_view noun) {
  return fmt::format("{} {}{}", number, noun, number == 1 ? "" : "s");
}

std::string listed(const std::vector<std::string>& parts, std::string_view last) {
  if (parts.size() < 2) return parts.empty() ? "" : parts[0];
  return fmt::format("{} {} {}", fmt::join(std::span(parts).first(parts.size() - 1), ", "), last,
                     parts.back());
}

std::string family_label(const Plan& plan, const std::string& family) {
  constexpr std::size_t kLongest = 24;
  if (family.size() <= kLongest) return family;
  const auto place = std::ranges::find(plan.options.family, family) - plan.options.family.begin();
  return fmt::format("{} ({})", printable(name_before_settings(family), kLongest - 6), place + 1);
}

std::string id_for(const Population& instances, const std::string& id) {
  const bool named = instances.scope().plan.families.size() > 1 && !instances.family().empty();
  return named ? id + "-" + file_stem(instances.family()) : id;
}

std::string title_for(const Population& instances, const std::string& title) {
  const Plan& plan = instances.scope().plan;
  if (plan.families.size() < 2) return title;
  return (instances.family().empty() ? "All families" : "Family " + family_label(plan, instances.family())) +
         ". " + title;
}

}  // namespace evenspan
