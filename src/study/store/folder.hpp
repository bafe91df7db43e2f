// Whether a command may add to the study in a folder, and the record of what it adds.
#pragma once

#include "study/store/editions.hpp"
#include "study/store/manifest.hpp"

namespace evenspan {

/// A file's checksum as text.
std::string content_hash(std::string_view bytes);
/// Fills plan.file_hashes. A file that cannot be read gets an empty one; returns the causes.
std::vector<std::string> hash_files(Plan& plan);

/// Throws InputError unless the folder is free for the study or holds it. Returns what it holds.
std::optional<Manifest> check_folder(const Plan& plan);
/// check_folder(), and the plan takes from the stored one its columns, the cores of a timed run, and the
/// hashes of files that are now away.
std::optional<Manifest> join_folder(Plan& plan);
/// join_folder(), or else starts the study there.
void claim_folder(Plan& plan);
/// Records a raised number of instances, a change of methods, and the hashes of files that could not be read
/// before. The plan gets the study's changes. Returns whether that outdates the study's report.
bool update_plan(Plan& plan, const Probes& probes, const Prober& prober, std::vector<std::string>& warnings);
/// Records which cells have reached their precision.
void record_stops(const Plan& plan);

/// Records what is known of the own methods' code, where that is new.
void record_own(const Plan& plan, const std::vector<OwnRecord>& records);

/// Keeps a warning about one of its files, for the report.
void record_warning(const Plan& plan, const std::string& warning);

/// Records that a report has seen this edition of the study whole.
void close_redos(const Plan& plan);

/// The places from `first` up to `second` in a shard.
using Span = std::pair<std::int64_t, std::int64_t>;

/// Records that this build makes these instances of the plan's shard, and warns if others made other ones.
void record_maker(const Plan& plan, const std::vector<Span>& spans, std::vector<std::string>& warnings);
/// Who made what, for shares that hold these many instances.
std::vector<Stretch> makers_of(const Manifest& manifest, const std::vector<std::int64_t>& done);

}  // namespace evenspan
