#include "solver/solve/portfolio.hpp"

#include <numeric>

namespace evenspan {
namespace {

constexpr double kLeastShare = 0.25;

}  // namespace

Portfolio::Portfolio(const char* name, std::unique_ptr<Search> first) {
  members_.push_back({name, std::move(first)});
}

void Portfolio::add(const char* name, Work joins_after, Maker make) {
  members_.push_back({name, nullptr, joins_after, std::move(make)});
}

std::size_t Portfolio::choose() const {
  const auto rate = [](const Member& member) { return member.last_gain / std::max(1.0, member.since_gain); };
  std::size_t chosen = 0;
  for (std::size_t place = 0; place < members_.size(); ++place) {
    const Member& member = members_[place];
    if (work_ < member.joins_after) continue;
    if (member.work < kLeastShare * work_) return place;
    if (rate(member) > rate(members_[chosen])) chosen = place;
  }
  return chosen;
}

Work Portfolio::shortest_attempt() const {
  return members_[members_[current_].search ? current_ : 0].search->shortest_attempt();
}

void Portfolio::plan(const Solution& best, double floor, int attempts, Budget& budget) {
  const Work planned = budget.spent();
  Member& member = members_[current_];
  start_ = {};
  if (!member.search) member.search = member.make(start_, budget);
  if (!member.search) current_ = 0;  // Time ran out.
  if (start_.makespan >= best.makespan) start_ = {};
  before_ = best.makespan;
  members_[current_].search->plan(start_.assignment.empty() ? best : start_, floor, attempts, budget);
  spent_.assign(attempts, 0);
  spent_.push_back(budget.spent() - planned);
}

double Portfolio::attempt(int index, Budget& budget) {
  const double makespan = members_[current_].search->attempt(index, budget);
  spent_[index] = std::max(budget.spent(), budget.spent() + budget.left());
  return makespan;
}

void Portfolio::collect(Solution& best, Statistics& statistics) {
  Member& member = members_[current_];
  keep_better(best, std::exchange(start_, {}));
  member.search->collect(best, statistics);
  const Work work = std::accumulate(spent_.begin(), spent_.end(), 0.0);
  const double gain = just_below(before_) - best.makespan;
  work_ += work;
  member.work += work;
  member.since_gain = work + (gain > 0 ? 0 : member.since_gain);
  if (gain > 0) member.last_gain = gain;
  statistics[std::string("work_") + member.name] += work;
  current_ = choose();
}

void Portfolio::suggest_units(std::span<const double> units) {
  for (Member& member : members_) {
    if (member.search) member.search->suggest_units(units);
  }
}

}  // namespace evenspan
