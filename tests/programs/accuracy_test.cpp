// Error bars and --accuracy as a user meets them, on a choke whose inductance has a closed form.

#include <fmt/core.h>

#include "core/constants.hpp"
#include "support/browser.hpp"
#include "support/summary.hpp"

namespace fluxlink::test {
namespace {

using nlohmann::json;
using testing::Not;

class RingChoke : public testing::Test {
 protected:
  static inline const double henries = mu0 * 0.004 * 2500 * (1000 * std::log(4) + 0.25) / (2 * pi);

  /// RMS, at 50 Hz.
  static double amperes(double ohms = 0.2) {
    return 1 / std::hypot(ohms, 100 * pi * henries) / std::sqrt(2);
  }

  Outcome run_case(const Command& more, const std::string& command = "run") {
    return run(Command{"env", "FLUXLINK_CACHE=" + folder.file("cache"), program_path("fluxlink"),
                       command, command == "run" || command == "sweep" ? case_file : machine} +
               more);
  }

  [[nodiscard]] json current_in(const std::string& out) const {
    return summary_in(folder.file(out))["signals"]["i(a)"];
  }

  Scratch folder;
  const std::string machine =
      folder.write("machine.toml", fmt::format(R"(format = 1
    mesh = {{ file = '{}', unit = "mm", parameters = {{ size = 24, gap_degrees = 90 }} }}
    materials.iron.mu_r = 1000
    regions = {{ Core = "iron", Gap = "iron" }}
    [[winding]]
    name = "a"
    resistance = 0.2
    coil = {{ regions = ["Bar"], turns = 50, at = [1, 2, 2], along = [0, 0, 1] }}
    )",
                                               source_file("tests/data/gapped_ring.geo").string()));
  const std::string netlist = folder.write("mains.cir", "mains\nV1 u 0 SIN(0 1 50)\n");
  const std::string case_file = folder.write("case.toml", R"(format = 1
    machine.file = "machine.toml"
    circuit.netlist = "mains.cir"
    windings.a.nodes = ["u", "0"]
    run = { period = 0.02, periods = 8 })");
};

// The fixture's mesh as Gmsh 4.8 makes it at order 2. On so few elements, a bar's width beside the
// error varies with Gmsh's version.
TEST_F(RingChoke, HasABarThatCoversItsErrorInEveryModelAndSimulator) {
  const std::string stored = fmt::format("machine.mesh={{file='{}',unit='mm'}}",
                                         source_file("tests/data/coarse_ring.msh").string());
  for (const Command& more : std::vector<Command>{{},
                                                  {"--simulator", "ngspice"},
                                                  {"--set", "run.until=steady"},
                                                  {"--set", "machine.solver.formulation=scalar"},
                                                  {"--set", "machine.solver.order=2"}}) {
    const Outcome outcome = run_case(Command{"--set", stored, "--out", folder.file("out")} + more);
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_THAT(outcome.out, AllOf(HasSubstr("rms +-"), HasSubstr("The widest error bar")));
    const double error = std::abs(current_in("out")["rms"].get<double>() - amperes());
    const double bar = current_in("out")["rms_error"];
    fmt::print("off by {:.2f} %, with a bar of {:.2f} %\n", 100 * error / amperes(),
               100 * bar / amperes());
    EXPECT_GT(bar, error);
    EXPECT_LT(bar, std::max(4 * error, 0.005 * amperes()));
  }
}

TEST_F(RingChoke, HasTheSameBarsThroughTheServiceAndNoneIfTheyAreOff) {
  ASSERT_EQ(run_case({"--accuracy", "0.002", "--write-machine", folder.file("fine"), "--out",
                      folder.file("one")})
                .status,
            0);
  const Server server({"fe-server", folder.file("fine/machine.toml"), "--listen", "127.0.0.1:0"});
  const Command client = {"circuit-client", case_file,          "--server", server.address(),
                          "--out",          folder.file("two"), "--set"};
  ASSERT_EQ(run(client + Command{"coupling.tolerance=2e-4"}).status, 0);
  EXPECT_EQ(current_in("two"), current_in("one"));
  const Outcome plain = run(client + Command{"run.error_bars=false"});
  EXPECT_THAT(plain.out, AllOf(HasSubstr("i(a)"), Not(HasSubstr("error bar"))));
  EXPECT_FALSE(current_in("two").contains("rms_error"));
  const Outcome refused = run(client + Command{"run.accuracy=0.01"});
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.err, HasSubstr("--write-machine"));
}

TEST_F(RingChoke, IsRefinedOnceToTheAccuracyAskedFor) {
  const Command arguments = {"--accuracy", "0.002", "--out", folder.file("out")};
  const Outcome first = run_case(arguments);
  ASSERT_EQ(first.status, 0) << first.err;
  EXPECT_THAT(first.err, AllOf(HasSubstr("pass 2: "), Not(HasSubstr("replacing"))));
  const json current = current_in("out");
  EXPECT_NEAR(current["rms"], amperes(), current["rms_error"]);
  EXPECT_LT(current["rms_error"], 0.002 * amperes());
  EXPECT_THAT(run_case(arguments).err, Not(HasSubstr("pass")));
  EXPECT_EQ(current_in("out"), current);
  EXPECT_EQ(run_case(arguments + Command{"--resume"}).status, 0);
  EXPECT_EQ(current_in("out"), current);
}

