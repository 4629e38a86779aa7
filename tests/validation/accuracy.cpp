// `fluxlink field --accuracy`, against measurements and against meshes that are finer all over.

#include <regex>

#include "support/benchmarks.hpp"

namespace fluxlink::test {
namespace {

const Command to_one_percent = {"--accuracy", "0.01", "--memory", "16"};

TEST(ByAccuracy, Team13IsAsMeasured) {
  EXPECT_LT(team13_deviation(1, 0.5, {"--accuracy", "0.03"}), 0.035);
}

TEST(ByAccuracy, Team20IsAsMeasured) {
  EXPECT_NEAR(team20_deviation(1, 0.5, 1000, to_one_percent), 0, 0.035);
  EXPECT_NEAR(team20_deviation(1, 0.5, 5000, to_one_percent), 0, 0.015);
}

TEST(ByAccuracy, Team24IsAsMeasured) {
  EXPECT_NEAR(team24_deviation(1, 0.5, to_one_percent), 0, 0.015);
}

struct LoadedMachine {
  std::string example;
  Command point;
  double coarsest = 0.5;
  double finest = 1.3;  ///< that is solved; finer ones are extrapolated
};

class Unknowns : public testing::TestWithParam<LoadedMachine> {
 protected:
  struct Reached {
    double unknowns;  ///< of the vector formulation
    double bar;
  };

  /// By each pass, over the windings' fluxes and the torque.
  static std::vector<Reached> passes(double refine, double accuracy) {
    const Scratch cache;
    const Outcome outcome = run(
        Command{"env", "FLUXLINK_CACHE=" + cache.path().string(), program_path("fluxlink"), "field",
                source_file("examples/" + GetParam().example + "/machine.toml"), "--memory", "16",
                "--set", "probe={}", "--set", fmt::format("mesh.parameters.refine={}", refine),
                "--accuracy", fmt::format("{}", accuracy)} +
        GetParam().point);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    const std::regex pass(R"((\d+) unknowns at order 2; ([0-9.]+) %)");
    std::vector<Reached> all;
    for (std::sregex_iterator at(outcome.err.begin(), outcome.err.end(), pass), end; at != end;
         ++at) {
      all.push_back({std::stod((*at)[1]), std::stod((*at)[2]) / 100});
      fmt::print("refine {}: {} unknowns, {} %\n", refine, (*at)[1].str(), (*at)[2].str());
    }
    return all;
  }
};

TEST_P(Unknowns, AreFewerThanUniformRefinementNeeds) {
  const std::vector<Reached> refined = passes(GetParam().coarsest, 0.003);
  const Reached coarse = refined.at(0);
  const Reached fine = passes(GetParam().finest, 0.2).at(0);
  const double power = std::log(fine.unknowns / coarse.unknowns) / std::log(coarse.bar / fine.bar);
  ASSERT_GT(power, 0);
  for (const double accuracy : {0.01, 0.003}) {
    const Reached own =
        *std::ranges::find_if(refined, [&](Reached pass) { return pass.bar <= accuracy; });
    const double uniform = fine.unknowns * std::pow(fine.bar / own.bar, power);
    fmt::print("for {}: {:.2f} % with {} unknowns, {:.2f} of the {:.0f} that it takes uniformly\n",
               accuracy, 100 * own.bar, own.unknowns, own.unknowns / uniform, uniform);
    if (accuracy < 0.01) {
      EXPECT_LT(own.unknowns, uniform / 3);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(
    ByAccuracy, Unknowns,
    testing::Values(LoadedMachine{"claw-pole",
                                  {"--angle", "7", "--current", "a=40", "--current", "b=-15",
                                   "--current", "c=-25", "--current", "field=5"},
                                  0.6,
                                  1.5},
                    LoadedMachine{"srm", {"--angle", "-20", "--current", "a=4"}},
                    LoadedMachine{"transformer", {"--current", "primary=0.05"}},
                    LoadedMachine{"pm-motor",
                                  {"--angle", "7", "--current", "a=20", "--current", "b=-5",
                                   "--current", "c=-15"}},
                    LoadedMachine{"team13", {"--current", "coil=1"}},
                    LoadedMachine{"team20", {"--current", "coil=3"}},
                    LoadedMachine{"team24", {"--angle", "-22", "--current", "coils=7.41"}}),
    [](const auto& test) {
      std::string name = test.param.example;
      std::erase(name, '-');
      return name;
    });

}  // namespace
}  // namespace fluxlink::test
