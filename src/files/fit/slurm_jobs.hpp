// Which of sacct's rows are jobs, and which of those are the elements of an array.
#pragma once

#include <map>
#include <set>

#include "base/text/csv.hpp"

namespace evenspan {

class SlurmJobs {
 public:
  /// `csv` is at the header.
  explicit SlurmJobs(const CsvReader& csv);

  /// Call it for each row in turn.
  bool is_step(const CsvReader& csv);
  /// Whether a step of the row's job failed, which need not show in the job's own state.
  bool has_failed_step(const CsvReader& csv) const { return failed_.contains(std::string(id(csv))); }
  /// What tells the row's work from that of the other elements of its array, such as "_3". Empty if no array
  /// of its name has several elements.
  std::string element(const CsvReader& csv) const;
  std::vector<std::string> warnings() const;

 private:
  std::string_view id(const CsvReader& csv) const { return id_ ? csv.field(*id_).value : ""; }
  std::string name(const CsvReader& csv) const { return std::string(name_ ? csv.field(*name_).value : ""); }

  std::optional<std::size_t> id_;
  std::optional<std::size_t> name_;
  std::optional<std::size_t> only_of_jobs_;  ///< A column that steps leave empty.
  bool has_state_;
  bool cut_ids_ = false;
  bool heterogeneous_ = false;
  bool may_hide_arrays_ = false;
  std::set<std::string> failed_;  ///< The ids of jobs.
  std::set<std::string> arrays_;  ///< By name, those with several elements.
  std::string last_array_;        ///< Of the last job: its id up to any index, and its name.
  std::string last_name_;
};

}  // namespace evenspan
