#include "bound/continuous.hpp"

#include <algorithm>
#include <memory>

#include "bound/cover.hpp"
#include "bound/envelope.hpp"
#include "bound/first_mix.hpp"
#include "bound/listing.hpp"
#include "bound/master.hpp"

namespace evenspan {
namespace {

/// Gaps and violations are relative. The lead is what start_mix() returns: prices matter on about that scale.
struct ContinuousTuning {
  double least_lead = 0.1;
  double least_warm_lead = 0.02;
  double warm_doubt =
      0.2;  ///< A warm start's prices are off by about this part of the lead, or the least lead.
  double first_centre = 0.1;  ///< Of the lead: higher is a safer start, and a longer way.
  double warm_centre = 0.01;  ///< The same after a warm start.
  double first_goal = 0.05;   ///< Of the lead: the master's gap at which the first new patterns are sought.
  double warm_goal = 0.025;   ///< The same after a warm start.
  double first_reach = 1.5;   ///< Of the lead; see list_pairs().
  double first_give =
      0.3;  ///< See Mix. More follows the units further, and lets the master believe in more that is false.
  double identical_give = 0.05;  ///< The same where patterns differ in little but their units.
  double give_per_gap = 300;     ///< Afterwards it shrinks with the gap,
  double least_give = 1e-3;      ///< down to this.
  double reach =
      3.5;  ///< Times the root of the lead and the gap. Less gives smaller masters, and more rounds.
  double fall =
      0.14;  ///< Of the master's gap from round to round. Faster wastes steps on patterns that will not stay,
  double violation_goal = 0.2;   ///< as does going below this part of the violation.
  double last_goal = 0.6;        ///< Of the tolerance. The rest is for the envelope and the cover.
  double near_last = 2;          ///< A goal within this many tolerances becomes the last.
  double infeasibility = 0.3;    ///< A round leaves at most this part of what new patterns upset.
  double accuracy = 0.25;        ///< Of the tolerance, for the envelope;
  double early_accuracy = 0.02;  ///< or this part of the master's gap, if that is more.
  double new_weight =
      0.3;                ///< Of a new pattern. Lighter ones upset the others less, and take longer to grow.
  double recentring = 1;  ///< Times the violation: the master's gap after new patterns have come in.
  double dead_weight = 0.003;  ///< A pattern is dropped below this weight,
  double dead_shortfall = 1;   ///< if it also earns less than the best by this many gaps.
  double widest_move = 4;      ///< Of a pattern's units after the first round, as a factor.
  double same_units = 1;  ///< A peak that then costs less than this many accuracies to reach is not added.
  double tight_units = 0.99;  ///< Of the spare units. If the patterns with the fewest units hold more,
  double frugal_units = 0.5;  ///< each kind gets one with fewer, and those hold this part.
  double progress = 0.7;      ///< A round that leaves more of the gap than this
  double caution = 2;         ///< makes all later ones this much more cautious.
  double most_caution = 1e4;  ///< Past this it starts again.
  double lost_gap = 1e3;      ///< And past this gap.
  int most_steps = 40;        ///< In one round.
  int most_rounds = 300;
  int most_attempts = 20;
  /// The master may list this many pairs, and this part of the instance's too. That is about the memory which
  /// the smoothed relaxation's copy of the matrices takes.
  double most_pairs = 1e6;
  double pairs_part = 0.05;
  Work most_work = 2e10;  ///< Then it ends short of the tolerance; and this much more for each pair:
  Work work_per_pair = 1000;
};
constexpr ContinuousTuning kTuning;

/// Column generation on the patterns' units. Each round solves the master a little further, bounds C from
/// both sides with what it has, and adds the units at which a machine would earn more than with its patterns.
class PatternGeneration {
 public:
  PatternGeneration(const Instance& instance, double tolerance, const Deadline& deadline,
                    const std::function<bool()>& hurry, const Problem* laid_out)
      : mix_(instance),
        tolerance_(tolerance),
        deadline_(deadline),
        hurry_(hurry),
        warm_(starts_warm(instance)) {
    mix_.laid_out = laid_out;
  }

  ContinuousBound run() {
    const auto pairs = static_cast<double>(mix_.instance.a().size());
    const auto done = [&] {
      return result_.upper <= (1 + tolerance_) * result_.proof.target || deadline_.passed() || hurried() ||
             result_.rounds >= kTuning.most_rounds ||
             work_ > kTuning.most_work + kTuning.work_per_pair * pairs;
    };
    for (int attempt = 0; attempt < kTuning.most_attempts && !done(); ++attempt) {
      if (!start(attempt)) break;
      while (!done() && caution_ <= kTuning.most_caution) {
        ++result_.rounds;
        if (!solve_master()) break;
        const Envelope envelope = prove();
        if (!done()) add_patterns(envelope);
      }
    }
    return std::move(result_);
  }

