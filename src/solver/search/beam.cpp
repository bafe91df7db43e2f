#include "solver/search/beam.hpp"

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>
#include <numeric>

#include "solver/search/candidates.hpp"
#include "solver/search/completion_odds.hpp"

namespace evenspan {
namespace {

struct BeamTuning {
  double reach = 9;      ///< In temperatures: dearer machines are no option for a task.
  int most_choices = 6;  ///< Options for a task; each multiplies the children to score.
  /// At 0 the longest tasks are placed first. The higher, the more the order finishes machine after machine.
  Spread closing{0.5, 10};
  double least_width = 16;               ///< Narrower beams are not worth their setting up.
  double most_width = 2e5;               ///< Wider ones leave the cache.
  double most_history = 12e6;            ///< Entries of four bytes, which bound the memory.
  float bins_per_unit = 32;              ///< Of log-odds: finer selects more exactly, over a shorter range.
  double link_base = 1.01;               ///< Less a choice's excess: how strongly it ties two machines.
  std::size_t steps_between_polls = 16;  ///< Of the deadline.
};
constexpr BeamTuning kBeam;

struct BeamWork {
  Work step = 1500;       ///< Placing a task.
  Work state = 16;        ///< The work for each state of a level.
  Work option = 11;       ///< The work for each of a state's options.
  Work machine = 0.5;     ///< The work for each of a state's machines.
  Work slot = 20;         ///< The work of making room for a state.
  Work slot_machine = 2;  ///< That room's work for each machine.
};
constexpr BeamWork kBeamWork;

constexpr int kBins = 1024;  // Of the histogram that selects the survivors.

struct Option {
  int machine;
  float time;
  float log_chance;
  int later;  ///< How many of the machine's tasks come after this one.
};

struct Step {
  int task;
  std::vector<Option> options;
};

/// Machines in an order in which each shares few tasks with those after it, bar the densely linked last.
std::vector<int> closing_ranks(const Candidates& candidates, int machines, Random& random) {
  std::vector<std::vector<int>> tasks_of(machines);
  for (const int task : candidates.movable()) {
    for (const Choice& choice : candidates.choices(task)) tasks_of[choice.machine].push_back(task);
  }
  std::vector<double> link(machines);
  std::vector<int> rank(machines, -1);
  link[random.below(machines)] = 1;
  for (int place = machines - 1; place >= 0; --place) {
    const auto next = std::max_element(link.begin(), link.end()) - link.begin();
    rank[next] = place;
    for (const int task : tasks_of[next]) {
      for (const Choice& choice : candidates.choices(task))
        link[choice.machine] += (kBeam.link_base - choice.excess) * random.uniform();
    }
    link[next] = -kInfinity;
  }
  return rank;
}

std::vector<int> placing_order(const Problem& problem, const Guide& guide, const Candidates& candidates,
                               Random& random) {
  const double closing = random.log_uniform(kBeam.closing);
  const std::vector<int> rank = closing_ranks(candidates, problem.machines, random);
  std::vector<std::pair<double, int>> keyed;
  for (const int task : candidates.movable()) {
    const std::span<const Choice> choices = candidates.choices(task);
    int first = problem.machines;
    for (const Choice& choice : choices) {
      if (choice.excess <= choices[1].excess) first = std::min(first, rank[choice.machine]);
    }
    const double size = portable_log(guide.least_costs[task] + guide.temperature);
    keyed.emplace_back(closing * first / problem.machines - size, task);
  }
  std::sort(keyed.begin(), keyed.end());
  std::vector<int> order;
  order.reserve(keyed.size());
  for (const auto& entry : keyed) order.push_back(entry.second);
  return order;
}

/// The partial assignments, stored machine by machine. A survivor keeps its slot, so few are copied.
class Beam {
 public:
  Beam(int width, const std::vector<double>& room)
      : width_(width),
        machines_(static_cast<int>(room.size())),
        room_(room.size() * width),
        scores_(width),
        leave_(width),
        spare_(width),
        children_(static_cast<std::size_t>(kBeam.most_choices) * width) {
    for (int k = 0; k < machines_; ++k) room_of(k)[0] = static_cast<float>(room[k]);
  }

  int size() const { return size_; }

