#include "study/space/survey.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text/output_file.hpp"
#include "files/formats/instance_reader.hpp"
#include "study/store/editions.hpp"
#include "study/store/manifest.hpp"
#include "study/summary/population.hpp"
#include "study/summary/scan.hpp"

namespace evenspan {
namespace {

constexpr std::size_t kMostMarks = 400;  // Of one study.

class SurveySums : public RowSums {
 public:
  SurveySums(const Scope& scope, const OutputFile* metadata)
      : summary(scope), sampler(scope), seen_(scope), metadata_(metadata) {}

  std::unique_ptr<RowSums> fresh() const override {
    return std::make_unique<SurveySums>(summary.scope, metadata_);
  }

  void add_set(std::span<const StoredInstance> set) override {
    for (const StoredInstance& instance : set) {
      seen_.read(instance);
      summary.add(seen_, instance[kTraces]);
      if (seen_.rows[0].unread() || !summary.scope.plan.options.features) continue;
      sampler.add(seen_);
      if (metadata_ != nullptr) append_metadata(lines, seen_);
    }
    summary.end_set();
  }

  // Only the places in the file are handed out in turn, and each part then writes its own lines.
  void merge(RowSums& later) override {
    auto& more = static_cast<SurveySums&>(later);
    summary.merge(more.summary);
    sampler.merge(more.sampler);
    more.earlier_lines_ = std::exchange(lines, {});
    more.offset_ = std::exchange(offset_, offset_ + more.earlier_lines_.size() + more.lines.size());
  }

  void finish() override {
    if (metadata_ == nullptr) return;
    metadata_->write_at(offset_, earlier_lines_);
    metadata_->write_at(offset_ + earlier_lines_.size(), lines);
  }

  Summary summary;
  Sampler sampler;
  std::string lines;  ///< Of metadata.csv, not yet written.

 private:
  Observation seen_;
  const OutputFile* metadata_;
  std::string earlier_lines_;
  std::uint64_t offset_ = 0;
};

Survey read_once(const Scope& scope, const Store& store, const Deadline& stop, const std::string& metadata) {
  std::optional<OutputFile> file;
  SurveySums sums(scope, metadata.empty() ? nullptr : &file.emplace(metadata));
  if (file) sums.lines = metadata_header(scope);
  scan(scope.plan, store, stop, sums);
  sums.finish();
  if (file && !stop.passed()) file->commit(false);
  return {std::move(sums.summary), std::move(sums.sampler).finish()};
}

}  // namespace

Survey survey(Scope& scope, const Store& store, const Deadline& stop, const std::string& metadata) {
  Survey found = read_once(scope, store, stop, metadata);
  const Population all(found.summary);
  std::vector<bool> has_results;
  for (std::size_t method = 0; method < scope.size(); ++method)
    has_results.push_back(all.count(method, OfMethod::failed) < all.instances());
  if (has_results == scope.in_means || std::ranges::count(has_results, true) == 0) return found;
  scope.in_means = has_results;
  return read_once(scope, store, stop, metadata);
}

std::vector<Mark> read_marks(const std::vector<std::string>& paths) {
  std::vector<Mark> marks;
  for (const std::string& path : paths) {
    const std::filesystem::path plain = std::filesystem::path(path).lexically_normal();
    Mark& mark = marks.emplace_back(
        Mark{plain.has_filename() ? plain.filename() : plain.parent_path().filename(), {}});
    if (!std::filesystem::is_directory(path)) {
      const Text text = load_text(path);
      const Features found = features(finish_instance(text, parse_instance(text, {}), std::nullopt));
      std::ranges::transform(kFeatures, mark.points.emplace_back().begin(),
                             [&](const FeatureField& field) { return (found.*field.value).value_or(NAN); });
      continue;
    }
    const Plan stored = read_manifest(path).plan;
    const Plan plan = stored.as_of(stored_edition(stored, path).value_or(stored.edition()));
    if (!plan.options.features)
      throw InputError(
          fmt::format("{}: this study has no features; run its command again with --features", path));
    const Scope scope(plan, {});
    const Sample sample =
        read_once(scope, Store(path, File::Mode::read, layout_of(plan)), Deadline(), "").sample;
    for (const Specimen& specimen :
         std::span(sample.fitted).first(std::min(kMostMarks, sample.fitted.size())))
      mark.points.push_back(specimen.features);
  }
  return marks;
}

}  // namespace evenspan
