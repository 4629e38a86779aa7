// The analytical model, identified with no loaded run, against the field co-simulation.

#include <fmt/core.h>

#include "support/ngspice.hpp"
#include "support/servers.hpp"

namespace fluxlink::test {
namespace {

TEST(AnalyticalModel, ChargesWithinATenthOfTheField) {
  const Scratch folder;
  const std::string model = folder.file("analytical.toml");
  const Outcome identified =
      run({"fluxlink", "identify", source_file("tests/data/lock-step-alternator/machine.toml"),
           "--dimensions", source_file("examples/claw-pole/analytical.toml"), "--current",
           "field=0:6:13", "--out", model});
  ASSERT_EQ(identified.status, 0) << identified.err;
  fmt::print(
      "case, rpm: mean A of field, model; then mean +- ripple N m of field, coenergy, inductances, "
      "dq\n");
  for (const auto& [name, speed] : {std::pair{"case", 1600},
                                    {"case", 3000},
                                    {"case", 6000},
                                    {"star", 1600},
                                    {"star", 3000},
                                    {"star", 6000},
                                    {"load-step", 1800}}) {
    const Command command = {
        "fluxlink",
        "run",
        source_file(fmt::format("tests/data/lock-step-alternator/{}.toml", name)),
        "--out",
        folder.file("out"),
        "--set",
        fmt::format("motion.speed_rpm={}", speed)};
    const auto waveforms = [&](const Command& more) {
      EXPECT_EQ(run(command + more).status, 0);
      return read_waveforms(folder.file("out/waveforms.csv"));
    };
    std::vector<Waveforms> runs = {waveforms({})};
    for (const std::string method : {"coenergy", "inductances", "dq"})
      runs.push_back(waveforms({"--model", model, "--set", "machine.claw_pole.torque=" + method}));
    const bool step = name == std::string_view("load-step");
    const std::string output = step ? "i(vload)" : "i(vbat)";
    const double from = runs[0].rows.back()[0] - 10.0 / speed;
    const double field = runs[0].summary(output, from).mean;
    const double analytical = runs[1].summary(output, from).mean;
    fmt::print("{:>9} {}: {:6.2f} {:6.2f} ({:+.1f} %);", name, speed, field, analytical,
               100 * (analytical / field - 1));
    for (const Waveforms& each : runs) {
      const SignalSummary torque = each.summary("torque", from);
      fmt::print("  {:.2f} +- {:.2f}", torque.mean,
                 std::sqrt(torque.rms * torque.rms - torque.mean * torque.mean));
    }
    fmt::print("\n");
    EXPECT_NEAR(analytical / field, 1, 0.055);
    if (step)
      fmt::print("over the whole load step, the currents are {:.1f} % apart, RMS\n",
                 100 * relative_rms(runs[1], runs[0], output));
  }
}

}  // namespace
}  // namespace fluxlink::test
