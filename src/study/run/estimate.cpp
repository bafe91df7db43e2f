#include "study/run/estimate.hpp"

#include <algorithm>
#include <numeric>

#include "base/numeric/random.hpp"
#include "base/system/cpu_meter.hpp"
#include "base/system/parallel.hpp"
#include "study/run/needs.hpp"
#include "study/run/precision.hpp"
#include "study/store/progress.hpp"
#include "study/summary/summary.hpp"

namespace evenspan {
namespace {

struct EstimateTuning {
  double least_seconds = 1;  ///< The sample goes on at least so long, if the study does.
  double most_seconds = 10;  ///< It goes on up to so long, to reach every cell.
  double own_bytes = 12e6;   ///< The memory of the program and its report.
  double report_bytes = 5e5;
  double report_seconds = 0.02;
};
constexpr EstimateTuning kEstimate;

/// What instances take.
struct Spent {
  double cpu_seconds = 0;
  double core_seconds = 0;  ///< For which they hold a core, which a program that waits does too.
  double bytes = 0;

  void add(const Spent& more, double times = 1) {
    cpu_seconds += times * more.cpu_seconds;
    core_seconds += times * more.core_seconds;
    bytes += times * more.bytes;
  }
};

struct CellSample {
  double instances = 0;
  Spent whole;
  Spent added;  ///< By the runs that the stored rows lack.
  double longest = 0;
  std::vector<Moments> gaps;
};

class Sampling {
 public:
  /// `places` tell which runs the stored rows have.
  Sampling(const Runner& runner, std::vector<int> places)
      : runner_(runner),
        plan_(runner.plan),
        places_(std::move(places)),
        cells_(plan_.cells.size()),
        order_(cells_.size()) {
    std::iota(order_.begin(), order_.end(), 0);
    std::ranges::sort(order_, {}, [](int cell) { return derive_seed(0, cell); });
  }

  /// Round after round over the cells, in an order of no pattern.
  void run(const Needs& needs) {
    const Stopwatch watch;
    const auto cells = std::ssize(order_);
    std::int64_t next = 0;
    double bytes = 0;
    run_queue([&]() -> std::optional<Job> {
      const InstanceId id{next / cells, order_[next % cells]};
      const double need = needs.to_load(id.cell).bytes;
      if (id.number >= plan_.instances || runner_.stop.passed() ||
          (bytes > 0 && bytes + need > needs.limit().bytes) ||
          (next > 0 && watch.seconds() > (next < cells ? kEstimate.most_seconds : kEstimate.least_seconds)))
        return std::nullopt;
      ++next;
      bytes += need;
      const auto one = std::make_shared<CellSample>();
      return Job{[=, this] { *one = try_instance(id); },
                 [=, this, &bytes] {
                   bytes -= need;
                   add(*one, cells_[id.cell]);
                 }};
    });
  }

  /// A cell that the sample did not reach counts as the mean of the others, for each pair.
  CellSample of(int cell) const {
    if (cells_[cell].instances > 0) return cells_[cell];
    const auto pairs = [&](std::size_t j) {
      return std::max(1.0, 1.0 * plan_.cells[j].tasks * plan_.cells[j].machines);
    };
    CellSample all;
    for (const int other : order_) {
      if (cells_[other].instances == 0) break;
      all.instances += cells_[other].instances * pairs(other) / pairs(cell);
      all.whole.add(cells_[other].whole);
      all.added.add(cells_[other].added);
    }
    return all;
  }

 private:
  CellSample try_instance(InstanceId id) const {
    CellSample one{1, {}, {}, 0, std::vector<Moments>(scope_.size())};
    const CpuMeter meter;
    const Stopwatch watch;
    InstanceRun run(runner_, {id});
    double waiting = 0;
    for (const Step step : run.steps()) {
      const bool timed = is_timed(plan_, step);
      const double before = watch.seconds() * (timed ? plan_.cores_per_run : 1) - meter.seconds();
      timed ? on_cores(plan_.cores_per_run, [&] { run.run(step); }) : run.run(step);
      waiting +=
          std::max(0.0, watch.seconds() * (timed ? plan_.cores_per_run : 1) - meter.seconds() - before);
    }
    Block block;
    run.append_to(block);
    Observation seen(scope_);
    seen.read(instances_in(plan_, block)[0]);
    one.whole = {meter.seconds(), meter.seconds() + waiting, static_cast<double>(block.size())};
    double in_runs = 0;
    for (std::size_t j = 0; j < places_.size(); ++j) {
      const StoredRow& row = seen.rows[j];
      const double cpu = std::isnan(row.cpu_seconds) ? row.seconds : row.cpu_seconds;
      if (places_[j] < 0)
        one.added.add(
            {cpu, std::max(cpu, row.seconds), one.whole.bytes / static_cast<double>(places_.size())});
      one.longest = std::max(one.longest, row.seconds);
      in_runs += row.seconds;
    }
    one.longest += std::max(0.0, watch.seconds() - in_runs);
    // Growing draws the instance again, and reads and writes its rows.
    const CpuMeter again;
    runner_.can_load(id);
    seen.read(instances_in(plan_, block)[0]);
    run.append_to(block);
    one.added.add({again.seconds(), again.seconds(), 0});
    for (std::size_t method = 0; method < scope_.size(); ++method)
      one.gaps[method].add(seen.own_gaps[method]);
    return one;
  }

