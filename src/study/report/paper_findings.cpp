// The findings on Buchalski's heuristic.
#include <fmt/format.h>

#include <algorithm>

#include "base/drawing/svg.hpp"
#include "study/report/findings.hpp"
#include "study/report/wording.hpp"

namespace evenspan {

// makespan / optimum = (makespan / Lemma 1) (Lemma 1 / optimum). The optimum is only known to lie in a range,
// so one factor is the greater only if it is so at both ends of that. The second can be below 1, since Lemma
// 1 divides units that the optimum keeps whole.
Findings sources_finding(const Population& all) {
  const std::optional<std::size_t> paper = all.scope().place_of("paper");
  const Estimate split = all(OfInstance::split_loss);
  if (!paper || !split.mean) return {};
  const double split_cost = std::expm1(*split.mean);
  const double low = std::expm1(all(OfInstance::assignment_low).mean.value_or(0));
  const double high = std::expm1(all(OfInstance::assignment_high).mean.value_or(0));
  const bool closed = percent_text(low) == percent_text(high);
  const std::string costs = fmt::format(
      "in the geometric mean{}, its split of the units costs {}, and its assignment of the tasks {}",
      split.instances < all.instances() ? " over " + counted(split.instances, "instance") : "",
      percent_text(split_cost),
      high <= 0  ? "nothing"
      : closed   ? percent_text(high)
      : low <= 0 ? "at most " + percent_text(high)
                 : fmt::format("between {} and {}", percent_text(low), percent_text(high)));
  const auto leads = [&](OfInstance lead) { return all(lead).interval().low.value_or(0) > kOptimalGap; };
  const bool by_split = leads(OfInstance::split_lead);
  const bool decided = by_split || leads(OfInstance::assignment_lead);
  return {{"sources",
           decided
               ? fmt::format("Buchalski's heuristic loses more by {}: {}.",
                             by_split ? "how it splits the units" : "where it puts the tasks", costs)
               : fmt::format(
                     "These rows do not tell which step of Buchalski's heuristic costs more: {}.{}", costs,
                     closed ? "" : " Proved optima, as from the method exact, would narrow that range."),
           {*paper},
           split.instances,
           {{"split", split_cost}, {"assignment_low", low}, {"assignment_high", high}},
           {{"verdict", !decided   ? "undecided"
                        : by_split ? "split"
                                   : "assignment"}}}};
}

Findings ladder_findings(const Population& all) {
  const std::optional<std::size_t> paper = all.scope().place_of("paper");
  if (!paper) return {};
  Findings found;
  if (const Estimate equal = all(std::size_t{0}, OfTrial::won); equal.mean) {
    found.push_back(
        {"ladder",
         fmt::format("A β ladder beat the equal split on {} of the instances.", share_text(1 - *equal.mean)),
         {*paper},
         equal.instances,
         {{"share", 1 - *equal.mean}}});
  }
  if (const Estimate shape = all(OfInstance::shape_loss); shape.mean) {
    const std::vector<double>& betas = all.scope().plan.options.betas;
    const double trials = all(OfInstance::trials_loss).mean.value_or(0);
    const double below = all(OfInstance::below_trials).mean.value_or(0);
    found.push_back(
        {"real_beta",
         fmt::format(
             "The equal split aside, the best real β > 1 ends {} above Lemma 1 on average, and trying "
             "only {} loses {} points more. It lies below the lowest of them on {} of the instances.",
             percent_text(shape.mean), counted(std::ssize(betas), "value"), short_number(100 * trials),
             share_text(below)),
         {*paper},
         shape.instances,
         {{"shape", shape.mean}, {"trials", trials}, {"below", below}, {"betas", betas.size()}}});
  }
  return found;
}

}  // namespace evenspan
