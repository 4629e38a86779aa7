#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "support/process.hpp"

namespace fluxlink::test {
namespace {

const std::string shipped = "examples/claw-pole";
const std::string lock_step = "tests/data/lock-step-alternator";

/// The mean battery current. Its power balance is checked on the way.
double battery_current(const std::string& machine, int speed, double refine,
                       const std::string& setting = "coupling.scheme=look-ahead") {
  const Scratch folder;
  const Outcome outcome =
      run({"fluxlink", "run", source_file(machine + "/case.toml"), "--out", folder.path(), "--set",
           fmt::format("motion.speed_rpm={}", speed), "--set",
           fmt::format("machine.mesh.parameters.refine={}", refine), "--set", setting});
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  const auto summary = nlohmann::json::parse(read_text(folder.file("summary.json")));
  const double current = summary["signals"]["i(vbat)"]["mean"];
  const double balance = summary["energy_balance_error"];
  fmt::print("{} rpm, refine {}: {:.2f} A, energy balance {:.2f} %\n", speed, refine, current,
             100 * balance);
  EXPECT_LT(balance, machine == lock_step ? 0.017 : 0.001);
  return current;
}

// Measured by Bai et al., IEEE Transactions on Energy Conversion, 2007.
TEST(AlternatorInLockStep, ChargesAboutAsMeasured) {
  EXPECT_NEAR(battery_current(lock_step, 1600, 1) / 50.8, 1, 0.17);
  EXPECT_NEAR(battery_current(lock_step, 3000, 1) / 92.2, 1, 0.11);
  EXPECT_NEAR(battery_current(lock_step, 6000, 1) / 104.3, 1, 0.045);
}

TEST(AlternatorInLockStep, HardlyChangesOnATwiceFinerMesh) {
  const std::string same_steps = "coupling.steps_per_period=60";
  EXPECT_NEAR(battery_current(lock_step, 3000, 2, same_steps) /
                  battery_current(lock_step, 3000, 1, same_steps),
              1, 0.005);
}

TEST(Alternator, BalancesItsEnergyAndHardlyChangesOnAFinerMesh) {
  const std::string steady = "run.until=steady";
  const double middle = battery_current(shipped, 3000, 1, steady);
  EXPECT_LT(battery_current(shipped, 1600, 1, steady), middle);
  EXPECT_GT(battery_current(shipped, 6000, 1, steady), middle);
  EXPECT_NEAR(battery_current(shipped, 3000, 1.5, steady) / middle, 1, 0.02);
}

}  // namespace
}  // namespace fluxlink::test
