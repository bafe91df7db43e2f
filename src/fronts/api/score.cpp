// score(): one method's gaps on a study's instances, with nothing stored.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <unordered_map>

#include "base/system/parallel.hpp"
#include "solver/solve/solve.hpp"
#include "study/run/runner.hpp"
#include "study/store/folder.hpp"

namespace evenspan {
namespace {

struct ScoreTuning {
  double kept_pairs = 8e6;  ///< Of the instances that are kept with their relaxations.
  std::size_t kept_bounds = 1'000'000;
  std::size_t notes = 5;
  std::int64_t most_runs = 100'000'000;
};
constexpr ScoreTuning kScore;

/// All that an instance and its bound depend on. Empty for a family of the user's, which may have changed.
std::string key_of(const Plan& plan, InstanceId id) {
  const StudyOptions& options = plan.options;
  const GridCell& cell = plan.cells[id.cell];
  if (!options.custom_families.empty()) return "";
  return fmt::format("{} {} {} {}",
                     plan.command_for(cell.file < 0 ? options.family[cell.family] : "",
                                      std::to_string(id.number), cell.tasks, cell.machines, 0),
                     cell.units ? cell.units->text() : "", cell.file < 0 ? "" : plan.file_hashes[cell.file],
                     options.bound_tolerance);
}

std::string key_of(const Instance& instance, double tolerance) {
  const auto hash = [](const std::vector<double>& values) {
    return content_hash({reinterpret_cast<const char*>(values.data()), values.size() * sizeof(double)});
  };
  const InstanceData& data = instance.data();
  return fmt::format("{} {} {} {} {} {} {} {} {}", hash(data.a), hash(data.b), hash(data.speeds),
                     hash(data.min_units), hash(data.max_units), fmt::join(data.copies, ","),
                     instance.machines(), instance.units(), tolerance);
}

/// The plan of the one method to score. A preset gives only its grid.
Plan plan_to_score(StudyOptions options) {
  if (!options.out.empty() || options.precision || options.shards > 1 || options.bound != Bound::continuous)
    throw InputError(
        "score sets one method against the continuous bound and writes nothing, so it takes no out, bound, "
        "precision or shard");
  const std::vector<OwnMethod> own = own_methods(options.custom_methods, options.commands, options.workers);
  if (options.methods.empty() && own.size() == 1) options.methods = {own[0].name};
  if (options.methods.size() != 1) throw InputError("score takes one method; name it with --methods");
  const std::string name = options.methods[0];
  Plan plan(std::move(options));
  plan.check_callables();
  plan.methods = {plan.methods[plan.method_index(name).value_or(0)]};
  plan.method_names = {name};
  plan.lay_out_runs();
  if (plan.total() > kScore.most_runs / std::ssize(plan.runs))
    throw InputError(
        fmt::format("score keeps every gap, so it takes at most {} runs; use a study", kScore.most_runs));
  hash_files(plan);
  return plan;
}

/// As in a report, an instance counts with the mean of its repeats, and a file once for all its sizes.
void add_means(const Plan& plan, ScoreResult& result) {
  struct Sums {
    double count = 0;
    double gaps = 0;
    double logs = 0;

    void add(const Sums& part) {
      if (part.count > 0) *this = {count + 1, gaps + part.gaps / part.count, logs + part.logs / part.count};
    }
  };
  const Shard order(plan, 0, 1);
  const auto repeats = std::ssize(plan.runs);
  std::vector<Sums> groups(plan.options.files.empty() ? plan.cells.size() : plan.options.files.size());
  for (std::int64_t place = 0; place < order.size(); ++place) {
    double gap = 0;
    for (std::int64_t run = 0; run < repeats; ++run)
      gap += result.gaps[place * repeats + run].value_or(NAN) / static_cast<double>(repeats);
    const int cell = order[place].cell;
    if (!std::isnan(gap))
      groups[plan.options.files.empty() ? cell : plan.cells[cell].file].add({1, gap, std::log1p(gap)});
  }
  Sums all;
  for (const Sums& group : groups) all.add(group);
  if (all.count == 0) return;
  result.mean = all.gaps / all.count;
  result.score = result.geometric = std::expm1(all.logs / all.count);
}

}  // namespace

struct Scorer::Kept {
  struct Relaxed {
    Relaxed(Instance given, double tolerance) : instance(std::move(given)), relaxation(instance, tolerance) {}