  void place(const Step& step, const std::vector<CompletionOdds>& all_odds) {
    score_children(step, all_odds);
    select(step);
    advance(step);
  }

  /// Writes the choices of the state that overruns least.
  void read_best(const std::vector<Step>& steps, std::vector<int>& assignment) {
    std::vector<float> worst(size_, -1);
    for (int k = 0; k < machines_; ++k) {
      for (int s = 0; s < size_; ++s) worst[s] = std::max(worst[s], -room_of(k)[s]);
    }
    auto slot = static_cast<std::size_t>(std::min_element(worst.begin(), worst.end()) - worst.begin());
    for (std::size_t j = steps.size(); j-- > 0;) {
      const Link link = history_[j][slot];
      assignment[steps[j].task] = steps[j].options[link.option].machine;
      slot = link.parent;
    }
  }

 private:
  struct Link {
    std::uint32_t parent : 28;
    std::uint32_t option : 4;
  };

  float* room_of(int machine) { return &room_[static_cast<std::size_t>(machine) * width_]; }
  float* children_of(std::size_t option) { return &children_[option * size_]; }

  void score_children(const Step& step, const std::vector<CompletionOdds>& all_odds) {
    for (std::size_t j = 0; j < step.options.size(); ++j) {
      const Option& option = step.options[j];
      const CompletionOdds& odds = all_odds[option.machine];
      const float* room = room_of(option.machine);
      kernel::look_up(odds.curve(option.later + 1), room, 0, size_, spare_.data());
      kernel::look_up(odds.curve(option.later), room, 0, size_, leave_.data());
      kernel::look_up(odds.curve(option.later), room, option.time, size_, children_of(j));
      kernel::add_scaled(spare_.data(), -1, size_, scores_.data());
      kernel::add_scaled(leave_.data(), 1, size_, scores_.data());
      kernel::add_scaled(leave_.data(), -1, size_, children_of(j));
    }
    for (std::size_t j = 0; j < step.options.size(); ++j) {
      float* child = children_of(j);
      const float log_chance = step.options[j].log_chance;
      for (int s = 0; s < size_; ++s) child[s] += scores_[s] + log_chance;
    }
  }

  /// Fills chosen_ with the best children, by a histogram of their scores.
  void select(const Step& step) {
    const int count = size_ * static_cast<int>(step.options.size());
    std::array<float, 8> tops{};
    tops.fill(children_[0]);
    for (int c = 0; c < count; ++c) tops[c % 8] = std::max(tops[c % 8], children_[c]);
    top_ = *std::max_element(tops.begin(), tops.end());
    bins_.resize(count);
    for (int c = 0; c < count; ++c) {
      bins_[c] =
          static_cast<std::uint16_t>(std::min((top_ - children_[c]) * kBeam.bins_per_unit, float{kBins}));
    }
    std::array<int, kBins + 1> counts{};
    for (int c = 0; c < count; ++c) ++counts[bins_[c]];
    int edge = 0;
    int left = width_;
    while (edge < kBins - 1 && counts[edge] < left) left -= counts[edge++];
    chosen_.resize(width_ + 1);
    int kept = 0;
    for (std::uint32_t j = 0; j < step.options.size(); ++j) {
      const std::uint16_t* bins = &bins_[static_cast<std::size_t>(j) * size_];
      for (int s = 0; s < size_; ++s) {
        chosen_[kept] = {static_cast<std::uint32_t>(s), j};
        kept += bins[s] < edge ? 1 : 0;
        if (bins[s] == edge && left-- > 0) ++kept;
      }
    }
    chosen_.resize(kept);
  }

  void advance(const Step& step) {
    const auto count = static_cast<std::uint32_t>(chosen_.size());
    constexpr std::uint32_t kFree = 15;
    std::vector<Link>& links = history_.emplace_back(count, Link{0, kFree});
    moved_.clear();
    for (const Link& link : chosen_) {
      if (link.parent < count && links[link.parent].option == kFree) {
        links[link.parent] = link;
      } else {
        moved_.emplace_back(link, 0);
      }
    }
    std::uint32_t slot = 0;
    for (auto& [link, to] : moved_) {
      while (links[slot].option != kFree) ++slot;
      links[to = slot] = link;
    }
    // A slot that is written here holds no survivor's parent: such a parent would have kept it.
    for (int k = 0; k < machines_; ++k) {
      float* room = room_of(k);
      for (const auto& [link, to] : moved_) room[to] = room[link.parent];
    }
    for (std::uint32_t s = 0; s < count; ++s) {
      const Option& option = step.options[links[s].option];
      room_of(option.machine)[s] -= option.time;
      scores_[s] = children_of(links[s].option)[links[s].parent] - top_;
    }
    size_ = static_cast<int>(count);
    assert(size_ >= 1 && size_ <= width_);
  }

