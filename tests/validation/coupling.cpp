#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "support/ngspice.hpp"
#include "support/process.hpp"

namespace fluxlink::test {
namespace {

struct AlternatorRun {
  Waveforms waveforms;
  nlohmann::json summary;
};

AlternatorRun alternator(int speed, const std::vector<std::string>& settings) {
  const Scratch folder;
  std::vector<std::string> command = {
      "fluxlink",       "run",   source_file("examples/claw-pole/case.toml"), "--out",
      folder.path(),    "--set", fmt::format("motion.speed_rpm={}", speed),   "--set",
      "run.periods=1.5"};
  for (const std::string& setting : settings) command.insert(command.end(), {"--set", setting});
  const Outcome outcome = run(command);
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  return {read_waveforms(folder.file("waveforms.csv")),
          nlohmann::json::parse(read_text(folder.file("summary.json")))};
}

TEST(Coupling, LookAheadGivesTheStrongSchemesBatteryCurrentForATenthOfItsSolves) {
  for (const int speed : {1600, 6000}) {
    const AlternatorRun strong = alternator(speed, {"coupling.scheme=strong"});
    const AlternatorRun weak = alternator(speed, {});
    const double error =
        relative_rms(weak.waveforms, strong.waveforms, "i(vbat)", weak.summary["window"]["start"]);
    const int solves = weak.summary["field_solves"];
    const int strong_solves = strong.summary["field_solves"];
    fmt::print("{} rpm: error {:.1e}, estimate {:.1e}, {} solves against {}\n", speed, error,
               weak.summary["coupling_error_estimate"].get<double>(), solves, strong_solves);
    EXPECT_LT(error, 0.005);
    EXPECT_LT(10 * solves, strong_solves);
  }
}

}  // namespace
}  // namespace fluxlink::test
