#include "bound/listing.hpp"

#include <algorithm>
#include <array>

#include "support/kernels.hpp"
#include "support/parallel.hpp"

namespace evenspan {
namespace {

struct ListingTuning {
  double least_scale = 0.02;  ///< Of the mean price: smaller tasks get the reach of one this large.
  double settling_reach =
      1;  ///< A task is settled if other machines cost this many reaches more than its own.
  double price_low =
      0.4;  ///< Its price then lies between these parts of the way from the one cost to the other:
  double price_high = 0.6;  ///< higher ties it to its machine at any units, and lower keeps the others away.
  double tied_part = 0.7;   ///< Of a pattern's B; see Pattern::tied.
  double outside_reach =
      1;  ///< The stand-in for unlisted pairs costs at most this many prices more than the rest.
  double off_centre = 0.2;   ///< A kept fraction may leave a product this far below the central path.
  double fixed_units = 0.9;  ///< Of N: patterns with more are not elastic, since none may pass N.
  int chunk_tasks = 512;     ///< At least, in one parallel task,
  int most_chunks = 128;     ///< of which there are at most these.
  int sampled_tasks = 256;   ///< For counting pairs.
};
constexpr ListingTuning kTuning;

/// What the tasks of one block cost in each kind's patterns.
class Survey {
 public:
  static constexpr int kTasks = 128;

  explicit Survey(const Mix& mix) : mix_(mix), least_(mix.kinds.size() * kTasks) {
    of_a_.reserve(mix.patterns.size());
    of_b_.reserve(mix.patterns.size());
    for (const Pattern& pattern : mix.patterns) {
      of_a_.push_back(pattern.rate);
      of_b_.push_back(pattern.rate / pattern.units);
    }
  }

  void run(int first, int count) {
    const int padded = (count + 3) / 4 * 4;
    for (auto* values : {&kind_, &most_, &a_, &b_}) std::fill_n(values->begin(), padded, 0);
    for (auto* values : {&best_, &other_}) std::fill_n(values->begin(), padded, kInfinity);
    const Ranking ranking{kind_.data(), best_.data(), most_.data(), other_.data()};
    for (int number = 0; number < std::ssize(mix_.kinds); ++number) {
      const MachineKind& kind = mix_.kinds[number];
      for (int j = 0; j < count; ++j) {
        a_[j] = mix_.instance.a(first + j, kind.machine);
        b_[j] = mix_.instance.b(first + j, kind.machine);
      }
      kernels().rank_kind({nullptr, a_.data(), b_.data(), count}, &of_a_[kind.first], &of_b_[kind.first],
                          kind.end - kind.first, number, ranking, &least_[std::size_t{kTasks} * number]);
    }
  }

  /// For task j of the block.
  int kind(int j) const { return static_cast<int>(kind_[j]); }
  double least(int j) const { return best_[j]; }
  double least(int j, int kind) const { return least_[std::size_t{kTasks} * kind + j]; }
  double dearest_own(int j) const { return most_[j]; }
  double cheapest_other(int j) const { return mix_.kinds[kind(j)].count > 1 ? best_[j] : other_[j]; }

  double settled_price(int j, double price) const {
    const double own = dearest_own(j);
    const double lead = cheapest_other(j) - own;
    if (least(j) == 0 || lead < 0) return least(j) == 0 ? 0 : own + lead;
    return std::clamp(price, own + kTuning.price_low * std::min(lead, own), own + kTuning.price_high * lead);
  }

 private:
  using Values = std::array<double, kTasks>;

  const Mix& mix_;
  std::vector<double> of_a_;
  std::vector<double> of_b_;
  std::vector<double> least_;
  Values a_, b_, kind_, best_, most_, other_;  // NOLINT(*-member-init): run() fills them
};

/// Calls visit(survey, j, task, its entry in the chunk or null) for each task of a chunk.
template <class Visit>
void survey_chunk(const Mix& mix, std::size_t number, const TaskChunk& chunk, Visit visit) {
  const auto n = static_cast<std::size_t>(mix.instance.tasks());
  const auto end = static_cast<int>(n * (number + 1) / mix.chunks.size());
  Survey survey(mix);
  auto open = chunk.open.begin();
  for (auto first = static_cast<int>(n * number / mix.chunks.size()); first < end; first += Survey::kTasks) {
    const int count = std::min(Survey::kTasks, end - first);
    survey.run(first, count);
    for (int j = 0; j < count; ++j)
      visit(survey, j, first + j, open != chunk.open.end() && open->task == first + j ? &*open++ : nullptr);
  }
}

Work chunk_work(const Mix& mix) {
  return static_cast<double>(mix.prices.tasks.size() * (mix.patterns.size() + 4 * mix.kinds.size())) /
         static_cast<double>(mix.chunks.size());
}

/// What one chunk adds to the patterns.
struct Listed {
  std::vector<Load> settled;  ///< By kind.
  std::vector<double> parallel;
  std::vector<double> gain;
};

class ChunkLister {
 public:
  ChunkLister(Mix& mix, const std::vector<double>& old_weights, double reach, Listed& sums)
      : mix_(mix), old_weights_(old_weights), reach_(reach), sums_(sums), kept_(old_weights.size() + 1, -1) {
    sums = {std::vector<Load>(mix.kinds.size()), std::vector<double>(mix.patterns.size()),
            std::vector<double>(mix.patterns.size())};
    inverses_.reserve(mix.patterns.size());
    for (const Pattern& pattern : mix.patterns) inverses_.push_back(1 / pattern.units);
  }

