// Tables keep text as text, and their CSV keeps every digit.
#include <gtest/gtest.h>

#include "base/drawing/latex.hpp"

namespace evenspan {
namespace {

TEST(Tables, KeepHostileTextAsTextInEveryForm) {
  Table table{"id", "Title", "Caption"};
  table.add({{"name", {"=<b>&_%"}}, {"gap", percent(0.123456789)}, {"hidden", count(7), Use::stored}});
  EXPECT_EQ(to_csv(table), "name,gap,hidden\n'=<b>&_%,12.3456789,7\n");
  const Table printed = in_print(table);
  EXPECT_EQ(printed.columns, (std::vector<std::string>{"name", "gap"}));
  EXPECT_NE(to_html(printed).find("=&#60;b&#62;&#38;_%"), std::string::npos);
  EXPECT_NE(to_latex(printed).find(R"(\&\_)"), std::string::npos);
  EXPECT_NE(to_text(printed).find("12.35"), std::string::npos);
}

TEST(Tables, WrapWordsWithoutLosingAny) {
  EXPECT_EQ(wrap("one two three elephantine", 7),
            (std::vector<std::string>{"one two", "three", "elephantine"}));
}

}  // namespace
}  // namespace evenspan
