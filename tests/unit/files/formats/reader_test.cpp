// The readers' quick paths, against the standard library's reading of the same tokens.
#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <random>
#include <set>

#include "files/formats/instance_reader.hpp"

namespace evenspan {
namespace {

constexpr int kTasks = 3000;
constexpr int kMachines = 3;

/// Mostly short, so that whole rows take the quick paths and others leave them part of the way.
std::vector<std::string> random_times() {
  std::mt19937_64 bits(2);
  std::vector<std::string> tokens;
  for (int j = 0; j < kTasks * kMachines; ++j) {
    std::string token = std::to_string(bits() | 1ULL << 63U).substr(0, 1 + bits() % (j % 5 == 0 ? 18 : 8));
    if (bits() % 2 == 0 && token.size() > 1) token.insert(1 + bits() % (token.size() - 1), ".");
    tokens.push_back(bits() % 50 == 0 ? token + "e-2" : token);
  }
  return tokens;
}

/// The tokens after `head`, each with what `before` gives for its task and machine.
template <class Before>
std::string laid_out(std::string head, const std::vector<std::string>& tokens, Before before) {
  for (int j = 0; j < kTasks * kMachines; ++j) head += before(j / kMachines, j % kMachines) + tokens[j];
  return head;
}

TEST(Readers, GiveTheNearestDoubleInEveryFormat) {
  const std::vector<std::string> tokens = random_times();
  const auto cell = [](const char* delimiter) {
    return [=](int i, int k) { return (k == 0 ? "\nt" + std::to_string(i) : "") + delimiter; };
  };
  std::string german = laid_out("task;x;y;z", tokens, cell(";"));
  std::ranges::replace(german, '.', ',');
  const std::vector<std::string> files = {
      laid_out("task,x,y,z", tokens, cell(",")),
      german,
      laid_out("3000 3", tokens, [](int, int) { return "\n"; }),
      laid_out("3000 3 1\n3", tokens,
               [](int, int k) { return (k == 0 ? "\n\t" : "\t") + std::to_string(k) + "\t"; }),
      laid_out("task,machine,a", tokens,
               [](int i, int k) { return "\n" + std::to_string(i) + "," + std::to_string(k) + ","; }),
      laid_out("{\"a\": [[", tokens, [](int i, int k) { return k > 0   ? ","
                                                               : i > 0 ? "], ["
                                                                       : ""; }) + "]]}"};
  std::vector<double> expected(tokens.size());
  std::ranges::transform(tokens, expected.begin(), [](const std::string& token) { return std::stod(token); });
  for (const std::string& file : files)
    EXPECT_EQ(parse_instance({"input", file}, {}).data.a, expected) << file.substr(0, 20);
}

TEST(Readers, NameTheLineOfAFaultAmongQuickRows) {
  std::vector<std::string> tokens(std::size_t{kTasks} * kMachines, "12");
  tokens[1000 * kMachines + 1] = "12x";
  const Text text{"input", laid_out("task,x,y,z", tokens, [](int i, int k) {
                    return k == 0 ? "\n" + std::to_string(i) + "," : ",";
                  })};
  try {
    parse_instance(text, {});
    FAIL();
  } catch (const InputError& error) {
    EXPECT_TRUE(std::string_view(error.what()).starts_with("input:1002:9: \"12x\"")) << error.what();
  }
}

TEST(Decoder, RefusesCodePointsPastUnicode) {
  const std::vector<std::pair<std::string, std::string>> inputs = {{"\xEF\xBB\xBFt\nx\xF6\x9B\x99\x97y", ""},
                                                                   {"t\nx\xF8\x88\x80\x80\x80y", "utf-8"},
                                                                   {"t\nx\xF4\x90\x80\x80y", "utf8"}};
  for (const auto& [bytes, encoding] : inputs) {
    try {
      decode("input", bytes, encoding);
      ADD_FAILURE() << encoding;
    } catch (const InputError& error) {
      EXPECT_TRUE(std::string_view(error.what()).starts_with("input:2:2: this is not valid")) << error.what();
    }
  }
  EXPECT_EQ(decode("input", "t\xF4\x8F\xBF\xBF", "utf8").content, "t\xF4\x8F\xBF\xBF");
}

/// Whether these rows are read, with each time in its place, exactly if they hold every pair once.
bool reads_rows_rightly(const std::vector<std::pair<int, int>>& rows) {
  std::string content = "task,machine,a\n";
  std::set<int> tasks;
  std::set<int> machines;
  for (const auto& [i, k] : rows) {
    content += std::to_string(i) + "," + std::to_string(k) + "," + std::to_string(10 * i + k) + "\n";
    tasks.insert(i);
    machines.insert(k);
  }
  const bool complete = std::set(rows.begin(), rows.end()).size() == rows.size() &&
                        tasks.size() * machines.size() == rows.size();
  try {
    const InstanceData data = parse_instance({"input", content}, {}).data;
    std::vector<double> expected;
    for (const std::string& task : data.task_names) {
      for (const std::string& machine : data.machine_names) expected.push_back(std::stoi(task + machine));
    }
    return complete && data.a == expected;
  } catch (const InputError&) {
    return !complete;
  }
}

TEST(Readers, TakePairsInAnyOrderAndNoneTwice) {
  for (const int machines : {2, 3}) {
    for (int code = 0; code < 6 * 6 * 6 * 6 * 6; ++code) {
      std::vector<std::pair<int, int>> rows = {{0, 0}};
      for (int rest = code; rows.size() < 6; rest /= 6)
        rows.emplace_back(rest % 6 / machines, rest % 6 % machines);
      ASSERT_TRUE(reads_rows_rightly(rows)) << testing::PrintToString(rows);
    }
  }
}

TEST(Readers, TakeManyShuffledPairsWithShortLongAndEscapedNames) {
  for (const std::string stem : {"t", "a long name ", "say \"\"when\"\" "}) {
    std::vector<int> order(std::size_t{kTasks} * kMachines);
    std::iota(order.begin(), order.end(), 0);
    std::ranges::shuffle(order, std::mt19937(4));
    std::string content = "task,machine,a\n";
    for (const int j : order) {
      const int i = j / kMachines;
      content += "\"" + (i % 5 == 0 ? "u" : stem) + std::to_string(i) + "\"," +
                 std::to_string(j % kMachines) + "," + std::to_string(j) + "\n";
    }
    const InstanceData data = parse_instance({"input", content}, {}).data;
    std::vector<double> expected;
    for (const std::string& task : data.task_names) {
      const int i = std::stoi(task.substr(task.find_first_of("0123456789")));
      for (const std::string& machine : data.machine_names)
        expected.push_back(i * kMachines + std::stoi(machine));
    }
    EXPECT_EQ(data.tasks, kTasks);
    EXPECT_EQ(data.a, expected) << stem;
  }
}

}  // namespace
}  // namespace evenspan