  void run(std::size_t number) {
    const TaskChunk old = std::move(mix_.chunks[number]);
    thread_local TaskChunk fresh;  // Grown once, so that the lists themselves have no spare room.
    fresh.open.clear();
    fresh.blocks.clear();
    fresh.pairs = 0;
    survey_chunk(mix_, number, old, [&](const Survey& survey, int j, int task, const OpenTask* before) {
      double& price = mix_.prices.tasks[task];
      const double scale = std::max({price, survey.least(j), kTuning.least_scale});
      const double lead = survey.cheapest_other(j) - survey.dearest_own(j);
      if (survey.least(j) == 0 || lead > kTuning.settling_reach * reach_ * scale) {
        price = survey.settled_price(j, price);
        const Load load = mix_.load(task, survey.kind(j));
        Load& settled = sums_.settled[survey.kind(j)];
        settled = {settled.a + load.a, settled.b + load.b};
        return;
      }
      if (before == nullptr)
        price = std::max(survey.least(j), survey.cheapest_other(j) - std::max(0.0, lead) / 2);
      const OpenTask was = before != nullptr ? *before : OpenTask{};
      for (std::size_t e = was.first; e < was.end; ++e) {
        const Pair pair = old.pair(e);
        kept_[pair.pattern + 1] = pair.cover / old_weights_[pair.pattern];
      }
      open(survey, j, task, scale, fresh);
      for (std::size_t e = was.first; e < was.end; ++e) kept_[old.pair(e).pattern + 1] = -1;
    });
    with_wide_lanes([&] { centre_pairs(fresh); });
    mix_.chunks[number] = fresh;
  }

 private:
  /// Until centre_pairs(), a pair holds its old fraction as its cover, its margin as its gain, and b as its
  /// loss.
  void open(const Survey& survey, int j, int task, double scale, TaskChunk& chunk) {
    const double price = mix_.prices.tasks[task];
    const double limit = std::max(price, survey.least(j)) + reach_ * scale;
    double outside = limit + kTuning.outside_reach * scale;
    const std::size_t first = chunk.pairs;
    for (int number = 0; number < std::ssize(mix_.kinds); ++number) {
      if (survey.least(j, number) > limit) {
        outside = std::min(outside, survey.least(j, number));
        continue;
      }
      const Load load = mix_.load(task, number);
      for (int c = mix_.kinds[number].first; c < mix_.kinds[number].end; ++c) {
        const double time = load.time_by_inverse(inverses_[c]);
        const double cost = mix_.patterns[c].rate * time;
        if (cost > limit) {
          outside = std::min(outside, cost);
        } else {
          chunk.add({c, time, kept_[mix_.patterns[c].origin + 1], price - cost, load.b});
        }
      }
    }
    chunk.open.push_back({task, first, chunk.pairs, mix_.centre / (outside - price), outside - price});
  }

  /// On the central path x η = (1 - x) ζ = κ / w =: k and ζ - η = z, so the lesser of ζ and η is
  /// k + 2 k² / (|z| + √(z² + 4 k²)).
  void centre_pairs(TaskChunk& chunk) {
    std::size_t left = chunk.pairs;
    for (PairBlock& pair : chunk.blocks) {
      const auto weight_of = [&](int lane) { return mix_.patterns[pair.pattern[lane]].weight; };
      const Four weight{weight_of(0), weight_of(1), weight_of(2), weight_of(3)};
      const Four k = mix_.centre / weight;
      const Four kept = pair.cover;
      const Four z = pair.gain;
      const Four b = pair.loss;
      const Four lesser = k + 2 * k * k / (larger(z, -z) + square_root(z * z + 4 * k * k));
      pair.gain = lesser + larger(z, Four{});
      pair.loss = lesser + larger(-z, Four{});
      const Four central = k / pair.loss;
      const Four wanted = kept >= 0 ? larger(kept, kTuning.off_centre * central) : central;
      const Four fraction =
          smaller(smaller(wanted, 1 - kTuning.off_centre * k / pair.gain), four(kWholeTask));
      pair.cover = weight * fraction;
      for (int lane = 0; lane < kFour && left > 0; ++lane, --left) {
        sums_.parallel[pair.pattern[lane]] += fraction[lane] * b[lane];
        sums_.gain[pair.pattern[lane]] += pair.gain[lane];
      }
    }
  }

