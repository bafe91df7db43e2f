#include "files/fit/other_columns.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "base/text/headings.hpp"
#include "base/text/ranges.hpp"

namespace evenspan {
namespace {

constexpr std::string_view kRepeats =
    "run runid runno rep repeat repetition repetitionindex replicate replica trial attempt sample seed round "
    "date timestamp datetime start started starttime end ended endtime submit";
constexpr std::string_view kMeasured =
    "speedup efficiency stddev std stdev sd variance ci min max median mean cputime realtime usertime "
    "systime iterations "
    "throughput memory maxrss energy";
constexpr std::string_view kAggregates =
    "aggregate mean avg average median stddev std sd cv min max sum total";
constexpr std::string_view kStates = "status state outcome result";
constexpr std::string_view kExitCodes =
    "exit exitcode exitcodes exitstatus exitval returncode retcode rc derivedexitcode";
constexpr std::string_view kSuccesses = "success successful succeeded ok completed finished passed valid";
constexpr std::string_view kFailures =
    "failed failure error erroroccurred timeout timedout killed crashed oom";

constexpr std::string_view kGoodStates =
    "completed complete ok success successful succeeded done finished pass passed";
constexpr std::string_view kBadStates =
    "failed fail failure error errored timeout timed cancelled canceled killed oom memout out aborted "
    "crashed crash "
    "node boot "
    "preempted deadline running pending requeued skipped interrupted";

std::optional<bool> truth_of(std::string_view word) {
  if (among("true yes y 1", word)) return true;
  return among("false no n 0", word) ? std::optional(false) : std::nullopt;
}

}  // namespace

OtherColumns::OtherColumns(const CsvReader& csv, const std::set<std::size_t>& used, std::string_view own) {
  for (std::size_t place = 0; place < csv.row().size(); ++place) {
    const std::string_view heading = csv.field(place).value;
    const std::string word = fmt::to_string(fmt::join(words_of(heading), ""));
    if (!used.contains(place) && (among(kRepeats, word) || word == "runtype")) repeats_.push_back(place);
    if (used.contains(place) || among(kRepeats, word) || among(own, word)) continue;
    const Meaning meaning = among(kStates, word) || (word.ends_with("status") && !among(kExitCodes, word))
                                ? Meaning::state
                            : among(kMeasured, word)              ? Meaning::measured
                            : among(kExitCodes, word)             ? Meaning::exit_code
                            : among(kSuccesses, word)             ? Meaning::success
                            : among(kFailures, word)              ? Meaning::failure
                            : classify(heading) == Heading::index ? Meaning::counter
                                                                  : Meaning::unknown;
    columns_.push_back({place, std::string(heading), meaning});
  }
}

bool OtherColumns::is_aggregate(const CsvReader& csv) {
  const bool found = std::ranges::any_of(
      repeats_, [&](std::size_t place) { return among(kAggregates, lower_case(csv.field(place).value)); });
  aggregates_ += found ? 1 : 0;
  return found;
}

bool OtherColumns::failed(const CsvReader& csv) {
  bool any = false;
  for (Column& column : columns_) {
    if (!column.is_outcome()) continue;
    const std::string_view value = csv.field(column.place).value;
    const std::vector<std::string> words = words_of(value);
    const std::string first = words.empty() ? "" : words[0];
    std::optional<bool> bad;
    if (among(kGoodStates, first) || among(kBadStates, first)) {
      bad = among(kBadStates, first);
    } else if (column.meaning == Meaning::exit_code && !words.empty() && looks_numeric(first)) {
      bad = std::ranges::any_of(words, [](const std::string& code) { return code != "0"; });
    } else if (const std::optional<bool> truth = truth_of(first);
               truth && column.meaning != Meaning::state && words.size() == 1) {
      bad = *truth == (column.meaning == Meaning::failure);
    } else if (column.meaning == Meaning::failure && words.empty()) {
      bad = false;
    }
    any |= bad.value_or(false);
    column.understood += bad ? 1 : 0;
    if (!bad && column.values.size() < 2) column.values.emplace(value);
  }
  return any;
}

void OtherColumns::note(const CsvReader& csv, const Measurement& row) {
  if (columns_.empty()) return;
  ++rows_;
  const auto [first, is_new] = first_repeats_.try_emplace({row.task, row.machine, row.units});
  const auto [first_of_pair, is_new_pair] = first_of_pairs_.try_emplace({row.task, row.machine});
  for (std::size_t j = 0; j < columns_.size(); ++j) {
    const std::string_view value = csv.field(columns_[j].place).value;
    if (is_new) first->second.emplace_back(value);
    columns_[j].varies |= first->second[j] != value;
    if (is_new_pair) first_of_pair->second.emplace_back(value);
    columns_[j].follows_units |= first_of_pair->second[j] != value;
    columns_[j].is_units &= parse_plain(value) == row.units;
    if (columns_[j].meaning == Meaning::counter) columns_[j].values.emplace(value);
  }
}

std::vector<std::string> OtherColumns::warnings() const {
  std::vector<std::string> warnings;
  std::vector<std::string> varying;
  std::vector<std::string> following;
  for (const Column& column : columns_) {
    const bool outcome = column.is_outcome();
    if (outcome && !column.values.empty() && column.values.size() + column.understood > 1) {
      warnings.push_back(
          fmt::format("the column {} has values such as {}, which we do not know; their runs were fitted. "
                      "Remove any that failed",
                      shown(column.heading), shown(*column.values.rbegin())));
    }
    // A counter that is new on every row only numbers the runs.
    if (outcome || column.meaning == Meaning::measured || column.values.size() == rows_) continue;
    if (column.varies || (column.follows_units && !column.is_units))
      (column.varies ? varying : following).push_back(shown(column.heading));
  }
  if (!following.empty()) {
    warnings.push_back(fmt::format(
        "{} changes along with the units, and was not used. If rows that differ in it are different work, "
        "add it to --task-column or --machine-column",
        fmt::join(following, ", ")));
  }
  if (aggregates_ > 0)
    warnings.push_back(fmt::format("{} rows sum up others, as a mean does, and were left out", aggregates_));
  if (!varying.empty()) {
    warnings.push_back(
        fmt::format("rows that differ in {} were taken as repeats of one run, and averaged. If they are "
                    "different work, add "
                    "that to --task-column or --machine-column",
                    fmt::join(varying, ", ")));
  }
  return warnings;
}

}  // namespace evenspan
