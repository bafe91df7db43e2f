// What a study has where its options say nothing.
#pragma once

#include <array>

#include "evenspan/study.hpp"

namespace evenspan {

inline constexpr std::array kPaperPreset = {"paper",        "lpt",    "greedy", "paper+split",
                                            "paper+search", "search", "exact"};

/// From the preset, and then from the defaults. Throws InputError.
void fill_defaults(StudyOptions& options);

}  // namespace evenspan