  Mix& mix_;
  const std::vector<double>& old_weights_;
  double reach_;
  Listed& sums_;
  std::vector<double> inverses_;  ///< Of the patterns' units.
  std::vector<double> kept_;      ///< The task's old fractions, by origin + 1; else -1.
};

/// Each pattern's shortfall is what it earns less than its kind's best, which is put just high enough to
/// centre it.
void centre_patterns(Mix& mix, const Listed& sums) {
  for (const MachineKind& kind : mix.kinds) {
    double top = -kInfinity;
    for (int c = kind.first; c < kind.end; ++c) {
      Pattern& pattern = mix.patterns[c];
      pattern.settled = sums.settled[pattern.kind];
      const double parallel = mix.uses_units ? sums.parallel[c] + pattern.settled.b : 0;
      pattern.tied = parallel > 0 && kind.tied_b > kTuning.tied_part * parallel;
      pattern.parallel = pattern.tied || pattern.units < kTuning.fixed_units * mix.units() ? parallel : 0;
      const double best = mix.best_units(pattern);
      const double room = mix.target - pattern.settled.time(pattern.units) + mix.saved_time(pattern, best);
      pattern.shortfall =
          mix.prices.unit * mix.held_units(pattern, best) - pattern.rate * room - sums.gain[c];
      top = std::max(top, mix.centre / pattern.weight - pattern.shortfall);
      pattern.idle = mix.centre;
      pattern.origin = c;
    }
    for (int c = kind.first; c < kind.end; ++c)
      mix.patterns[c].shortfall =
          std::max(mix.patterns[c].shortfall + top, mix.centre / mix.patterns[c].weight);
  }
  mix.idle_units = mix.centre;
}

}  // namespace

void list_pairs(Mix& mix, std::vector<Pattern> sorted, double reach) {
  std::vector<double> old_weights(mix.patterns.size());
  std::ranges::transform(mix.patterns, old_weights.begin(), &Pattern::weight);
  mix.set_patterns(std::move(sorted));
  mix.chunks.resize(std::clamp(mix.instance.tasks() / kTuning.chunk_tasks, 1, kTuning.most_chunks));
  std::vector<Listed> sums(mix.chunks.size());
  parallel_for(sums.size(), chunk_work(mix),
               [&](std::size_t number) { ChunkLister(mix, old_weights, reach, sums[number]).run(number); });
  for (const Listed& more : std::span(sums).subspan(1)) {
    for (std::size_t kind = 0; kind < mix.kinds.size(); ++kind)
      sums[0].settled[kind] = {sums[0].settled[kind].a + more.settled[kind].a,
                               sums[0].settled[kind].b + more.settled[kind].b};
    for (std::size_t c = 0; c < mix.patterns.size(); ++c) {
      sums[0].parallel[c] += more.parallel[c];
      sums[0].gain[c] += more.gain[c];
    }
  }
  centre_patterns(mix, sums[0]);
}

double expected_pairs(const Mix& mix, const std::vector<Pattern>& patterns, double reach) {
  const int stride = std::max(1, mix.instance.tasks() / kTuning.sampled_tasks);
  double count = 0;
  for (int task = 0; task < mix.instance.tasks(); task += stride) {
    const double price = mix.prices.tasks[task];
    const double limit = price + reach * std::max(price, kTuning.least_scale);
    for (const Pattern& pattern : patterns)
      count += pattern.rate * mix.load(task, pattern.kind).time(pattern.units) <= limit ? 1 : 0;
  }
  return count * stride;
}

void price_settled_tasks(Mix& mix) {
  parallel_for(mix.chunks.size(), chunk_work(mix), [&](std::size_t number) {
    survey_chunk(mix, number, mix.chunks[number],
                 [&](const Survey& survey, int j, int task, const OpenTask* open) {
                   if (open == nullptr)
                     mix.prices.tasks[task] = survey.settled_price(j, mix.prices.tasks[task]);
                 });
  });
}

}  // namespace evenspan
