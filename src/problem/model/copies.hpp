// Checking and filling in the data of an instance whose machines have copies or speeds.
#pragma once

#include "evenspan/instance.hpp"

namespace evenspan {

/// Gives each copy its machine's limits and measured range, and a name such as "node#2", unless it has its
/// own. Throws InputError.
void spell_out_copies(InstanceData& data);
/// Throws InputError if a speed takes a time out of range.
void check_at_speeds(const InstanceData& data);

}  // namespace evenspan
