// study.json: what a folder's study is, and whether a command may add to it.
#pragma once

#include <filesystem>

#include "io/text.hpp"
#include "study/plan.hpp"

namespace evenspan {

/// A file's checksum as text.
std::string content_hash(std::string_view bytes);
/// Fills plan.file_hashes; a file that cannot be read gets an empty one.
void hash_files(Plan& plan);

struct Manifest {
  Plan plan;
  int results_revision;
  std::string version;
  std::string commit;
  std::string cpu;
  int threads;
};

/// Reads every format version. The custom methods come back with names alone.
Manifest parse_manifest(const Text& text, const std::filesystem::path& folder);
Manifest read_manifest(const std::filesystem::path& folder);

/// Starts the study in the folder, or confirms that the folder holds it. Throws InputError, and changes
/// nothing, if it holds anything else. Returns whether the plan raises the stored number of instances.
bool claim_folder(const Plan& plan);
/// Records the raised number, and removes the report that it outdates.
void extend_study(const Plan& plan);

/// Where a share keeps its results.
std::filesystem::path share_folder(const Plan& plan, int shard);

}  // namespace evenspan
