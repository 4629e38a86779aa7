#pragma once

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "support/servers.hpp"

// The examples with published results, run as a user would. The tests run them coarse, and the
// validations fine.

namespace fluxlink::test {

/// `fluxlink field --json` on an example.
inline nlohmann::json field_of(const std::string& example, int order, double refine,
                               const std::vector<std::string>& arguments) {
  std::vector<std::string> command = {"fluxlink",
                                      "field",
                                      source_file("examples/" + example + "/machine.toml"),
                                      "--json",
                                      "--set",
                                      fmt::format("solver.order={}", order),
                                      "--set",
                                      fmt::format("mesh.parameters.refine={}", refine)};
  command.insert(command.end(), arguments.begin(), arguments.end());
  const Outcome outcome = run(command);
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  if (outcome.err.find("note: pass") != std::string::npos) fmt::print("{}", outcome.err);
  nlohmann::json field = nlohmann::json::parse(outcome.out);
  fmt::print("{}, order {}, refine {}, {} unknowns, {} iterations: ", example, order, refine,
             field["unknowns"].get<int>(), field["newton_iterations"].get<int>());
  return field;
}

/// The mean size of the relative deviation over the 25 sections, at 1000 ampere-turns.
inline double team13_deviation(int order, double refine, const Command& more = {}) {
  // Tesla, measured on the rig whose gap was 0.52 mm.
  constexpr double measured[] = {1.333, 1.329, 1.286, 1.225, 1.129, 0.985, 0.655, 0.259, 0.453,
                                 0.554, 0.637, 0.698, 0.755, 0.809, 0.901, 0.945, 0.954, 0.956,
                                 0.960, 0.965, 0.970, 0.974, 0.981, 0.984, 0.985};
  const nlohmann::json sections =
      field_of("team13", order, refine, Command{"--current", "coil=1"} + more)["sections"];
  double size = 0;
  double bias = 0;
  double worst = 0;
  double bar = 0;
  for (int k = 0; k < 25; ++k) {
    const nlohmann::json& section = sections[std::to_string(k + 1)];
    const double deviation = std::abs(section["mean_b"].get<double>()) / measured[k] - 1;
    bar += section.value("flux_error", 0.0) / std::abs(section["flux"].get<double>()) / 25;
    size += std::abs(deviation) / 25;
    bias += deviation / 25;
    worst = worse(worst, std::abs(deviation));
  }
  fmt::print("mean |deviation| {:.1f} %, signed {:+.1f} %, worst {:.1f} %\n", 100 * size,
             100 * bias, 100 * worst);
  if (bar > 0) fmt::print("the mean bar is {:.2f} %\n", 100 * bar);
  return size;
}

/// The pole's force over the measured one, less 1.
inline double team20_deviation(int order, double refine, int ampere_turns,
                               const Command& more = {}) {
  const std::map<int, double> measured = {
      {1000, 8.1}, {3000, 54.4}, {4500, 75.0}, {5000, 80.1}};  // N
  const nlohmann::json field =
      field_of("team20", order, refine,
               Command{"--current", fmt::format("coil={}", ampere_turns / 1e3)} + more);
  const double force = -field["forces"]["pole"]["force"][2].get<double>();
  const double deviation = force / measured.at(ampere_turns) - 1;
  fmt::print("{} At, {:.2f} N ({:+.1f} %), Bz at P1 {:.3f} T, in the pole {:.3f} T\n", ampere_turns,
             force, 100 * deviation, field["points"]["P1"]["b"][2].get<double>(),
             field["sections"]["pole"]["mean_b"].get<double>());
  if (const double bar = field["forces"]["pole"].value("force_error", 0.0); bar > 0)
    fmt::print("the force's bar is {:.2f} N\n", bar);
  return deviation;
}

/// The torque in the end state over the measured 3.22 N m, less 1.
inline double team24_deviation(int order, double refine, const Command& more = {}) {
  const nlohmann::json field = field_of(
      "team24", order, refine, Command{"--current", "coils=7.41", "--angle", "-22"} + more);
  const double torque = field["torque"];
  const double by_stress = field["maxwell_stress_torque"];
  fmt::print(
      "{:.3f} N m ({:+.1f} %), by Maxwell stress {:.3f}, pole flux {:.3e} Wb, probe {:.2f} T\n",
      torque, 100 * (torque / 3.22 - 1), by_stress,
      field["sections"]["rotor pole"]["flux"].get<double>(),
      field["points"]["hall"]["b"][1].get<double>());
  if (field.contains("torque_error")) {
    fmt::print("their bars are {:.3f} N m, {:.1e} Wb and {:.3f} T\n",
               field["torque_error"].get<double>(),
               field["sections"]["rotor pole"]["flux_error"].get<double>(),
               field["points"]["hall"]["b_error"].get<double>());
  }
  if (order == 2 && refine >= 1) {
    EXPECT_NEAR(by_stress / torque, 1, 0.03);
  }
  return torque / 3.22 - 1;
}

/// The secant inductance of phase a, in henries, split as Grabner splits it.
struct SrmInductance {
  double self;
  double end;
};

inline SrmInductance srm_inductance(int order, double refine, int length, int angle, int amps) {
  const nlohmann::json regions =
      field_of("srm", order, refine,
               {"--set", fmt::format("mesh.parameters.length={}", length), "--angle",
                std::to_string(angle), "--current", fmt::format("a={}", amps)})["regions"];
  const SrmInductance result{regions["Stack"]["secant_inductance"][0][0],
                             regions["Ends"]["secant_inductance"][0][0]};
  fmt::print("{} mm, {} degrees, {} A: self {:.2f} mH, end {:.3f} mH\n", length, angle, amps,
             1e3 * result.self, 1e3 * result.end);
  return result;
}

/// Grabner's findings, from the short and the long machine at 1 A and at 5 A.
inline void expect_end_effects(const std::array<SrmInductance, 2>& short_one,
                               const std::array<SrmInductance, 2>& long_one, bool aligned) {
  for (const int k : {0, 1}) {
    EXPECT_NEAR(long_one[k].end / short_one[k].end, 1, 0.1);
    EXPECT_NEAR(long_one[k].self / short_one[k].self / (63.0 / 31), 1, 0.05);
  }
  for (const auto& machine : {short_one, long_one}) {
    if (aligned) {
      EXPECT_LT(machine[1].self / machine[0].self, 0.9);
    } else {
      EXPECT_NEAR(machine[1].self / machine[0].self, 1, 0.01);
    }
  }
}

}  // namespace fluxlink::test
