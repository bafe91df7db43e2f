// The readers of schedules, certificates, plans, stored rows and lists of numbers.
#include "io/certificate_file.hpp"
#include "io/schedule_file.hpp"
#include "study/manifest.hpp"
#include "study/row.hpp"
#include "verify/schedule.hpp"

namespace {

template <class Read>
void allow_refusal(Read read) {
  try {
    read();
  } catch (const evenspan::InputError&) {
    // A refusal is a right answer. Any other exception, or a crash, is a finding.
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  using namespace evenspan;
  static const Instance instance({2, 2, {1, 2, 3, 4}, {1, 0, 1, 1}, {"cut", "1"}, {"north", "south"}}, 5);
  allow_refusal([&] {
    const Text text = decode("input", {data, size}, "");
    allow_refusal(
        [&] { find_violations(instance, parse_schedule(text, instance, false, "").schedule, false); });
    allow_refusal([&] { parse_certificate(text); });
    allow_refusal([&] { parse_manifest(text, "folder"); });
  });
  allow_refusal([&] { parse_unit_rules({data, std::min<std::size_t>(size, 7)}); });
  for (std::string_view rows(data, size); !rows.empty();)
    allow_refusal([&] { plain_text(take_row(rows).error); });
  return 0;
}
