#include "study/space/sample.hpp"

#include <algorithm>
#include <unordered_map>

#include "base/text/json_writer.hpp"
#include "base/text/number.hpp"
#include "base/text/ranges.hpp"
#include "study/store/file.hpp"

namespace evenspan {
namespace {

constexpr std::int64_t kMostFitted = 20'000;
constexpr std::int64_t kMostOfOthers = 400;  // For each family that is only shown.

std::uint64_t hash_of(std::initializer_list<std::string_view> parts) {
  std::uint64_t hash = 0;
  for (const std::string_view part : parts) hash = checksum(part, hash);
  return hash;
}

/// In the order of their lots. With `even`, each cell keeps as many as the smallest has.
std::vector<Specimen> by_lot(std::vector<Specimen>& specimens, bool even) {
  std::unordered_map<std::uint64_t, std::size_t> counts;
  for (const Specimen& one : specimens) ++counts[one.cell];
  std::size_t fewest = specimens.size();
  for (auto& [cell, count] : counts) fewest = std::min(fewest, std::exchange(count, 0));
  std::vector<std::pair<std::uint64_t, std::size_t>> order;
  for (std::size_t j = 0; j < specimens.size(); ++j) {
    if (!even || counts[specimens[j].cell]++ < fewest) order.emplace_back(specimens[j].lot, j);
  }
  std::ranges::sort(order);
  std::vector<Specimen> sorted;
  sorted.reserve(order.size());
  for (const auto& [lot, place] : order) sorted.push_back(std::move(specimens[place]));
  return sorted;
}

}  // namespace

Sampler::Sampler(const Scope& scope)
    : scope_(scope), all_fixed_(std::ranges::all_of(scope.plan.families, &Family::is_fixed)) {
  const Plan& plan = scope.plan;
  if (plan.families.empty()) return;
  const std::int64_t cells = std::ssize(plan.cells) / std::ssize(plan.families);
  const std::int64_t fixed = all_fixed_ ? 0 : std::ranges::count_if(plan.families, &Family::is_fixed);
  most_fitted_ = std::max<std::int64_t>(1, kMostFitted / (cells * (std::ssize(plan.families) - fixed)));
  most_others_ = 1 + kMostOfOthers / cells;
}

void Sampler::add(const Observation& seen) {
  const Plan& plan = scope_.plan;
  const StoredRow& row = seen.rows[0];
  Specimen specimen;
  bool fitted = true;
  if (plan.families.empty()) {
    specimen.lot = hash_of({row.instance});
    if (specimen.lot % (1 + (plan.cells.size() - 1) / kMostFitted) != 0) return;
  } else {
    const auto number = static_cast<std::int64_t>(parse_plain(row.instance).value_or(0));
    specimen.family =
        static_cast<int>(std::ranges::find(plan.options.family, row.family) - plan.options.family.begin());
    fitted = all_fixed_ || !plan.families.at(specimen.family).is_fixed();
    if (number >= (fitted ? most_fitted_ : most_others_)) return;
    specimen.lot = hash_of({row.instance, row.family, row.tasks, row.machines});
    specimen.cell = hash_of({row.family, row.tasks, row.machines, row.units});
    specimen.held_out = number % 2 != 0;
  }
  const std::vector<std::string_view> fields = split_at(row.feature_fields, ',');
  for (std::size_t j = 0; j < kFeatures.size(); ++j)
    specimen.features[j] = parse_plain(fields.at(j)).value_or(NAN);
  const MeasureIndex at(scope_);
  for (std::size_t method = 0; method < scope_.size(); ++method)
    specimen.gaps.push_back(seen.values[at(method, Gap::lead)]);
  specimen.makespans = seen.makespans;
  (fitted ? sample_.fitted : sample_.others).push_back(std::move(specimen));
}

void Sampler::merge(Sampler& later) {
  if (sample_.fitted.empty() && !later.sample_.fitted.empty())
    sample_.fitted.reserve(std::min(kMostFitted, scope_.plan.total()));
  std::ranges::move(later.sample_.fitted, std::back_inserter(sample_.fitted));
  std::ranges::move(later.sample_.others, std::back_inserter(sample_.others));
}

Sample Sampler::finish() && {
  std::vector<Specimen>& fitted = sample_.fitted;
  for (std::size_t j = 1; scope_.plan.families.empty() && j < fitted.size(); ++j)
    fitted[j].held_out = fitted[j - 1].held_out == (fitted[j].lot == fitted[j - 1].lot);
  return {by_lot(fitted, true), by_lot(sample_.others, false)};
}

std::string metadata_header(const Scope& scope) {
  std::string header = "instances,source";
  for (const FeatureField& field : kFeatures) header.append(",feature_").append(field.name);
  for (const std::string& method : scope.names) header.append(",").append(row_text("algo_" + method));
  return header + '\n';
}

// Those tools take no empty feature. What is undefined is a correlation or a spread of times that do not
// vary, or a share of no time, and each of those is written as 0.
void append_metadata(std::string& lines, const Observation& seen) {
  const StoredRow& row = seen.rows[0];
  std::string name = row.family == "file" ? plain_text(row.instance)
                                          : std::string(row.family).append(" #").append(row.instance);
  name.append(" ").append(row.tasks).append("x").append(row.machines).append(" N=").append(row.units);
  lines.append(row_text(name)).append(",").append(row.family);
  for (std::size_t at = 0, end = 0; at <= row.feature_fields.size(); at = end + 1) {
    end = std::min(row.feature_fields.find(',', at), row.feature_fields.size());
    lines.append(",").append(end > at ? row.feature_fields.substr(at, end - at) : "0");
  }
  for (const double gap : seen.own_gaps) {
    lines += ',';
    if (!std::isnan(gap)) append_number(lines, gap);
  }
  lines += '\n';
}

}  // namespace evenspan