 private:
  /// Each second attempt starts from other rates, and each pair of them is more cautious.
  bool start(int attempt) {
    const double caution = 1 << attempt / 2;
    const std::optional<double> lead = start_mix(mix_, attempt % 2 == 1, deadline_);
    if (!lead) {
      if (!deadline_.passed()) result_.upper = 0;
      return false;
    }
    master_ = std::make_unique<Master>(mix_);
    caution_ = caution;
    least_width_ = kInfinity;
    first_round_ = true;
    lead_ = std::max(*lead, warm_ ? kTuning.least_warm_lead : kTuning.least_lead);
    const double doubt = warm_ ? std::max(kTuning.warm_doubt * lead_, kTuning.least_warm_lead) : lead_;
    mix_.centre = caution * doubt * (warm_ ? kTuning.warm_centre : kTuning.first_centre);
    mix_.give = (has_identical() ? kTuning.identical_give : kTuning.first_give) / caution;
    goal_ =
        std::max(doubt * (warm_ ? kTuning.warm_goal : kTuning.first_goal), kTuning.last_goal * tolerance_);
    gap_ = goal_;
    mix_.chunks.clear();
    list(mix_.patterns, caution * kTuning.first_reach * std::sqrt(doubt * lead_));
    if (warm_ || attempt > 0) prove();  // In case no round ends well, or in time.
    return true;
  }

  bool hurried() const { return hurry_ && result_.proof.target > 0 && hurry_(); }

  bool has_identical() const { return std::ssize(mix_.kinds) < mix_.instance.machines(); }

  void list(std::vector<Pattern> patterns, double reach) {
    constexpr double kNarrowing = 0.7;
    constexpr double kLeastReach = 1e-4;
    const double most =
        kTuning.most_pairs + kTuning.pairs_part * static_cast<double>(mix_.instance.a().size());
    if (static_cast<double>(patterns.size()) * mix_.instance.tasks() > most) {
      while (reach > kLeastReach && expected_pairs(mix_, patterns, reach) > most) reach *= kNarrowing;
    }
    list_pairs(mix_, std::move(patterns), reach);
  }

  /// False if it broke down.
  bool solve_master() {
    double infeasibility = 1;
    for (int step = 0; step < kTuning.most_steps && !deadline_.passed() && !hurried(); ++step) {
      const MasterStep made = master_->step();
      ++result_.steps;
      work_ += made.work;
      gap_ = made.gap;
      infeasibility *= 1 - made.primal;
      if (!(gap_ > 0 && gap_ < kTuning.lost_gap)) return false;
      if (gap_ <= goal_ && infeasibility < kTuning.infeasibility / caution_) break;
    }
    return true;
  }

  double accuracy() const { return std::max(kTuning.accuracy * tolerance_, kTuning.early_accuracy * gap_); }

  Envelope prove() {
    if (deadline_.passed()) return {};
    price_settled_tasks(mix_);
    Envelope envelope = bound_envelope(mix_, accuracy(), deadline_);
    work_ += envelope.work;
    if (envelope.bound > result_.proof.target) {
      result_.proof = {envelope.bound, mix_.prices};
      for (double& price : result_.proof.prices.tasks) price = std::max(0.0, price);
      choose_units();
    }
    const double upper = covering_time(mix_);
    result_.upper = std::min(result_.upper, upper);
    width_ = upper / envelope.bound - 1;
    return envelope;
  }

  /// Each machine takes its kind's pattern at its own quantile of the weights, so that like machines spread
  /// out.
  void choose_units() {
    const int m = mix_.instance.machines();
    auto& [units, rates] = result_.machines;
    units.resize(m);
    rates.resize(m);
    for (int k = 0; k < m; ++k) {
      const MachineKind& kind = mix_.kinds[mix_.kind_of[k]];
      double left = kind.count * (k + 0.5) / m;
      int c = kind.first;
      while (c + 1 < kind.end && (left -= mix_.patterns[c].weight) > 0) ++c;
      units[k] = mix_.held_units(mix_.patterns[c], mix_.best_units(mix_.patterns[c]));
      rates[k] = mix_.patterns[c].rate;
    }
  }

