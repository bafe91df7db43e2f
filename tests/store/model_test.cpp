// The invariants of study/store/store.hpp, against a plain model, on seeded random sequences of what users
// and servers do. EVENSPAN_SEQUENCES sets how many there are, and EVENSPAN_FIRST_SEQUENCE the first one's
// seed.
#include <gtest/gtest.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <filesystem>
#include <fstream>
#include <numeric>
#include <random>
#include <set>
#include <sstream>

#include "disk_faults.hpp"
#include "evenspan/study.hpp"

namespace evenspan {
namespace {

namespace fs = std::filesystem;

constexpr int kTasks = 3;

struct Row {
  int number;
  int machines;
  std::string method;
  std::string makespan;  ///< Empty if the run failed.
  std::string seconds;   ///< It tells one run from another.

  auto operator<=>(const Row&) const = default;  // NOLINT(modernize-use-nullptr)
};

std::vector<Row> rows_in(const fs::path& path) {
  std::vector<Row> rows;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    std::vector<std::string> fields;
    std::istringstream cells(line);
    for (std::string cell; std::getline(cells, cell, ',');) fields.push_back(cell);
    if (fields.size() > 20 && fields[1] == "paper" && fields[2] == "3" && fields[3].size() == 1)
      rows.push_back({std::atoi(fields[0].c_str()), fields[3][0] - '0', fields[6], fields[8], fields[19]});
  }
  return rows;
}

/// The method "mine" puts all tasks on the first machine, with units that show the version of its code.
double units_of(int version) {
  return 1 + version / 16.0;
}

bool is_of_version(const Row& row, int version) {
  const Instance instance = generate({.tasks = kTasks, .machines = row.machines, .number = row.number});
  double time = 0;
  for (int task = 0; task < kTasks; ++task)
    time += instance.a(task, 0) + instance.b(task, 0) / units_of(version);
  return std::abs(std::stod(row.makespan) - time) < 1e-9;
}

class Sequence {
 public:
  Sequence(unsigned seed, fs::path folder) : bits_(seed), folder_(std::move(folder)) {
    fs::remove_all(folder_);
  }

  void run() {
    for (int step = 3 + below(12); step > 0 && !testing::Test::HasFailure(); --step) {
      act();
      expect_no_row_lost(true);
    }
    finish();
  }

 private:
  int below(int count) { return static_cast<int>(bits_() % count); }

  void act() {
    const int choice = below(14);
    if (choice == 0) instances_ += 1 + below(3);
    if (choice == 1 && methods_.size() < 4)
      methods_.insert(methods_.begin() + below(2), kAdded[methods_.size() - 1]);
    if (choice == 2 || choice == 3) {
      ++version_;
      undeclared_ = true;
    }
    if (choice == 4 && shards_ > 1) return delete_shares();
    short_of_memory_ = choice == 5 ? 1 + below(3) : 0;
    const int fault = below(8);
    disk::arm(fault < 2    ? disk::Fault::kill
              : fault == 2 ? disk::Fault::full
                           : disk::Fault::none,
              below(1 + below(70)));
    polls_ = fault == 3 ? below(150) : INT32_MAX;
    try {
      choice > 10 && fs::exists(folder_ / "study.json")
          ? gather()
          : run_share(below(shards_), undeclared_ || choice == 6);
    } catch (const std::exception& error) {
      const bool only_fails =
          short_of_memory_ > 0 && std::string(error.what()).find("none of its rows") != std::string::npos;
      EXPECT_TRUE(disk::disarm() || only_fails) << error.what();
    }
    disk::disarm();
  }

  void run_share(int shard, bool redo) {
    const auto mine = [&](const Instance& instance, std::uint64_t seed) {
      if (short_of_memory_ > 0 && seed % short_of_memory_ == 0) throw std::bad_alloc();
      return Schedule{std::vector<int>(kTasks), std::vector<double>(instance.machines(), units_of(version_))};
    };
    const StudyResult result =
        study({.out = folder_,
               .tasks = {kTasks},
               .machines = {2, 3},
               .instances = instances_,
               .methods = methods_,
               .custom_methods = {{"mine", mine}},
               .divisible = true,
               .bound = Bound::none,
               .keep_schedules = keep_schedules_,
               .shard = shard,
               .shards = shards_,
               .threads = 1,
               .interrupted = [&] { return --polls_ < 0; },
               .redo = redo ? std::vector<std::string>{"mine"} : std::vector<std::string>()});
    if (polls_ < 0) return;
    EXPECT_EQ(result.done, result.total);
    undeclared_ = false;
    remember(result);
    if (shards_ == 1) expect_one_edition();
  }

  void gather() {
    const StudyResult result = report(folder_, {1, [&] { return --polls_ < 0; }});
    if (polls_ < 0) return;
    if (shards_ > 1) remember(result);
    if (result.done == result.total) expect_one_edition();
  }

  /// The user has been told that these rows are stored.
  void remember(const StudyResult& result) {
    for (const Row& row : rows_in(result.results)) {
      if (!row.makespan.empty()) promised_.insert(row);
    }
  }

