// Results as the JSON objects that --json prints.
#include "base/text/json_writer.hpp"
#include "evenspan/results.hpp"
#include "files/formats/instance_writer.hpp"
#include "problem/model/feature_list.hpp"

namespace evenspan {
namespace {

void add_names(const Instance& instance, JsonWriter& json) {
  if (!instance.task_names().empty()) json.member("task_names", instance.task_names());
  if (!instance.machine_names().empty()) json.member("machine_names", instance.machine_names());
}

template <class Figures>
void add_figures(const Figures& result, JsonWriter& json) {
  json.member("makespan", result.makespan).member("lemma1", result.lemma1);
  json.member("continuous_bound", result.continuous_bound).member("lower_bound", result.lower_bound);
  json.member("gap_to_lemma1", result.gap_to_lemma1)
      .member("gap_to_continuous", result.gap_to_continuous)
      .member("gap", result.gap)
      .member("continuous_upper", result.continuous_upper);
}

void add_trial(const LadderTrial& trial, JsonWriter& json) {
  json.open('{');
  if (trial.beta) json.member("beta", *trial.beta);
  json.member("shares", trial.shares).member("makespan", trial.makespan);
  json.member("units", trial.units).member("rounded_makespan", trial.rounded_makespan);
  json.member("gap_to_lemma1", trial.gap_to_lemma1).close('}');
}

void add_schedule(const Schedule& schedule, JsonWriter& json) {
  json.open('{').member("assignment", schedule.assignment).member("units", schedule.units).close('}');
}

void add_point(const FrontierPoint& point, JsonWriter& json) {
  json.open('{')
      .member("units", point.units)
      .member("machines", point.machines)
      .member("makespan", point.makespan);
  json.member("lower_bound", point.lower_bound).member("status", to_string(point.status)).close('}');
}

}  // namespace

std::string to_json(const Instance& instance, const Result& result) {
  JsonWriter json;
  json.open('{')
      .member("method", result.method)
      .member("seed", result.seed)
      .member("version", result.version);
  json.member("seconds", result.seconds).member("divisible", result.divisible);
  json.member("assignment", result.assignment).member("units", result.units).member("beta", result.beta);
  add_figures(result, json);
  json.member("certified_bound", result.certified_bound)
      .member("measured_makespan", result.measured_makespan);
  json.member("status", to_string(result.status)).member("stopped_by", to_string(result.stopped_by));
  add_names(instance, json.member("warnings", result.warnings));
  json.key("statistics").open('{');
  for (const auto& [name, value] : result.statistics) json.member(name, value);
  return json.close('}').close('}').finish();
}

std::string to_json(const Instance& instance, const Ladder& ladder) {
  JsonWriter json(2);
  json.open('{').member("assignment", ladder.assignment).member("beta", ladder.beta);
  add_trial(ladder.equal, json.key("equal"));
  json.key("trials").open('[');
  for (const LadderTrial& trial : ladder.trials) add_trial(trial, json);
  json.close(']')
      .key("lemma1")
      .open('{')
      .member("shares", ladder.lemma1.shares)
      .member("makespan", ladder.lemma1.makespan)
      .close('}');
  json.key("best_whole")
      .open('{')
      .member("units", ladder.best_whole.units)
      .member("makespan", ladder.best_whole.makespan);
  json.member("gap_to_lemma1", ladder.best_whole.gap_to_lemma1).close('}');
  add_trial(ladder.best_beta, json.key("best_beta"));
  add_names(instance, json);
  return json.close('}').finish();
}

std::string to_json(const CheckResult& result) {
  JsonWriter json;
  json.open('{')
      .member("feasible", result.feasible)
      .member("violations", result.violations)
      .member("units", result.units);
  add_figures(result, json);
  json.member("best_split_makespan", result.best_split_makespan);
  json.member("status", to_string(result.status));
  json.member("certificate", to_string(result.certificate)).member("certified_bound", result.certified_bound);
  return json.member("certificate_note", result.certificate_note).close('}').finish();
}

std::string to_json(const Features& features) {
  JsonWriter json;
  json.open('{');
  for (const FeatureField& field : kFeatures) json.member(field.name, features.*field.value);
  return json.close('}').finish();
}

std::string to_json(const ExportResult& result) {
  JsonWriter json;
  json.open('{')
      .member("variables", result.variables)
      .member("rows", result.rows)
      .member("scale", result.scale);
  return json.close('}').finish();
}

std::string to_json(const Relaxation& relaxation) {
  JsonWriter json(2);
  add_relaxation(relaxation, json);
  return json.finish();
}

std::string to_json(const ScoreResult& result) {
  JsonWriter json;
  json.open('{').member("method", result.method).member("score", result.score).member("mean", result.mean);
  json.member("geometric", result.geometric).member("gaps", result.gaps).member("failures", result.failures);
  if (result.worst) {
    json.key("worst").open('{').member("gap", result.worst->gap).member("instance", result.worst->instance);
    json.member("command", result.worst->command).close('}');
  } else {
    json.member("worst", std::optional<double>());
  }
  return json.member("notes", result.notes).member("warnings", result.warnings).close('}').finish();
}

std::string to_json(const WorstResult& result) {
  JsonWriter json;
  json.open('{').member("ratio", result.ratio).member("makespan", result.makespan);
  json.member("reference", result.reference).member("proved", result.proved);
  add_schedule(result.schedule, json.key("schedule"));
  add_schedule(result.reference_schedule, json.key("reference_schedule"));
  return json.member("evaluations", result.evaluations)
      .member("warnings", result.warnings)
      .close('}')
      .finish();
}

std::string to_json(const Frontier& frontier) {
  JsonWriter json(2);
  json.open('{').key("points").open('[');
  for (const FrontierPoint& point : frontier.points) add_point(point, json);
  json.close(']');
  if (frontier.least) {
    add_point(*frontier.least, json.key("least"));
    add_schedule(frontier.schedule, json.key("schedule"));
  } else {
    json.member("least", std::optional<double>()).member("schedule", std::optional<double>());
  }
  json.member("least_proved", frontier.least_proved).member("floor", frontier.floor);
  return json.member("warnings", frontier.warnings).close('}').finish();
}

std::string to_json(const StudyStatus& status) {
  JsonWriter json(2);
  const auto add = [&](const auto& part) {
    json.member("done", part.done).member("total", part.total).member("failures", part.failures);
    json.member("running", part.running).member("seconds_left", part.seconds_left);
  };
  json.open('{');
  add(status);
  json.key("shares").open('[');
  for (const ShareStatus& share : status.shares) {
    json.open('{').member("share", share.share);
    add(share);
    json.member("slow_run", share.slow_run).close('}');
  }
  return json.close(']').close('}').finish();
}

std::string to_json(const StudyResult& result) {
  JsonWriter json;
  json.open('{')
      .member("results", result.results)
      .member("report", result.report)
      .member("done", result.done)
      .member("total", result.total);
  if (result.seconds) {
    json.member("cpu_seconds", result.cpu_seconds).member("seconds", result.seconds);
    json.member("disk_bytes", result.disk_bytes).member("memory_bytes", result.memory_bytes);
  }
  return json.member("failures", result.failures)
      .member("unverified", result.unverified)
      .member("notes", result.notes)
      .member("summary", result.summary)
      .member("warnings", result.warnings)
      .close('}')
      .finish();
}

}  // namespace evenspan