  int width_;
  int machines_;
  int size_ = 1;
  float top_ = 0;
  std::vector<float> room_;
  std::vector<float> scores_;
  std::vector<float> leave_;
  std::vector<float> spare_;
  std::vector<float> children_;
  std::vector<std::uint16_t> bins_;
  std::vector<Link> chosen_;
  std::vector<std::pair<Link, std::uint32_t>> moved_;
  std::vector<std::vector<Link>> history_;
};

/// Builds the steps from last to first, folding each into its machines' all_odds.
std::vector<Step> plan(const Problem& problem, const Candidates& candidates, const std::vector<int>& order,
                       std::vector<CompletionOdds>& all_odds, const Budget& budget) {
  std::vector<Step> steps(order.size());
  std::vector<int> later(problem.machines);
  for (std::size_t j = order.size();
       j-- > 0 && (j % kBeam.steps_between_polls != 0 || !budget.deadline().passed());) {
    steps[j].task = order[j];
    double total = 0;
    for (const Choice& choice : candidates.choices(order[j]))
      total += portable_exp(-kBeam.reach * choice.excess);
    for (const Choice& choice : candidates.choices(order[j])) {
      const int k = choice.machine;
      const double time = problem.a(k)[order[j]];
      const double chance = portable_exp(-kBeam.reach * choice.excess) / total;
      steps[j].options.push_back(
          {k, static_cast<float>(time), static_cast<float>(portable_log(chance)), later[k]++});
      all_odds[k].fold(time, chance);
    }
  }
  return steps;
}

Work step_work(const Step& step, int machines) {
  return kBeamWork.state + kBeamWork.option * static_cast<double>(step.options.size()) +
         kBeamWork.machine * machines;
}

}  // namespace

std::vector<int> beam_search(const Problem& problem, const Guide& guide, const std::vector<double>& steps,
                             Work quota, std::uint64_t seed, Budget& budget) {
  Random random(seed);
  const Candidates candidates(problem, guide, kBeam.reach * guide.temperature, kBeam.most_choices,
                              random.next(), budget);
  std::vector<int> assignment(problem.tasks);
  std::vector<double> room(problem.machines, 1);
  for (int i = 0; i < problem.tasks; ++i) {
    assignment[i] = candidates.choices(i)[0].machine;
    if (candidates.choices(i).size() == 1) room[assignment[i]] -= problem.a(assignment[i])[i];
  }
  std::vector<CompletionOdds> all_odds;
  all_odds.reserve(problem.machines);
  for (int k = 0; k < problem.machines; ++k)
    all_odds.emplace_back(std::min(1.0, guide.temperature / guide.rates[k]), steps[k]);
  const std::vector<Step> planned =
      plan(problem, candidates, placing_order(problem, guide, candidates, random), all_odds, budget);
  for (const CompletionOdds& odds : all_odds) budget.spend(odds.work());

  Work each = 1;
  double leaves = 1;
  for (const Step& step : planned) {
    each += step_work(step, problem.machines);
    leaves = std::min(1e9, leaves * static_cast<double>(step.options.size()));
  }
  const double widest =
      std::min(kBeam.most_width, kBeam.most_history / static_cast<double>(planned.size() + problem.machines));
  const int width = static_cast<int>(std::max(kBeam.least_width, std::min({quota / each, widest, leaves})));
  budget.spend(width * (kBeamWork.slot + kBeamWork.slot_machine * problem.machines));
  Beam beam(width, room);
  for (const Step& step : planned) {
    if (budget.deadline().passed()) return {};
    beam.place(step, all_odds);
    budget.spend(kBeamWork.step + beam.size() * step_work(step, problem.machines));
  }
  beam.read_best(planned, assignment);
  return assignment;
}

}  // namespace evenspan
