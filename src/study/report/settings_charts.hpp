// Methods that differ in one number of their settings, such as search:effort=0.1 and search:effort=10.
#pragma once

#include "study/report/study_charts.hpp"

namespace evenspan {

/// For each setting that varies so: the gap against it, and against the time that it takes.
Figures settings_charts(const Population& family);

}  // namespace evenspan
