// The readers of a study's journal and of its rows.
#include "fuzz.hpp"
#include "study/plan/row.hpp"
#include "study/store/store.hpp"

void evenspan::fuzz::run(std::string_view bytes) {
  static const std::filesystem::path folder = [] {
    std::string name = std::filesystem::temp_directory_path() / "evenspan-fuzz-XXXXXX";
    require(mkdtemp(name.data()) != nullptr);
    return name;
  }();
  static const int cleaned = std::atexit([] { std::filesystem::remove_all(folder); });
  require(cleaned == 0);
  for (const char* name : {"journal.bin", "results.csv", "ladder.bin"}) {
    const File file(folder / name, File::Mode::write);
    file.write(0, bytes);
    file.truncate(bytes.size());
  }
  const RowFormat format;
  const Store store(folder, File::Mode::read, {format.header(), {true, true, true, bytes.size() % 2 == 0}});
  Position at = store.start();
  Block block;
  store.read(at, store.records(at, bytes.size()), block);
  require(block.instances == at.instances);
  std::vector<StoredRow> rows;
  for (std::string_view rest = bytes; !rest.empty();) rows.emplace_back(format.take(rest)).outcome();
  if (!rows.empty()) knowledge_in(rows);
}
