#include "study/run/certify.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "base/text/output_file.hpp"
#include "files/formats/certificate_file.hpp"
#include "files/formats/instance_writer.hpp"
#include "solver/solve/solve.hpp"

namespace evenspan {

Certification certify(const std::string& study_folder, const Instance& instance, InstanceId id,
                      const Certificate& certificate, const Interrupted& interrupted) {
  const CertificateFinding finding = verify(instance, certificate, {.interrupted = interrupted});
  if (finding.verification == Verification::verified) return {finding.bound, {}};
  if (finding.verification == Verification::undecided) return {};
  const std::filesystem::path folder = std::filesystem::path(study_folder) / "rejected";
  const std::string name = fmt::format("cell-{}-instance-{}", id.cell, id.number);
  std::filesystem::create_directories(folder);
  OutputFile file(folder / (name + ".json"));
  write_instance_json(instance, file);
  file.commit();
  write_file(folder / (name + "-proof.json"), to_json(instance, certificate));
  return {std::nullopt,
          fmt::format("the checker rejected the bound's proof, which is kept as rejected/{}-proof.json: {}",
                      name, finding.note)};
}

}  // namespace evenspan