  std::set<Row> rows_on_disk(bool with_shares) const {
    std::set<Row> rows;
    if (!fs::exists(folder_)) return rows;
    for (const auto& entry : fs::recursive_directory_iterator(folder_)) {
      const bool of_share = entry.path().string().find("/shares/") != std::string::npos;
      const bool of_draft = entry.path().string().find("/.draft/") != std::string::npos;
      if (entry.path().filename() != "results.csv" || (of_share && !with_shares) || of_draft) continue;
      for (const Row& row : rows_in(entry.path())) rows.insert(row);
    }
    return rows;
  }

  void delete_shares() {
    fs::remove_all(below(2) == 0 ? folder_ / "shares" : folder_ / "shares" / std::to_string(below(shards_)));
    const std::set<Row> left = rows_on_disk(true);
    std::erase_if(promised_, [&](const Row& row) { return !left.contains(row); });
    share_deleted_ = true;
  }

  void expect_no_row_lost(bool with_shares) const {
    const std::set<Row> rows = rows_on_disk(with_shares);
    for (const Row& row : promised_)
      ASSERT_TRUE(rows.contains(row)) << row.method << " on instance " << row.number;
  }

  void expect_one_edition() const {
    std::vector<Row> rows = rows_in(folder_ / "results.csv");
    std::erase_if(rows, [](const Row& row) { return row.method != "mine" || row.makespan.empty(); });
    int versions = 0;
    for (int version = 0; version <= version_; ++version)
      versions +=
          std::ranges::all_of(rows, [&](const Row& row) { return is_of_version(row, version); }) ? 1 : 0;
    EXPECT_GT(versions, 0);
  }

  /// The same command on every share, in any order, and then the report.
  void finish() {
    short_of_memory_ = 0;
    polls_ = INT32_MAX;
    const bool redo = undeclared_ || below(3) == 0;
    std::vector<int> order(shards_);
    std::iota(order.begin(), order.end(), 0);
    std::rotate(order.begin(), order.begin() + below(shards_), order.end());
    for (const int shard : order) run_share(shard, redo);
    const StudyResult result = report(folder_, {.threads = 1});
    ASSERT_EQ(result.done, 2 * instances_);
    ASSERT_EQ(result.failures, 0);
    const std::vector<Row> rows = rows_in(result.results);
    ASSERT_EQ(rows.size(), 2 * instances_ * (methods_.size() + 1));
    for (std::size_t j = 0; j < rows.size(); ++j) {
      const std::size_t place = j / (methods_.size() + 1);
      const std::size_t method = j % (methods_.size() + 1);
      ASSERT_EQ(std::pair(rows[j].number, rows[j].machines),
                std::pair(static_cast<int>(place / 2), static_cast<int>(2 + place % 2)));
      ASSERT_EQ(rows[j].method, method < methods_.size() ? methods_[method] : "mine");
      ASSERT_TRUE(method < methods_.size() || is_of_version(rows[j], version_));
    }
    // Now the shares may go. Only "mine" was ever run again, unless a deleted share took rows with it that
    // live on in a set-aside copy alone.
    expect_no_row_lost(false);
    for (const Row& row : promised_)
      ASSERT_TRUE(share_deleted_ || row.method == "mine" || std::ranges::count(rows, row) == 1);
  }

  static constexpr const char* kAdded[] = {"greedy", "paper", "mct"};

  std::mt19937_64 bits_;
  fs::path folder_;
  int shards_ = 1 + below(3);
  bool keep_schedules_ = below(2) == 0;
  int instances_ = 1 + below(3);
  std::vector<std::string> methods_ = {"lpt"};
  int version_ = 0;
  bool undeclared_ = false;  ///< Whether the code has changed since the last redo that ended.
  int short_of_memory_ = 0;  ///< If above 0, one run in so many fails.
  bool share_deleted_ = false;
  std::atomic<int> polls_ = 0;
  std::set<Row> promised_;
};

unsigned setting(const char* name, unsigned usual) {
  const char* text = std::getenv(name);
  return text != nullptr ? std::stoul(text) : usual;
}

TEST(Store, KeepsItsInvariantsUnderAnySequence) {
  const fs::path folder = fs::temp_directory_path() / ("evenspan-model-" + std::to_string(getpid()));
  const unsigned first = setting("EVENSPAN_FIRST_SEQUENCE", 0);
  for (unsigned seed = first; seed < first + setting("EVENSPAN_SEQUENCES", 300) && !HasFailure(); ++seed) {
    SCOPED_TRACE(testing::Message() << "sequence " << seed << ", in " << folder);
    EXPECT_NO_THROW(Sequence(seed, folder).run());
  }
  if (!HasFailure()) fs::remove_all(folder);
}

TEST(Store, SeesAChangeOfCodeThoughItIsStoppedWhileItLooks) {
  const fs::path folder = fs::temp_directory_path() / ("evenspan-stopped-" + std::to_string(getpid()));
  Sequence(10472, folder).run();
  fs::remove_all(folder);
}

}  // namespace
}  // namespace evenspan