    Instance instance;
    SharedRelaxation relaxation;
  };

  struct Entry {
    std::optional<double> bound;
    std::shared_ptr<Relaxed> relaxed;
  };

  /// With both parts, unless the run was stopped.
  Entry entry(const Runner& runner, InstanceId id) {
    const double tolerance = runner.plan.options.bound_tolerance;
    std::string key = key_of(runner.plan, id);
    std::shared_ptr<Relaxed> loaded;
    if (key.empty())
      key = key_of((loaded = std::make_shared<Relaxed>(runner.load(id), tolerance))->instance, tolerance);
    std::unique_lock lock(mutex);
    Entry found = entries[key];
    lock.unlock();
    if (found.relaxed) return found;
    found.relaxed = loaded ? loaded : std::make_shared<Relaxed>(runner.load(id), tolerance);
    if (!found.bound) found.bound = found.relaxed->relaxation.bound(runner.stop)->proof.target;
    if (runner.stop.passed()) return {};
    const double size = 1.0 * found.relaxed->instance.tasks() * found.relaxed->instance.machines();
    lock.lock();
    if (entries.size() > kScore.kept_bounds) entries.clear(), pairs = 0;
    const bool fits = pairs + size <= kScore.kept_pairs;
    pairs += fits ? size : 0;
    entries[key] = {found.bound, fits ? found.relaxed : nullptr};
    return found;
  }

  std::mutex mutex;
  std::unordered_map<std::string, Entry> entries;
  double pairs = 0;
  Programs programs;
};

Scorer::Scorer() : kept_(std::make_shared<Kept>()) {}

ScoreResult Scorer::operator()(const StudyOptions& options) const {
  const Plan plan = plan_to_score(options);
  const Shard order(plan, 0, 1);
  const std::size_t repeats = plan.runs.size();
  const Deadline stop(std::nullopt, options.interrupted);
  const Runner runner(plan, stop, kept_->programs);
  if (const OwnMethod* own = plan.own_of(0); own != nullptr && own->kind == OwnMethod::Kind::worker)
    kept_->programs.keep_only(*own);
  ScoreResult result{.gaps = std::vector<std::optional<double>>(order.size() * repeats),
                     .method = plan.method_names[0]};
  std::mutex mutex;
  std::map<std::size_t, std::string> failures;
  const auto score_instance = [&](std::size_t place) {
    const InstanceId id = order[static_cast<std::int64_t>(place)];
    const auto [bound, relaxed] = stop.passed() ? Kept::Entry() : kept_->entry(runner, id);
    for (std::size_t run = 0; relaxed && run < repeats; ++run) {
      const Outcome outcome =
          runner.run_alone(static_cast<int>(run), id, {relaxed->instance, relaxed->relaxation, stop});
      if (outcome.error.empty()) {
        result.gaps[place * repeats + run] =
            gap_between(outcome.makespan, settle_bound(bound, outcome.makespan));
        continue;
      }
      const std::lock_guard lock(mutex);
      ++result.failures;
      failures[place] = fmt::format("{} failed on {}: {}", result.method, plan.name_of(id),
                                    outcome.error.substr(0, outcome.error.find(kTriedAgain)));
      if (failures.size() > kScore.notes) failures.erase(--failures.end());
    }
  };
  with_threads(options.threads, [&] { parallel_for(order.size(), kLongWork, score_instance); });
  for (const auto& [place, note] : failures) result.notes.push_back(note);
  result.warnings.assign(runner.warnings().begin(), runner.warnings().end());
  if (stop.passed()) return result;
  if (result.failures == 0) add_means(plan, result);
  if (const auto worst = std::ranges::max_element(result.gaps); *worst) {
    const InstanceId id = order[(worst - result.gaps.begin()) / std::ssize(plan.runs)];
    result.worst = {worst->value_or(0), plan.name_of(id), plan.command_for(id, runner.load(id))};
  }
  return result;
}

}  // namespace evenspan
