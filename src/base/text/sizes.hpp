// Amounts of memory and of time, as people write them.
#pragma once

#include <string>
#include <string_view>

namespace evenspan {

/// Such as "8G" or "512MiB", in powers of 1024 as for Slurm, or plain bytes. `what` names the option in the
/// InputError.
double parse_bytes(std::string_view text, std::string_view what);
/// Such as "1.5 GiB".
std::string bytes_text(double bytes);

/// Such as "2.8 µs", and from a minute on "1:02:03".
std::string duration_text(double seconds);

}  // namespace evenspan
