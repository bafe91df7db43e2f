// One spelling for a letter with an accent, which Unicode lets be one character or two.
#pragma once

#include <string>
#include <string_view>

namespace evenspan {

/// Joins each letter and the combining marks after it, as Unicode's form NFC does for Latin, Greek, Cyrillic
/// and kana. macOS writes file names with the two apart. The text must be valid UTF-8.
std::string composed(std::string_view text);

}  // namespace evenspan
