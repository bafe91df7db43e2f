// A table for a paper.
#pragma once

#include "base/drawing/table.hpp"

namespace evenspan {

/// Tabulars that fit the line width and the page of an article, below a comment that names their preamble.
std::string to_latex(const Table& table);

}  // namespace evenspan
