// The reader of certificates. One that verifies must not rule out a schedule that exists.
#include "files/formats/certificate_file.hpp"
#include "fuzz.hpp"
#include "problem/verify/certificate.hpp"

void evenspan::fuzz::run(std::string_view bytes) {
  static const Instance instance({2, 2, {1, 2, 3, 4}, {2, 0, 4, 4}}, 5);
  const Certificate certificate = parse_certificate(text_of(bytes));
  const auto [verification, note, bound] =
      verify_certificate(instance, certificate, 1e4, [] { return false; });
  // Task 0 on machine 1 ends at 2, and task 1 on machine 0 with four units at 4.
  require(verification != Verification::verified ||
          (certificate.target < 4 && certificate.tree_target < 4 && bound <= 4));
}
