// The law of iron loss, and the readers of makers' tables.

#include <fmt/core.h>

#include "core/constants.hpp"
#include "core/text.hpp"
#include "fe/material/knee_table.hpp"
#include "fe/material/loss_table.hpp"
#include "fe/material/waveform_loss.hpp"
#include "support/mutate.hpp"

namespace fluxlink::test {
namespace {

constexpr fe::LossLaw::Coefficients steel_coefficients{0.02, 1.5e-4, 8e-4};
constexpr double steel_exponent = 1.7;

/// Of one period at 50 Hz; `b` takes the share of it.
fe::WaveformLoss loss_under(const std::function<Eigen::Vector3d(double)>& b) {
  constexpr int steps = 2400;
  const Eigen::VectorXd times = Eigen::VectorXd::LinSpaced(steps + 1, 0, 0.02);
  Eigen::Matrix3Xd values(3, steps + 1);
  for (int k = 0; k <= steps; ++k) values.col(k) = b(1.0 * k / steps);
  return fe::LossMeter(times).loss({steel_coefficients, steel_exponent}, values);
}

void expect_parts(const fe::WaveformLoss& loss, double hysteresis, double eddy, double excess) {
  EXPECT_NEAR(loss.hysteresis / hysteresis, 1, 1e-5);
  EXPECT_NEAR(loss.eddy / eddy, 1, 1e-5);
  EXPECT_NEAR(loss.excess / excess, 1, 1e-5);
}

double hysteresis_at(double tesla) {
  return steel_coefficients.hysteresis * 50 * std::pow(tesla, steel_exponent);
}
const double eddy_of_sine = steel_coefficients.eddy * std::pow(50 * 1.5, 2);
const double excess_of_sine = steel_coefficients.excess * std::pow(50 * 1.5, 1.5);
/// The mean of |cos|^1.5.
const double mean_three_halves = std::tgamma(1.25) / std::tgamma(1.75) / std::sqrt(pi);

double triangle_wave(double share) {
  return 2 / pi * std::asin(std::sin(2 * pi * share));
}

TEST(IronLossLaw, GivesItsCoefficientsBackUnderASineInAnyDirectionAndOnAnyBias) {
  const fe::WaveformLoss loss = loss_under([](double share) -> Eigen::Vector3d {
    return Eigen::Vector3d(0.3, 0, -0.2) +
           Eigen::Vector3d(1, -0.5, 1) * std::sin(2 * pi * share + 1);
  });
  expect_parts(loss, hysteresis_at(1.5), eddy_of_sine, excess_of_sine);
  EXPECT_NEAR(loss.hertz(), 50, 1e-3);
}

TEST(IronLossLaw, FollowsTheRateOfATriangularFlux) {
  expect_parts(
      loss_under([](double share) { return Eigen::Vector3d(1.5 * triangle_wave(share), 0, 0); }),
      hysteresis_at(1.5), 8 / (pi * pi) * eddy_of_sine,
      std::pow(2 / pi, 1.5) / mean_three_halves * excess_of_sine);
}

TEST(IronLossLaw, AddsTheLoopsOnBothAxesOfARotatingField) {
  const auto ellipse = [](double minor) {
    return loss_under([=](double share) {
      const Eigen::Vector2d along(1.5 * std::cos(2 * pi * share), minor * std::sin(2 * pi * share));
      return Eigen::Vector3d(0.6 * along[0] - 0.8 * along[1], 0.8 * along[0] + 0.6 * along[1], 0);
    });
  };
  expect_parts(ellipse(1.5), 2 * hysteresis_at(1.5), 2 * eddy_of_sine,
               excess_of_sine / mean_three_halves);
  EXPECT_NEAR(ellipse(0.5).hysteresis / (hysteresis_at(1.5) + hysteresis_at(0.5)), 1, 1e-5);
}

TEST(IronLossLaw, CountsMinorLoopsAndHalfALoopForARamp) {
  const std::array corners = {0.0, 1.0, 0.6, 1.5, -0.2, 0.2, -1.5, -1.0, 0.0};
  const fe::WaveformLoss loss = loss_under([&](double share) {
    const auto k = std::min(static_cast<std::size_t>(8 * share), std::size_t{7});
    return Eigen::Vector3d(
        0, std::lerp(corners[k], corners[k + 1], 8 * share - static_cast<double>(k)), 0);
  });
  EXPECT_NEAR(loss.hysteresis / (hysteresis_at(1.5) + 2 * hysteresis_at(0.2)), 1, 1e-9);
  EXPECT_NEAR(loss_under([](double share) { return Eigen::Vector3d(0, 0, 3 * share); }).hysteresis,
              hysteresis_at(1.5) / 2, 1e-9);
}

std::vector<fe::LossPoint> losses_in(const std::string& text, const Warn& warn = no_warning) {
  return fe::parse_loss_table(decode_text(text), "loss.csv", 8000, warn);
}

TEST(LossTable, IsFittedWithThePartsThatMadeIt) {
  const fe::LossLaw made(steel_coefficients, steel_exponent);
  std::vector<fe::LossPoint> table;
  std::vector<fe::LossPoint> of_mains;
  for (const double hertz : {50, 100, 400, 1000}) {
    for (int tenths = 2; tenths <= 17; ++tenths) {
      table.push_back({hertz, 0.1 * tenths, made.of_sine(hertz, 0.1 * tenths)});
      if (hertz == 50) of_mains.push_back(table.back());
    }
  }
  const fe::LossLaw fitted = fe::fit_loss_table(table, {}, "loss.csv", no_warning);
  EXPECT_NEAR(fitted.loop_energy(1.05) / made.loop_energy(1.05), 1, 0.02);
  EXPECT_NEAR(fitted.at(1.05).eddy / steel_coefficients.eddy, 1, 0.02);
  EXPECT_TRUE(fitted.covers(5, 1));
  EXPECT_FALSE(fitted.covers(2000, 1));
  EXPECT_FALSE(fitted.covers(50, 2));
  EXPECT_FALSE(fe::LossLaw(of_mains, {}).covers(20, 1));
  EXPECT_EQ(fe::LossLaw(of_mains, 1e-4).at(1).eddy, 1e-4);

  const fe::LossLaw two_parts({0.02, 1.5e-4}, 1.8);
  std::vector<fe::LossPoint> of_both_mains;
  for (const fe::LossPoint& point : of_mains) {
    for (const double hertz : {50, 60})
      of_both_mains.push_back({hertz, point.tesla, two_parts.of_sine(hertz, point.tesla)});
  }
  EXPECT_NEAR(fe::LossLaw(of_both_mains, {}).of_sine(400, 1) / two_parts.of_sine(400, 1), 1, 0.02);

  table[20].loss *= 10;
  Warnings warnings;
  std::ignore = fe::fit_loss_table(table, {}, "loss.csv", warnings.sink());
  EXPECT_THAT(warnings.text, HasSubstr("at 100 Hz and 0.6 T does not fit the others"));
}

const std::string long_loss_table =
    "f (Hz),B (T),loss (W/kg)\n50,1,1.1\n50,1.5,2.6\n400,0.5,5.5\n400,1,18\n";

TEST(LossTable, ReadsAlikeInEveryLayoutAndUnit) {
  for (const std::string& text :
       {long_loss_table, as_utf16(with_crlf(long_loss_table)),
        std::string("50 1 1.1\n50 1.5 2.6\n400 0.5 5.5\n400 1 18\n"),
        std::string("Ps (W/kg);J (mT);Frequency "
                    "(kHz)\n1,1;1000;0,05\n2,6;1500;0,05\n5,5;500;0,4\n18;1000;0,4\n"),
        std::string("M270, typical\nB (T),50 Hz,400 Hz\n0,0,0\n0.5,,5.5\n1,1.1,18\n1.5,2.6,\n"),
        std::string("Loss in W/kg\nB (T) / f (Hz);50;400\n0,5;-;5,5\n1;1,1;18\n1,5;2,6;-\n"),
        std::string("T,W/kg at 50 Hz,VA/kg at 50 Hz,A/m at 50 Hz,W/kg at 400 "
                    "Hz\n0.5,,0.7,60,5.5\n1,1.1,2,110,18\n1.5,2.6,30,1700,\n"),
        std::string("f (Hz),0.5 T,1.0 T,1.5 T\n50,,1.1,2.6\n400,5.5,18,\n"),
        std::string("At 50 Hz\nB (kG),P (kW/m3)\n10,8.8\n15,20.8\n\nAt 400 Hz\nB (G),P "
                    "(mW/cm3)\n5000,44\n10000,144\n"),
        std::string("Frequency (Hz)\nB (T),50,400\n0.5,n/a,5.5\n1,1.1,18\n1.5,2.6,-\n"),
        std::string("B (T) \\ W/lb,50,400\n0.5,,2.49476\n1,0.498952,8.16466\n1.5,1.17934,\n"),
        std::string("B (T),50 Hz,400 Hz\n0.5,,2.49476\n1,0.498952,8.16466\n1.5,1.17934,\nAll "
                    "losses in W/lb\n"),
        std::string("f (Hz),B (T),Total (W/kg),Eddy "
                    "(W/kg)\n50,1,1.1,0.2\n,1.5,2.6,0.5\n400,0.5,5.5,3\n,1,18,12\n"),
        std::string(
            "Hz,B (T),W/lb\n50,1,0.498952\n50,1.5,1.17934\n400,0.5,2.49476\n400,1,8.16466\n")}) {
    std::string read;
    for (const auto& [hertz, tesla, loss] : losses_in(text))
      read += fmt::format("{:.4g} {:.4g} {:.4g}; ", hertz, tesla, loss);
    EXPECT_EQ(read, "50 1 1.1; 50 1.5 2.6; 400 0.5 5.5; 400 1 18; ") << text;
  }
}

TEST(LossTable, IsRefusedWithThePlaceAndTheRemedy) {
  const auto refused = [](const std::string& text) { return refusal([&] { losses_in(text); }); };
  EXPECT_THAT(refused("B (T),loss (W/kg)\n0.5,0.3\n1,1.1\n1.5,2.6\n"),
              HasSubstr("have no frequency"));
  EXPECT_THAT(refused("H (A/m),B (T)\n100,0.5\n200,1\n900,1.5\n"),
              HasSubstr("0 losses were found"));
  EXPECT_THAT(refused(replaced(long_loss_table, "W/kg", "mJ/kg")),
              AllOf(HasSubstr("loss.csv:1"), HasSubstr("W/lb")));
  EXPECT_THAT(refused(replaced(long_loss_table, "50,1.5", "50,1500")),
              AllOf(HasSubstr("loss.csv:3"), HasSubstr("no steel has")));
  EXPECT_THAT(refused(replaced(long_loss_table, "B (T)", "B peak-to-peak (T)")),
              HasSubstr("give its peak"));
  EXPECT_THAT(
      refused("f (Hz),B (T),M270 (W/kg),M330 (W/kg)\n50,1,1.1,1.3\n50,1.5,2.6,3\n400,1,18,21\n"),
      AllOf(HasSubstr("loss.csv:2"), HasSubstr("of one grade")));
  EXPECT_THAT(refused(replaced(long_loss_table, "5.5", "#N/A")), HasSubstr("loss.csv:4"));
}

TEST(LossTable, GivesALawOrAnInputErrorWhateverBefallsIt) {
  for (const std::string& sound :
       {long_loss_table, std::string("B / Hz;50;400\n0,5;0,3;5,5\n1;1,1;18\n1,5;2,6;\n")}) {
    expect_no_other_failure(sound, "loss.csv", 400, [](const std::string& text) {
      const fe::LossLaw law =
          fe::fit_loss_table(losses_in(text, ignore_warning), {}, "loss.csv", ignore_warning);
      EXPECT_TRUE(std::isfinite(law.of_sine(100, 1.2))) << text;
    });
  }
}

// J falls by 0.05 T to 800 kA/m, and then by 0.24 T in 100 kA/m: 2 % of 1.2 T more after 10.27.
const std::string magnet_curve =
    "H (kA/m),J (T)\n-1000,0\n-900,0.91\n-800,1.15\n-400,1.175\n0,1.2\n";

TEST(MagnetCurve, HasItsKneeWhereItLeavesItsLineAsJOrAsB) {
  std::string of_b = "H (Oe);B (G)\n";
  for (const auto& [h, j] : {std::pair{0.0, 1.2}, {4e5, 1.175}, {8e5, 1.15}, {9e5, 0.91}})
    of_b += fmt::format("{:.2f};{:.2f}\n", h * 4e-3 * pi, 1e4 * (j - mu0 * h));
  const std::string in_tesla =
      "mu0 H (T),J (T)\n-1.130973,0.91\n-1.00531,1.15\n-0.502655,1.175\n0,1.2\n";
  for (const std::string& text : {magnet_curve, of_b, in_tesla}) {
    const fe::MagnetCurve curve = fe::parse_magnet_curve(text, "n.csv", no_warning);
    EXPECT_NEAR(curve.remanence, 1.2, 1e-5);
    EXPECT_NEAR(curve.knee, 800e3 + 100e3 * 0.024 / (0.24 - 0.00625), 10);
  }
  EXPECT_THAT(refusal([] {
                fe::parse_magnet_curve("H (kA/m),J (T)\n0,1.2\n-300,1.19\n-600,1.18\n", "n.csv",
                                       no_warning);
              }),
              HasSubstr("shows no knee"));
  EXPECT_THAT(refusal([] {
                fe::parse_magnet_curve(replaced(magnet_curve, "kA", "A"), "n.csv", no_warning);
              }),
              HasSubstr("no magnet has"));
}

TEST(MagnetCurve, GivesAKneeOrAnInputErrorWhateverBefallsIt) {
  expect_no_other_failure(magnet_curve, "n.csv", 2000, [](const std::string& text) {
    EXPECT_GT(fe::parse_magnet_curve(decode_text(text), "n.csv", ignore_warning).knee, 0);
  });
}

}  // namespace
}  // namespace fluxlink::test
