#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "support/ngspice.hpp"
#include "support/process.hpp"

namespace fluxlink::test {
namespace {

struct AlternatorRun {
  Waveforms waveforms;
  nlohmann::json summary;

  [[nodiscard]] int solves() const { return summary["field_solves"]; }
  /// In the last period.
  [[nodiscard]] double error(const AlternatorRun& reference, const std::string& column) const {
    return relative_rms(waveforms, reference.waveforms, column, summary["window"]["start"]);
  }
};

AlternatorRun alternator(int speed, double periods, const std::vector<std::string>& settings) {
  const Scratch folder;
  std::vector<std::string> command = {"fluxlink",
                                      "run",
                                      source_file("tests/data/lock-step-alternator/case.toml"),
                                      "--out",
                                      folder.path(),
                                      "--set",
                                      fmt::format("motion.speed_rpm={}", speed),
                                      "--set",
                                      fmt::format("run.periods={}", periods)};
  for (const std::string& setting : settings) command.insert(command.end(), {"--set", setting});
  const Outcome outcome = run(command);
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  return {read_waveforms(folder.file("waveforms.csv")),
          nlohmann::json::parse(read_text(folder.file("summary.json")))};
}

class Coupling : public testing::TestWithParam<int> {};
INSTANTIATE_TEST_SUITE_P(Rpm, Coupling, testing::Values(1600, 6000),
                         testing::PrintToStringParamName());

TEST_P(Coupling, TheErrorAgainstTheStrongSchemeFollowsTheToleranceAndItsEstimate) {
  const AlternatorRun strong =
      alternator(GetParam(), 1.5, {"coupling.scheme=strong", "coupling.tolerance=1e-4"});
  double looser = 1;
  for (const double tolerance : {1e-2, 1e-3, 1e-4}) {
    const AlternatorRun weak =
        alternator(GetParam(), 1.5, {fmt::format("coupling.tolerance={}", tolerance)});
    const double battery = weak.error(strong, "i(vbat)");
    const double windings = std::hypot(weak.error(strong, "i(a)"), weak.error(strong, "i(b)"),
                                       weak.error(strong, "i(c)")) /
                            std::sqrt(3);
    const double estimate = weak.summary["coupling_error_estimate"];
    fmt::print(
        "tolerance {:.0e}: battery {:.1e}, windings {:.1e}, estimate {:.1e}, {} solves against "
        "{}\n",
        tolerance, battery, windings, estimate, weak.solves(), strong.solves());
    EXPECT_LT(battery, 0.4 * tolerance);
    EXPECT_LT(battery, looser / 3);
    EXPECT_THAT(estimate / windings, AllOf(testing::Gt(1.0 / 3), testing::Lt(3)));
    EXPECT_LT(10 * weak.solves(), strong.solves());
    looser = battery;
  }
}

class Comparison : public testing::TestWithParam<int> {};
INSTANTIATE_TEST_SUITE_P(Rpm, Comparison, testing::Values(1500, 1800, 3000, 6000),
                         testing::PrintToStringParamName());

// Table II of Lange et al., on our alternator.
TEST_P(Comparison, OfSchemesAndWaysToTheEmf) {
  const auto current = [](const std::string& scheme, const std::string& emf) {
    const AlternatorRun run =
        alternator(GetParam(), 2, {"coupling.scheme=" + scheme, "machine.solver.emf=" + emf});
    const double mean = run.summary["signals"]["i(vbat)"]["mean"];
    fmt::print("{:10} {:17} {:7.2f} A {:6} solves {:5} circuit steps\n", scheme, emf, mean,
               run.solves(), run.summary["circuit_steps"].get<int>());
    return mean;
  };
  const double strong = current("strong", "exact");
  EXPECT_NEAR(current("look-ahead", "exact") / strong, 1, 3e-4);
  current("hold", "exact");
  for (const char* emf : {"finite-difference", "perturbation"}) {
    // Flux is its state, so E only shapes the way between two solves.
    EXPECT_NEAR(current("look-ahead", emf) / strong, 1, 3e-4);
    current("hold", emf);
  }
}

}  // namespace
}  // namespace fluxlink::test
