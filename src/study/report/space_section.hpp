// The part of a report that shows where in the space of instances each method does well.
#pragma once

#include "base/drawing/table.hpp"
#include "study/report/findings.hpp"
#include "study/report/study_charts.hpp"
#include "study/space/sample.hpp"

namespace evenspan {

/// All of it is empty for a study without features.
struct SpaceSection {
  Findings headlines{};
  Figures map{};
  std::string introduction{};
  Findings findings{};  ///< Those that are no headlines.
  Figures figures{};
  std::vector<Table> tables{};
  Table regions{};  ///< The findings once more, so it is only written as files.
};

SpaceSection map_space(const Scope& scope, const Sample& sample, std::optional<std::size_t> baseline,
                       const std::vector<Mark>& marks);

}  // namespace evenspan