  static void add(const CellSample& one, CellSample& sum) {
    ++sum.instances;
    sum.whole.add(one.whole);
    sum.added.add(one.added);
    sum.longest = std::max(sum.longest, one.longest);
    sum.gaps.resize(one.gaps.size());
    for (std::size_t method = 0; method < one.gaps.size(); ++method) sum.gaps[method].merge(one.gaps[method]);
  }

  const Runner& runner_;
  const Plan& plan_;
  const Scope scope_{plan_, {}};
  std::vector<int> places_;
  std::vector<CellSample> cells_;
  std::vector<int> order_;
};

/// The instances that a share's store has, and which of the plan's runs their rows hold.
struct Held {
  std::int64_t instances = 0;
  std::vector<int> places;
  bool outdated = false;
};

Held held_in(const Plan& plan, const Plan* stored) {
  Held held{0, std::vector<int>(plan.runs.size())};
  if (stored == nullptr) return held;
  const std::filesystem::path folder = shard_folder(*stored, plan.options.shard);
  const int edition = stored_edition(*stored, folder).value_or(stored->edition());
  const Plan before = stored->as_of(edition);
  held.instances = Store(folder, File::Mode::read, layout_of(before)).recorded_end().instances;
  for (std::size_t run = 0; run < plan.runs.size(); ++run) {
    const std::string& name = plan.method_names[plan.runs[run].method];
    if (!before.method_index(name) || std::ranges::count(plan.options.redo, name) > 0 ||
        stored->redone_between(edition, stored->edition(), name, plan.options.shard))
      held.places[run] = -1;
  }
  held.outdated = std::ranges::count(held.places, -1) > 0 || plan.options.features != before.options.features;
  return held;
}

}  // namespace

StudyResult estimate_study(const Plan& plan, const Plan* stored, const Deadline& stop) {
  const Shard shard(plan, plan.options.shard, plan.options.shards);
  const Held held = held_in(plan, stored);
  StudyResult result{.done = held.outdated ? 0 : held.instances, .total = shard.size()};
  Programs programs;
  const Runner runner(plan, stop, programs);
  const Needs needs(plan);
  Sampling sampling(runner, held.places);
  const bool finished = result.done >= result.total;
  if (!finished) sampling.run(needs);

  Spent left;
  double longest = 0;
  double memory = 0;
  const auto held_part =
      static_cast<double>(held.instances) / static_cast<double>(std::max<std::int64_t>(1, shard.size()));
  for (int cell = 0; cell < std::ssize(plan.cells) && !finished && !stop.passed(); ++cell) {
    const CellSample sample = sampling.of(cell);
    const double most = static_cast<double>(plan.instances_in(cell)) / plan.options.shards;
    const bool open = plan.options.precision && plan.stops[cell] == 0;
    const double count =
        open ? std::min(most, likely_stop(sample.gaps, plan.options.precision.value_or(0))) : most;
    left.add(sample.whole, std::max(0.0, count - held_part * most) / sample.instances);
    if (held.outdated) left.add(sample.added, held_part * most / sample.instances);
    longest = std::max(longest, sample.longest);
    memory = std::max(memory, needs.to_load(cell).bytes);
  }
  const auto at_once = static_cast<double>(
      std::min<std::int64_t>(pool_threads(), (result.total - result.done) * std::ssize(plan.runs)));
  const double cores = std::min(pool_threads(), default_threads());
  const double report = finished ? 0 : 1;
  result.cpu_seconds = left.cpu_seconds + report * kEstimate.report_seconds;
  result.seconds = std::max({left.core_seconds / pool_threads(), left.cpu_seconds / cores, longest}) +
                   report * kEstimate.report_seconds;
  result.disk_bytes = std::llround(left.bytes + (held.instances > 0 ? 0 : kEstimate.report_bytes));
  result.memory_bytes =
      std::llround(kEstimate.own_bytes + std::min(std::max(memory, needs.limit().bytes), memory * at_once));
  return result;
}

}  // namespace evenspan
