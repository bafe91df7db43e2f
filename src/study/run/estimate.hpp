// What the rest of a study would take, from a timed sample.
#pragma once

#include "base/system/budget.hpp"
#include "study/plan/plan.hpp"

namespace evenspan {

/// `stored` is the plan in the study's folder, if there is one. It writes nothing.
StudyResult estimate_study(const Plan& plan, const Plan* stored, const Deadline& stop);

}  // namespace evenspan
