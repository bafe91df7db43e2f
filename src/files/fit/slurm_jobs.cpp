#include "files/fit/slurm_jobs.hpp"

#include <fmt/format.h>

#include "base/text/ranges.hpp"

namespace evenspan {
namespace {

std::string_view array_of(std::string_view id) {
  return id.substr(0, id.find_first_of("_+"));
}

}  // namespace

SlurmJobs::SlurmJobs(const CsvReader& csv)
    : id_(csv.column("JobID") ? csv.column("JobID") : csv.column("JobIDRaw")),
      name_(csv.column("JobName")),
      has_state_(csv.column("State").has_value()) {
  for (const char* heading : {"Timelimit", "User", "Partition"}) {
    if (const auto column = csv.column(heading)) only_of_jobs_ = column;
  }
  std::map<std::string, std::string> first_ids;  // Of each array.
  std::set<std::string> names;                   // With their counts of CPUs.
  const bool raw_ids = id_ && !csv.column("JobID");
  const std::optional<std::size_t> state = csv.column("State");
  const std::optional<std::size_t> cpus =
      csv.column("AllocCPUS") ? csv.column("AllocCPUS") : csv.column("NCPUS");
  for (CsvReader rows = csv; rows.next();) {
    const std::string_view own = id(rows);
    const bool step = is_step(rows);
    if (step && state && own.find('.') != std::string_view::npos &&
        among("failed out_of_memory out_of_me+ timeout node_fail", lower_case(rows.field(*state).value)))
      failed_.emplace(own.substr(0, own.find('.')));
    heterogeneous_ |= !own.empty() && own.find('+') < own.size() - 1;
    may_hide_arrays_ |=
        !step && raw_ids &&
        !names.insert(name(rows) + '\n' + std::string(cpus ? rows.field(*cpus).value : "")).second;
    if (step || own.find('_') == std::string_view::npos) continue;
    if (first_ids.try_emplace(std::string(array_of(id(rows))), id(rows)).first->second != id(rows))
      arrays_.insert(name(rows));
  }
  last_array_.clear();
}

// A step's id has a dot, unless that was cut off. It follows its job, and has no partition, user or limit of
// its own.
bool SlurmJobs::is_step(const CsvReader& csv) {
  const std::string_view own = id(csv);
  const bool cut = own.ends_with('+');
  bool step = own.find('.') != std::string_view::npos;
  if (!step && (!id_ || cut)) {
    cut_ids_ |= cut;
    const bool follows_job = cut && own.find('_') != std::string_view::npos && array_of(own) == last_array_ &&
                             name(csv) != last_name_;
    step = only_of_jobs_
               ? csv.field(*only_of_jobs_).value.empty()
               : name(csv) == "batch" || name(csv) == "extern" || name(csv) == "interactive" || follows_job;
  }
  if (step) return true;
  last_array_ = array_of(own);
  last_name_ = name(csv);
  return false;
}

std::string SlurmJobs::element(const CsvReader& csv) const {
  const std::size_t mark = id(csv).find('_');
  return mark != std::string_view::npos && arrays_.contains(name(csv)) ? std::string(id(csv).substr(mark))
                                                                       : "";
}

std::vector<std::string> SlurmJobs::warnings() const {
  std::vector<std::string> warnings;
  if (!has_state_)
    warnings.emplace_back(
        "it has no column State, so failed jobs cannot be left out; add it to sacct --format");
  if (!id_ && !only_of_jobs_)
    warnings.emplace_back(
        "it has no column JobID, so only the steps batch and extern can be told from jobs; add it, or give "
        "sacct -X");
  if (heterogeneous_)
    warnings.emplace_back(
        "ids such as 100+1 are the components of heterogeneous jobs, which ran together and were fitted as "
        "runs of their own; remove them");
  if (may_hide_arrays_)
    warnings.emplace_back(
        "JobIDRaw hides arrays, so jobs of one name and size were averaged; if they are an array's elements, "
        "give sacct JobID");
  if (cut_ids_)
    warnings.emplace_back(
        "ids that end in + were cut short, so steps and the elements of arrays may be mistaken; run sacct "
        "with --parsable2");
  return warnings;
}

}  // namespace evenspan