TEST_F(RingChoke, HasItsStepsShortenedIfTheyMissTheAccuracy) {
  const Command arguments = {"--accuracy", "0.004", "--out", folder.file("out"), "--set"};
  const Outcome loose = run_case(arguments + Command{"coupling.tolerance=0.01"});
  ASSERT_EQ(loose.status, 0) << loose.err;
  EXPECT_THAT(loose.err, HasSubstr("so they are shortened"));
  const json current = current_in("out");
  EXPECT_NEAR(current["rms"], amperes(), current["rms_error"]);
  EXPECT_LT(current["rms_error"], 0.004 * amperes());
  const Outcome fixed = run_case(
      arguments + Command{"coupling.tolerance=0.01", "--set", "coupling.steps_per_period=20"});
  EXPECT_EQ(fixed.status, 3);
  EXPECT_THAT(fixed.err, HasSubstr("let the scheme look-ahead choose the steps"));
}

TEST_F(RingChoke, SaysWhatWasReachedWhenTheMemoryEnds) {
  const Outcome outcome =
      run_case({"--accuracy", "0.0002", "--memory", "0.001", "--out", folder.file("out")});
  EXPECT_EQ(outcome.status, 3);
  EXPECT_THAT(outcome.err, AllOf(HasSubstr("is not reached, only"), HasSubstr("raise --memory")));
  EXPECT_NEAR(current_in("out")["rms"], amperes(), current_in("out")["rms_error"]);
}

TEST_F(RingChoke, DoesNotRunAgainOnAMeshThatCannotGrow) {
  const Outcome outcome =
      run_case({"--accuracy", "0.0002", "--memory", "0.001", "--out", folder.file("out"), "--set",
                "machine.solver={order=2,formulation='scalar'}"});
  EXPECT_EQ(outcome.status, 3);
  EXPECT_THAT(outcome.err, HasSubstr("raise --memory"));
  EXPECT_FALSE(std::filesystem::exists(folder.file("cache/refined")));
  EXPECT_NEAR(current_in("out")["rms"], amperes(), current_in("out")["rms_error"]);
}

TEST_F(RingChoke, HasItsFieldAndItsMapToAnAccuracy) {
  const Outcome field = run_case({"--current", "a=1", "--accuracy", "1e-3", "--json"}, "field");
  ASSERT_EQ(field.status, 0) << field.err;
  const json values = json::parse(field.out);
  EXPECT_NEAR(values["flux"][0], henries, values["flux_error"][0]);
  EXPECT_LT(values["flux_error"][0], 1e-3 * henries);

  const Outcome mapped = run_case(
      {"--current", "a=-3:3:3", "--accuracy", "1e-3", "--out", folder.file("m.map")}, "map");
  ASSERT_EQ(mapped.status, 0) << mapped.err;
  const Outcome from_map = run_case({"--model", folder.file("m.map"), "--set",
                                     "coupling.tolerance=1e-5", "--out", folder.file("out")});
  EXPECT_THAT(from_map.out, HasSubstr("No error bars: this model has no mesh"));
  EXPECT_NEAR(current_in("out")["rms"], amperes(), 1e-3 * amperes());
}

// Its bore starts with edges of 45 to 90 degrees, behind which the new elements have little room.
TEST_F(RingChoke, KeepsItsBoreRoundWhileItIsRefined) {
  for (const auto& [size, accuracy] : {std::pair{"20", "1e-3"}, std::pair{"16", "2e-4"}}) {
    const Outcome field = run_case({"--current", "a=1", "--accuracy", accuracy, "--json", "--set",
                                    std::string("mesh.parameters.size=") + size},
                                   "field");
    ASSERT_EQ(field.status, 0) << field.err;
    const json values = json::parse(field.out);
    EXPECT_NEAR(values["flux"][0], henries, values["flux_error"][0]) << size;
  }
}

TEST_F(RingChoke, ShowsItsBarsInASweepsTableAndReports) {
  const Outcome outcome = run_case({"--vary", "machine.winding.a.resistance=0.5,2", "--accuracy",
                                    "0.003", "--out", folder.file("out")},
                                   "sweep");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_NEAR(current_in("out/point-1")["rms"], amperes(0.5), 0.003 * amperes(0.5));
  EXPECT_NEAR(current_in("out/point-2")["rms"], amperes(2), 0.003 * amperes(2));
  EXPECT_THAT(read_text(folder.file("out/sweep.csv")),
              testing::ContainsRegex("message,mean_error .*,rms_error i\\(a\\)"));
  for (const std::string page : {"out/report.html", "out/point-1/report.html"}) {
    EXPECT_THAT(in_browser(folder.file(page), "return document.body.innerText;"),
                testing::ContainsRegex("[0-9] \u00b1\u00a0[0-9]"));
  }
}

TEST_F(RingChoke, RefusesAnAccuracyThatCannotBeHadByName) {
  const std::string out = folder.file("out");
  for (const auto& [arguments, reason] : std::vector<std::pair<Command, std::string>>{
           {{"--accuracy", "1"}, "0.01 stands for 1 %"},
           {{"--accuracy", "much"}, "--accuracy much"},
           {{"--write-machine", out}, "add --accuracy"},
           {{"--set", "machine.rotor={regions=['Bar'],interface_refine=5}"}, "from 1 to 4"},
           {{"--accuracy", "0.01", "--write-machine", folder.path()}, "machine.toml"},
           {{"--accuracy", "0.01", "--set", "run.error_bars=false"}, "remove one of the two"}}) {
    const Outcome outcome = run_case(arguments + Command{"--out", out});
    EXPECT_EQ(outcome.status, 2) << reason;
    EXPECT_THAT(outcome.err, HasSubstr(reason));
    EXPECT_FALSE(std::filesystem::exists(out + "/summary.json"));
  }
}

}  // namespace
}  // namespace fluxlink::test
