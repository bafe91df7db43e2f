#include "base/text/digits.hpp"

#include <algorithm>

namespace evenspan {
namespace {

/// A bit for each of 64 bytes that is no digit. With all ends known at once, no number waits for the last.
std::uint64_t token_ends(const char* at) {
  std::uint64_t ends = 0;
  for (unsigned byte = 0; byte < 64; byte += 8)
    ends |= (non_digits(word_at(at + byte)) * 0x0002040810204081 >> 56U) << byte;
  return ends;
}

}  // namespace

const char* take_short_numbers(const char* at, const char* end, ListMarks marks, std::size_t most,
                               std::vector<double>& values) {
  const char* after = nullptr;
  for (bool more = true; more && most > 0 && end - at >= 72;) {
    std::array<double, 32> found;  // NOLINT(*-member-init): only the first `count` are read
    const std::size_t room = std::min(most, found.size());
    std::size_t count = 0;
    unsigned start = 0;
    for (std::uint64_t ends = token_ends(at); ends != 0 && count < room && more; ends &= ends - 1) {
      unsigned stop = std::countr_zero(ends);
      if (stop - start - 1 >= 7) {
        more = stop == start++ && at[stop] == ' ';
        continue;
      }
      const std::int64_t whole = digits_value(word_at(at + start), stop - start);
      found[count] = static_cast<double>(whole);
      if (at[stop] == marks.decimal) {
        if ((ends &= ends - 1) == 0) break;
        const unsigned first = stop + 1;
        stop = std::countr_zero(ends);
        more = stop - first - 1 < 8;
        if (!more) break;
        found[count] = with_decimals(whole, at + first, stop - first);
      }
      more = at[stop] == marks.delimiter;
      if (!more && at[stop] != marks.closer) break;
      ++count;
      after = at + stop;
      start = stop + 1;
    }
    values.insert(values.end(), found.begin(), found.begin() + count);
    most -= count;
    more &= start > 0;
    at += start;
  }
  return after;
}

}  // namespace evenspan
