// study.json: a study's plan, and the builds that made its rows.
#pragma once

#include <filesystem>

#include "base/text/text.hpp"
#include "study/plan/plan.hpp"

namespace evenspan {

/// A build of evenspan, and where it ran.
struct Maker {
  int results_revision = 0;
  std::string version;
  std::string commit;
  std::string cpu;
  int threads = 0;
  int cores_per_run = 0;  ///< Under a time limit; 0 where a version before 1.3 did not hold to one.

  static Maker current(const Plan& plan);
  bool same_build(const Maker& other) const {
    return results_revision == other.results_revision && version == other.version && commit == other.commit;
  }
  /// Under a time limit, the threads change the rows too.
  bool same_rows(const Maker& other, bool timed) const {
    return same_build(other) && (!timed || threads == other.threads);
  }
  /// For messages.
  std::string name(bool timed = false) const;
};

/// The instances from `first` up to `end` of one shard, counted from 0 in the order of its rows.
struct Stretch {
  Maker maker;
  int shard = 0;
  std::int64_t first = 0;
  std::int64_t end = 0;
};

/// What could be known of one version of an own method.
struct OwnRecord {
  std::string name;
  std::string source_hash;
  std::string runtime;
  bool repeats_itself = true;  ///< Until it is seen not to.

  bool operator==(const OwnRecord&) const = default;
};

inline constexpr std::size_t kMostFileWarnings = 20;

struct Manifest {
  /// Null if there is none.
  OwnRecord* last_record_of(const std::string& name);

  Plan plan;
  Maker begun_by;
  /// What other builds made or set out to make: in order, and without overlaps. The rest is begun_by's.
  std::vector<Stretch> continued_by{};
  std::vector<OwnRecord> own_methods{};      ///< The oldest first.
  std::vector<std::string> file_warnings{};  ///< The first, in the order of the alphabet.
};

/// Reads every format version. The custom methods come back with names alone.
Manifest parse_manifest(const Text& text, const std::filesystem::path& folder);
Manifest read_manifest(const std::filesystem::path& folder);
void write_manifest(const Manifest& manifest);

/// Everything that decides a study's rows, as pairs of a key and its JSON value.
std::vector<std::pair<std::string, std::string>> settings(const Plan& plan);

}  // namespace evenspan
