#include <fmt/core.h>

#include <cmath>

#include "support/process.hpp"
#include "support/summary.hpp"

namespace fluxlink::test {
namespace {

enum class Over { last_period, whole_run };

/// The largest difference in a current's RMS between the simulators, on a coarse mesh. A current
/// under a hundredth of the largest, or 10 uA, is measured against that: ngspice leaks 20 nA.
double difference(const std::string& example, const std::vector<std::string>& settings,
                  Over over = Over::last_period) {
  const auto signals = [&](const std::string& simulator) {
    const Scratch folder;
    std::vector<std::string> command = {
        "fluxlink",    "run",     source_file("examples/" + example + ".toml"),
        "--simulator", simulator, "--out",
        folder.path()};
    for (const std::string& setting : settings) command.insert(command.end(), {"--set", setting});
    for (const char* setting : {"machine.mesh.parameters.refine=0.4", "machine.solver.order=1",
                                "output.field_times=[]", "run.error_bars=false"})
      command.insert(command.end(), {"--set", setting});
    const Outcome outcome = run(command);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    nlohmann::json all = summary_in(folder.path())["signals"];
    if (over == Over::last_period) return all;
    const Waveforms rows = read_waveforms(folder.file("waveforms.csv"));
    for (const auto& [name, signal] : all.items()) signal["rms"] = rows.summary(name).rms;
    return all;
  };
  const nlohmann::json ours = signals("native");
  const nlohmann::json theirs = signals("ngspice");
  double largest = 1e-3;
  for (const auto& [name, signal] : ours.items()) {
    if (name.starts_with("i(")) largest = std::max(largest, signal["rms"].get<double>());
  }
  double worst = 0;
  for (const auto& [name, signal] : ours.items()) {
    if (!name.starts_with("i(")) continue;
    const double rms = signal["rms"];
    worst = worse(worst,
                  std::abs(theirs[name]["rms"].get<double>() - rms) / std::max(rms, largest / 100));
  }
  return worst;
}

TEST(Ngspice, RunsEveryShippedCaseToItsEnd) {
  for (const char* example : {"claw-pole/case", "claw-pole/star", "claw-pole/fed-field",
                              "claw-pole/impressed", "claw-pole/load-dump", "claw-pole/load-step",
                              "srm/start-up", "transformer/inrush", "team7/case", "team24/case"}) {
    // Its regulator runs free, so the last period finds it at another phase.
    const bool dump = std::string_view(example).ends_with("load-dump");
    const double off = difference(example, {}, dump ? Over::whole_run : Over::last_period);
    fmt::print("{}: {:.3f} %\n", example, 100 * off);
    std::fflush(stdout);
    EXPECT_LT(off, dump ? 0.003 : 0.002) << example;
  }
}

TEST(Ngspice, RunsTheAlternatorAtAnySpeedAndField) {
  for (const int speed : {300, 1000, 3000, 18000}) {
    for (const double field : {0.0, 0.3, 2.0, 6.0}) {
      const double off = difference(
          "claw-pole/case", {fmt::format("motion.speed_rpm={}", speed),
                             fmt::format("windings.field.current={}", field), "run.periods=2"});
      fmt::print("{} rpm, {} A: {:.3f} %\n", speed, field, 100 * off);
      // There it only just cuts in, so its 0.25 A is a small difference of two voltages.
      const bool cuts_in = speed == 1000 && field == 6;
      EXPECT_LT(off, cuts_in ? 0.04 : 0.006) << speed << " rpm, " << field << " A";
    }
  }
}

}  // namespace
}  // namespace fluxlink::test
