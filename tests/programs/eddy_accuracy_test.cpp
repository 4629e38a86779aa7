// Error bars and --accuracy with eddy currents, on a slab whose loss has a closed form.

#include <fmt/core.h>

#include "support/servers.hpp"
#include "support/slab.hpp"
#include "support/summary.hpp"

namespace fluxlink::test {
namespace {

// Its skin is an eighth of the slab deep, and the mesh has two layers.
class ThinSkin : public testing::Test {
 protected:
  static constexpr double conductivity = 1.25e8;

  static double amperes() {
    return 1 / std::abs(0.5 + slab_impedance(conductivity)) / std::sqrt(2);
  }
  static double watts() { return amperes() * amperes() * slab_impedance(conductivity).real(); }

  Outcome run_case(const Command& more, const std::string& out = "out") {
    return run(Command{"env", "FLUXLINK_CACHE=" + folder.file("cache"), program_path("fluxlink"),
                       "run", case_file, "--out", folder.file(out), "--set", "run.periods=4"} +
               more);
  }

  [[nodiscard]] nlohmann::json signal(const std::string& name,
                                      const std::string& out = "out") const {
    return summary_in(folder.file(out))["signals"][name];
  }

  Scratch folder;
  const std::string case_file = source_file("tests/data/slab/case.toml");
  const Command coarse = {
      "--set", fmt::format("machine.materials.iron.conductivity={}", conductivity),
      "--set", "machine.mesh.parameters.layers=2",
      "--set", "machine.solver.order=1"};
};

TEST_F(ThinSkin, IsRefinedOnceToTheAccuracyAskedForAndKeepsItsBarsOnAServer) {
  const Command arguments =
      coarse + Command{"--accuracy", "0.02", "--write-machine", folder.file("fine")};
  const Outcome first = run_case(arguments);
  ASSERT_EQ(first.status, 0) << first.err;
  const nlohmann::json loss = signal("loss(slab)");
  fmt::print("the loss is off by {:+.2f} %, with a bar of {:.2f} %\n",
             100 * (loss["mean"].get<double>() / watts() - 1),
             100 * loss["mean_error"].get<double>() / watts());
  EXPECT_NEAR(loss["mean"], watts(), loss["mean_error"]);
  EXPECT_LT(loss["mean_error"], 0.02 * loss["rms"].get<double>());
  EXPECT_NEAR(signal("i(a)")["rms"], amperes(), signal("i(a)")["rms_error"]);

  EXPECT_THAT(run_case(arguments).err, testing::Not(HasSubstr("pass")));
  EXPECT_EQ(signal("loss(slab)"), loss);

  const Server server({"fe-server", folder.file("fine/machine.toml"), "--listen", "127.0.0.1:0"});
  ASSERT_EQ(run({"circuit-client", case_file, "--server", server.address(), "--out",
                 folder.file("served"), "--set", "run.periods=4", "--set", "run.error_bars=true",
                 "--set", "coupling.tolerance=4e-4"})
                .status,
            0);
  const nlohmann::json served = signal("loss(slab)", "served");
  EXPECT_NEAR(served["mean"], watts(), served["mean_error"]);
  EXPECT_LT(served["mean_error"], 0.02 * served["rms"].get<double>());
}

TEST_F(ThinSkin, IsNotTrustedToAMeshThatWasRefinedForAThickerOne) {
  ASSERT_EQ(
      run_case({"--set", "machine.mesh.parameters.layers=1", "--set", "machine.solver.order=1",
                "--accuracy", "0.05", "--write-machine", folder.file("fine")})
          .status,
      0);
  const Command again = {"--model", folder.file("fine/machine.toml"), "--accuracy", "0.05"};
  EXPECT_THAT(run_case(again).err,
              AllOf(HasSubstr("its bars are checked"), testing::Not(HasSubstr("pass 2"))));
  ASSERT_EQ(run_case(again + Command{coarse[0], coarse[1]}).status, 0);
  EXPECT_NEAR(signal("loss(slab)")["mean"], watts(), signal("loss(slab)")["mean_error"]);
}

TEST_F(ThinSkin, KeepsTheFinishedSteadyStatesOfASweepAndSaysWhereItHasNoBars) {
  const Command sweep = {"env",
                         "FLUXLINK_CACHE=" + folder.file("cache"),
                         program_path("fluxlink"),
                         "sweep",
                         case_file,
                         "--vary",
                         "machine.winding.a.resistance=1,2",
                         "--out"};
  const Command steady = {folder.file("steady"), "--set", "run.until=steady", "--accuracy", "0.05"};
  ASSERT_EQ(run(sweep + steady).status, 0);
  const Outcome resumed = run(sweep + steady + Command{"--resume"});
  EXPECT_EQ(resumed.status, 0);
  EXPECT_THAT(resumed.err, testing::Not(HasSubstr("replacing")));
  EXPECT_THAT(run(sweep + Command{folder.file("short"), "--set", "run.periods=1", "--set",
                                  "coupling.steps_per_period=30"})
                  .err,
              HasSubstr("point 2 has no error bars"));
}

TEST_F(ThinSkin, SaysWhatWasReachedWhenTheMemoryEnds) {
  const Outcome outcome = run_case(coarse + Command{"--accuracy", "0.01", "--memory", "0.0001"});
  EXPECT_EQ(outcome.status, 3);
  EXPECT_THAT(outcome.err, AllOf(HasSubstr("is not reached"), HasSubstr("raise --memory")));
  EXPECT_GT(signal("loss(slab)")["mean"], 0);
}

// Where the current passes through 0, the eddy currents still drive a field.
TEST_F(ThinSkin, HasABarOfItsErrorsSizeUnderAnImpressedSine) {
  const Outcome outcome =
      run_case({"--set", "windings.a={amplitude=1,frequency=50,phase=-90}", "--set",
                "machine.solver.order=1", "--set", "machine.mesh.parameters.layers=4", "--set",
                "coupling.steps_per_period=104", "--set", "run.error_bars=true"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const double webers = std::abs(slab_impedance()) / (100 * pi) / std::sqrt(2);
  const double error = std::abs(signal("flux(a)")["rms"].get<double>() - webers);
  EXPECT_THAT(signal("flux(a)")["rms_error"].get<double>(),
              AllOf(testing::Gt(error), testing::Lt(4 * error)));
}

TEST_F(ThinSkin, NamesWhatIsWrongWithACoarserMesh) {
  const std::string ring = source_file("tests/data/coarse_ring.msh");
  for (const auto& [table, reason] : std::vector<std::pair<std::string, std::string>>{
           {fmt::format("file='{}',times=1", ring), "from 1.4 to 10"},
           {fmt::format("file='{}'", ring), "times"},
           {fmt::format("file='{}',times=2,interface_refine=0", ring), "from 1 to 4"},
           {"file='gone.msh',times=2", "names no file"},
           {"file='slab.geo',times=2", "finished mesh"}}) {
    const Outcome outcome = run_case({"--set", "machine.mesh.coarser={" + table + "}"});
    EXPECT_EQ(outcome.status, 2) << table;
    EXPECT_THAT(outcome.err, HasSubstr(reason));
  }
  const Outcome other = run_case({"--set", "run.error_bars=true", "--set",
                                  fmt::format("machine.mesh.coarser={{file='{}',times=2}}", ring)});
  EXPECT_EQ(other.status, 0);
  EXPECT_THAT(other.out, HasSubstr("mesh.coarser does not fit the machine"));
}

}  // namespace
}  // namespace fluxlink::test