  /// The patterns that stay, and the peaks, in order. Patterns keep their units, so that each master holds
  /// the last one's optimum. Only the first round's, which were guesses, move to their best.
  std::vector<Pattern> next_patterns(const Envelope& envelope) const {
    const double earnings = mix_.capacity() / mix_.instance.machines();
    const bool moves = first_round_ && mix_.uses_units && !has_identical();
    std::vector<Pattern> patterns;
    patterns.reserve(mix_.patterns.size() + envelope.peaks.size());
    for (Pattern pattern : mix_.patterns) {
      if (pattern.weight < kTuning.dead_weight &&
          pattern.shortfall > caution_ * kTuning.dead_shortfall * gap_ * earnings)
        continue;
      if (moves || pattern.tied) {
        pattern.units = mix_.within_limits(
            pattern.kind, std::clamp(mix_.best_units(pattern), pattern.units / kTuning.widest_move,
                                     pattern.units * kTuning.widest_move));
      }
      patterns.push_back(pattern);
    }
    for (Pattern peak : envelope.peaks) {
      const double distance = moves ? peak.units - patterns[peak.kind].units : kInfinity;
      if (mix_.prices.unit * distance * distance < kTuning.same_units * accuracy() * earnings * peak.units)
        continue;
      peak.weight = kTuning.new_weight * std::sqrt(mix_.kinds[peak.kind].count);
      patterns.push_back(peak);
    }
    if ((caution_ > 1 || !mix_.instance.min_units().empty()) && mix_.uses_units)
      add_frugal_patterns(patterns);
    std::ranges::sort(patterns, {}, [](const Pattern& pattern) {
      return std::tuple(pattern.kind, pattern.units, pattern.origin);
    });
    return patterns;
  }

  /// While a unit's price is near 0, no peak tells that the patterns cannot keep to N units at all.
  void add_frugal_patterns(std::vector<Pattern>& patterns) const {
    std::vector<Pattern> frugal(mix_.kinds.size(), {.units = kInfinity});
    for (const Pattern& pattern : patterns) {
      if (pattern.units < frugal[pattern.kind].units)
        frugal[pattern.kind] = {pattern.kind, pattern.units, pattern.rate, kTuning.new_weight};
    }
    double needed = 0;
    for (const Pattern& pattern : frugal)
      needed += mix_.kinds[pattern.kind].count * (pattern.units - mix_.kinds[pattern.kind].low);
    if (needed < kTuning.tight_units * mix_.spare_units) return;
    for (Pattern& pattern : frugal) {
      const double low = mix_.kinds[pattern.kind].low;
      if (pattern.units == low) continue;
      pattern.units = low + (pattern.units - low) * (kTuning.frugal_units * mix_.spare_units / needed);
      patterns.push_back(pattern);
    }
  }

  void add_patterns(const Envelope& envelope) {
    if (!(width_ < kTuning.progress * least_width_)) caution_ *= kTuning.caution;
    least_width_ = std::min(least_width_, width_);
    const double width = width_ < 1 ? width_ : 1;
    std::vector<Pattern> patterns = next_patterns(envelope);
    first_round_ = false;

    const double last = kTuning.last_goal * tolerance_ / std::min(caution_, kTuning.caution);
    goal_ = std::max(kTuning.fall * gap_, kTuning.violation_goal * envelope.violation);
    if (goal_ < kTuning.near_last * tolerance_) goal_ = last;
    const double give =
        kTuning.give_per_gap * std::max(tolerance_, std::min(width, envelope.violation)) / caution_;
    mix_.give = std::min(mix_.give, std::max(kTuning.least_give, give));

    // Weights are in proportion to κ on the central path, so light patterns grow with it.
    const double growth = std::max(1.0, kTuning.recentring * envelope.violation / gap_);
    mix_.centre *= growth;
    for (Pattern& pattern : patterns)
      pattern.weight = std::max(pattern.weight, std::min(kTuning.new_weight, growth * pattern.weight));
    const double reach =
        std::min(kTuning.first_reach * lead_, kTuning.reach * std::sqrt(lead_ * std::max(gap_, width)));
    list(std::move(patterns), caution_ * reach);
  }

  Mix mix_;
  std::unique_ptr<Master> master_;  ///< Each attempt's own, since one that broke down holds NaN.
  double tolerance_;
  const Deadline& deadline_;
  const std::function<bool()>& hurry_;
  bool warm_;
  ContinuousBound result_;
  Work work_ = 0;
  double lead_ = 0;
  double goal_ = 0;  ///< For the master's gap in this round.
  double gap_ = 0;
  double width_ = 0;  ///< Between this round's two bounds.
  double least_width_ = 0;
  double caution_ = 1;  ///< Lists more pairs, keeps more patterns and makes them stiffer.
  bool first_round_ = true;
};

}  // namespace

ContinuousBound continuous_bound(const Instance& instance, double tolerance, const Deadline& deadline,
                                 const std::function<bool()>& hurry, const Problem* laid_out) {
  return PatternGeneration(instance, tolerance, deadline, hurry, laid_out).run();
}

}  // namespace evenspan
