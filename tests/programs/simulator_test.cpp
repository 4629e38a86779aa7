#include <fmt/core.h>

#include "support/generator_case.hpp"
#include "support/ngspice.hpp"

namespace fluxlink::test {
namespace {

Waveforms run_example(const std::string& example, const std::string& simulator,
                      const Command& more) {
  const Scratch folder;
  const Outcome outcome =
      run(Command{"fluxlink", "run", source_file("examples/" + example), "--simulator", simulator,
                  "--set", "run.error_bars=false", "--out", folder.path()} +
          more);
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  return read_waveforms(folder.file("waveforms.csv"));
}

TEST(Transformer, InrushIsThatOfTheStrongSchemeInBothSimulators) {
  const auto switch_on = [](const std::string& simulator, const std::string& setting) {
    return run_example("transformer/inrush.toml", simulator,
                       {"--set", "run.periods=2", "--set", setting});
  };
  const Waveforms strong = switch_on("native", "coupling.scheme=strong");
  const double peak = switch_on("native", "coupling.scheme=look-ahead").summary("i(primary)").max /
                      strong.summary("i(primary)").max;
  const double error =
      relative_rms(switch_on("ngspice", "coupling.tolerance=5e-4"), strong, "i(primary)");
  fmt::print("the peak is off by {:.3f} %, and in ngspice the current by {:.2f} %\n",
             100 * (peak - 1), 100 * error);
  EXPECT_NEAR(peak, 1, 0.001);
  EXPECT_LT(error, 0.002);
}

TEST(InNgspice, TheAlternatorChargesAlikeAndMoreThroughMosfets) {
  const auto charge = [](const std::string& example, const std::string& simulator) {
    const Waveforms run =
        run_example("claw-pole/" + example, simulator,
                    {"--set", "run.periods=1", "--set", "machine.mesh.parameters.refine=0.4"});
    return std::pair{run.summary("i(vbat)").mean, run.summary("v(u)").min};
  };
  const auto [native, native_drop] = charge("case.toml", "native");
  const auto [diodes, diode_drop] = charge("case.toml", "ngspice");
  const auto [mosfets, mosfet_drop] = charge("mosfets.toml", "ngspice");
  EXPECT_NEAR(diodes / native, 1, 0.005);
  EXPECT_NEAR(diode_drop, native_drop, 0.01);
  EXPECT_GT(mosfets, diodes);
  EXPECT_GT(mosfet_drop, diode_drop / 2);
}

TEST(InNgspice, AClientOutlastsARestartOfTheServer) {
  Server server = generator_server(5);
  const GeneratorCase files;
  Process client(files.client(server.address(), {"--simulator", "ngspice"}));
  ASSERT_TRUE(grows_to(client, files.waveforms(), 5000));
  server.restart();
  const Outcome outcome = client.wait();
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_LT(files.error(), 2e-3);
}

}  // namespace
}  // namespace fluxlink::test
