// A worker in C++: each task goes to the machine with the least a + b. It needs no library, since it reads
// only the two matrices of each line. docs/methods.md has the protocol.
//
//   c++ -O2 own_worker.cpp -o own_worker
//   evenspan study --tasks 30 --machines 4 --methods lpt --worker mine=./own_worker --out runs/mine
#include <cmath>
#include <cstdlib>
#include <iostream>
#include <string>
#include <vector>

namespace {

/// A barred pair is null. Empty if the line has no such key.
std::vector<std::vector<double>> matrix(const std::string& line, const std::string& key) {
  std::vector<std::vector<double>> rows;
  const std::size_t start = line.find('"' + key + "\":[");
  if (start == std::string::npos) return rows;
  int depth = 0;
  for (const char* at = &line[line.find('[', start)]; depth > 0 || rows.empty(); ++at) {
    depth += *at == '[' ? 1 : *at == ']' ? -1 : 0;
    if (*at == '[' && depth == 2) rows.emplace_back();
    if (depth < 2 || (*at != '[' && *at != ',')) continue;
    char* end = nullptr;
    const double time = std::strtod(at + 1, &end);
    rows.back().push_back(end == at + 1 ? HUGE_VAL : time);
  }
  return rows;
}

}  // namespace

int main() {
  for (std::string line; std::getline(std::cin, line);) {
    const auto a = matrix(line, "a");
    const auto b = matrix(line, "b");
    std::cout << R"({"assignment": [)";
    for (std::size_t i = 0; i < a.size(); ++i) {
      const auto time = [&](std::size_t k) { return a[i][k] + (b.empty() ? 0 : b[i][k]); };
      std::size_t best = 0;
      for (std::size_t k = 1; k < a[i].size(); ++k) best = time(k) < time(best) ? k : best;
      std::cout << (i > 0 ? ", " : "") << best;
    }
    std::cout << "]}\n" << std::flush;
  }
}
