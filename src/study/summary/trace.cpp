#include "study/summary/trace.hpp"

#include <algorithm>

#include "base/text/json_reader.hpp"

namespace evenspan {
namespace {

constexpr double kPerDoubling = 4;
constexpr double kFirstExponent = -24;

/// The first time of the grid that is no earlier.
int place_of(double seconds) {
  const double place = std::ceil(kPerDoubling * (std::log2(seconds) - kFirstExponent));
  return place > 0 ? static_cast<int>(std::min<double>(place, TimeCurves::kTimes - 1)) : 0;
}

}  // namespace

void add_trace(const Outcome& outcome, JsonWriter& json) {
  std::vector<double> seconds;
  std::vector<double> makespans;
  for (const Progress& progress : outcome.trace) {
    seconds.push_back(progress.seconds);
    makespans.push_back(progress.makespan);
  }
  if (makespans.empty() || outcome.makespan < makespans.back()) {
    seconds.push_back(outcome.seconds);
    makespans.push_back(outcome.makespan);
  }
  if (!outcome.error.empty()) seconds = makespans = {};
  json.member("seconds", seconds).member("makespans", makespans);
}

std::vector<Progress> read_trace(std::string_view line) {
  const Text text{"trace.jsonl", std::string(line)};
  JsonReader json(text);
  std::vector<Progress> trace;
  json.object([&](const std::string& key, const char*) {
    if (key != "seconds" && key != "makespans") return json.skip();
    std::size_t place = 0;
    json.array([&] {
      if (place == trace.size()) trace.emplace_back();
      trace[place++].*(key == "seconds" ? &Progress::seconds : &Progress::makespan) = json.number();
    });
  });
  return trace;
}

double TimeCurves::seconds_at(int place) {
  return std::exp2(kFirstExponent + place / kPerDoubling);
}

void TimeCurves::add(std::span<const Progress> trace, double reference, double best) {
  ++runs_;
  for (std::size_t target = 0; target < kTargets.size(); ++target) {
    const auto first = std::ranges::find_if(
        trace, [&](const Progress& point) { return point.makespan <= best * (1 + kTargets[target]); });
    if (first != trace.end()) ++arrivals_[target][place_of(first->seconds)];
  }
  if (trace.empty() || !(reference > 0)) return;
  ++with_gap_;
  last_start_ = std::max(last_start_, place_of(trace[0].seconds));
  double before = reference;
  for (const Progress& point : trace)
    gap_changes_[place_of(point.seconds)] +=
        (point.makespan - std::exchange(before, point.makespan)) / reference;
}

void TimeCurves::merge(const TimeCurves& other, std::optional<double> weight) {
  const double per_run = weight ? *weight / std::max(1.0, other.runs_) : 1;
  const double per_gap = weight ? *weight / std::max(1.0, other.with_gap_) : 1;
  runs_ += per_run * other.runs_;
  with_gap_ += per_gap * other.with_gap_;
  last_start_ = std::max(last_start_, other.last_start_);
  for (int place = 0; place < kTimes; ++place) {
    gap_changes_[place] += per_gap * other.gap_changes_[place];
    for (std::size_t target = 0; target < kTargets.size(); ++target)
      arrivals_[target][place] += per_run * other.arrivals_[target][place];
  }
}

std::vector<TimeCurves::Point> TimeCurves::gaps() const {
  std::vector<Point> points;
  double sum = 0;
  for (int place = 0; place < kTimes && with_gap_ > 0; ++place) {
    sum += gap_changes_[place];
    if (place == last_start_ || (place > last_start_ && gap_changes_[place] != 0))
      points.push_back({seconds_at(place), std::max(0.0, sum / with_gap_)});
  }
  return points;
}

std::vector<TimeCurves::Point> TimeCurves::reached(std::size_t target) const {
  std::vector<Point> points;
  double sum = 0;
  for (int place = 0; place < kTimes; ++place) {
    if (arrivals_[target][place] == 0) continue;
    if (sum == 0) points.push_back({seconds_at(place), 0});
    sum += arrivals_[target][place];
    points.push_back({seconds_at(place), sum / runs_});
  }
  return points;
}

}  // namespace evenspan
