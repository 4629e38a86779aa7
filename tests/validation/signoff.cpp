// Iron loss, the power account and a drive in closed loop, and the Prius 2004's motor.

#include <fmt/core.h>

#include "core/constants.hpp"
#include "core/number_table.hpp"
#include "models/model_file.hpp"
#include "support/servers.hpp"
#include "support/summary.hpp"

namespace fluxlink::test {
namespace {

nlohmann::json summary_of_example(const Scratch& folder, const std::string& file,
                                  const Command& settings = {}) {
  const Outcome outcome = run(with_settings(
      {"fluxlink", "run", source_file("examples/" + file), "--out", folder.path()}, settings));
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  return summary_in(folder.path());
}

// The IEEJ's calculation in 3D, and those of mufem and rfmkit.
TEST(SignOff, ModelDHasThePublishedIronLoss) {
  const nlohmann::json iron =
      summary_of_example({}, "model-d/case.toml", {"run.error_bars=true"})["iron_loss_details"];
  fmt::print("{:.3f} +- {:.3f} W; published 4.6, 4.76 and 4.71\n", iron["total"].get<double>(),
             iron["total_error"].get<double>());
  for (const double published : {4.6, 4.76, 4.71})
    EXPECT_NEAR(iron["total"].get<double>() / published, 1, 0.08);
}

TEST(SignOff, TheHotAlternatorsPowerAccountCloses) {
  const nlohmann::json summary = summary_of_example(
      {}, "claw-pole/hot.toml",
      {"machine.temperature.windings=150", "machine.materials.stator_steel.density=7650",
       "machine.materials.stator_steel.loss=" +
           source_file("examples/claw-pole/stator-loss.csv").string()});
  fmt::print("{}\nefficiency {:.4f}, left over {:.3f} %\n", summary["power"].dump(),
             summary["efficiency"].get<double>(),
             100 * summary["power_balance_error"].get<double>());
  EXPECT_LT(summary["power_balance_error"], 0.001);
}

/// The example's controller on the dq equations, with no switching. Returns the speed each 0.1 ms.
std::vector<double> speeds_by_dq_equations(double flux, double ld, double lq) {
  constexpr double step = 1e-6;
  std::vector<double> speeds;
  double id = 0;
  double iq = 0;
  double speed = 0;
  std::array<double, 3> sums{};
  for (int k = 0; k < 100000; ++k) {
    if (k % 100 == 0) speeds.push_back(speed);
    const double ask = 200 * 8.3e-4 * (157.08 - speed) + sums[0];
    const double wanted_q = std::clamp(ask, -3.845, 3.845);
    const double wanted_d = -0.4663 * std::abs(wanted_q);
    double vd = 1500 * 0.011 * (wanted_d - id) + sums[1] - 2 * speed * 0.025 * iq;
    double vq = 1500 * 0.025 * (wanted_q - iq) + sums[2] + 2 * speed * (0.15 + 0.011 * id);
    const double reach = std::min(1.0, 115 / std::hypot(vd, vq));
    vd *= reach;
    vq *= reach;
    sums[0] += step * (1e4 * 8.3e-4 * (157.08 - speed) + 200 * (wanted_q - ask));
    sums[1] += step * 1500 * (wanted_d - id);
    sums[2] += step * 1500 * (wanted_q - iq);
    const double load = std::clamp(1200 * (k * step - 0.05), 0.0, 1.2);
    const double torque = 3 * (flux + (ld - lq) * id) * iq;
    const double rate_d = (vd - 1.15 * id + 2 * speed * lq * iq) / ld;
    iq += step * (vq - 1.15 * iq - 2 * speed * (flux + ld * id)) / lq;
    id += step * rate_d;
    speed += step * (torque - 1e-4 * speed - load) / 4e-4;
  }
  return speeds;
}

TEST(SignOff, TheDriveStartsAsTheDqEquationsPredict) {
  const nlohmann::json dq = summary_of_example({}, "model-d/case.toml")["dq"];
  const std::vector<double> predicted = speeds_by_dq_equations(dq["idle_flux"], dq["Ld"], dq["Lq"]);
  const Scratch folder;
  const nlohmann::json summary = summary_of_example(folder, "model-d/drive.toml");
  const Waveforms waves = read_waveforms(folder.file("waveforms.csv"));
  double furthest = 0;
  std::array<double, 2> arrivals{};
  for (std::size_t k = 0; k < predicted.size(); ++k) {
    const std::array speeds = {predicted[k],
                               waves.at("speed_rpm", 1e-4 * static_cast<double>(k)) * rpm};
    furthest = worse(furthest, std::abs(speeds[1] - speeds[0]) / 157.08);
    for (const std::size_t which : {0, 1}) {
      if (arrivals[which] == 0 && speeds[which] > 0.95 * 157.08)
        arrivals[which] = 0.1 * static_cast<double>(k);
    }
  }
  fmt::print(
      "95 % of the speed after {:.1f} ms, predicted {:.1f}; at most {:.2f} % of it apart\n{}\nleft "
      "over {:.3f} %\n",
      arrivals[1], arrivals[0], 100 * furthest, summary["power"].dump(),
      100 * summary["power_balance_error"].get<double>());
  EXPECT_NEAR(arrivals[1] / arrivals[0], 1, 0.03);
  EXPECT_LT(furthest, 0.03);
  EXPECT_LT(summary["power_balance_error"], 0.001);
}

// The other code is FEMM, as CptGrumpus/engineering-agent-lab has run it. The measurements are Oak
// Ridge National Laboratory's.
TEST(SignOff, ThePriusHasTheOtherCodesEmfAndThenItsMeasuredTorque) {
  constexpr double measured_volts = 89.8;
  nlohmann::json summary;
  const auto volts_at = [&](double remanence) -> double {
    summary = summary_of_example({}, "prius/case.toml",
                                 {fmt::format("machine.mesh.parameters.remanence={}", remanence)});
    const nlohmann::json& line = summary["signals"]["line_voltage(a-b)"];
    fmt::print("{:.4f} T: {:.2f} +- {:.2f} V\n", remanence, line["rms"].get<double>(),
               line["rms_error"].get<double>());
    return line["rms"];
  };
  const double volts = volts_at(1.243);
  EXPECT_NEAR(volts / 105.2, 1, 0.03);
  const double guess = 1.243 * measured_volts / volts;
  const double at_guess = volts_at(guess);
  const double remanence =
      guess + (measured_volts - at_guess) * (1.243 - guess) / (volts - at_guess);
  EXPECT_NEAR(volts_at(remanence), measured_volts, 0.1);

  const auto model =
      io::load_model(source_file("examples/prius/machine.toml"),
                     {fmt::format("mesh.parameters.remanence={}", remanence)}, print_warning);
  const auto session = model->open_session();
  const NumberTable table =
      parse_number_table(read_text(source_file("examples/prius/measured-torque.csv")), "");
  for (std::size_t column = 1; const double amperes : {50, 75, 100, 125, 150, 200, 250}) {
    std::array<double, 2> peaks{};
    double squares = 0;
    std::string misses;
    for (const NumberTable::Row& row : table.rows) {
      const double angle = (summary["dq"]["d_axis"].get<double>() - row.values[0] / 4) * degree;
      const double torque =
          session->evaluate(0, {0, angle, {amperes, -amperes / 2, -amperes / 2}}).torque;
      peaks = {std::max(peaks[0], torque), std::max(peaks[1], row.values[column])};
      squares += std::pow(torque - row.values[column], 2) / static_cast<double>(table.rows.size());
      misses += fmt::format(" {:+.0f}", torque - row.values[column]);
    }
    fmt::print(
        "{:3} A: peak {:.1f} N m, measured {:.1f}, {:+.1f} %; RMS error {:.1f} % of that; by "
        "angle{}\n",
        amperes, peaks[0], peaks[1], 100 * (peaks[0] / peaks[1] - 1),
        100 * std::sqrt(squares) / peaks[1], misses);
    EXPECT_NEAR(peaks[0] / peaks[1], 1, 0.2);
    ++column;
  }
}

}  // namespace
}  // namespace fluxlink::test
