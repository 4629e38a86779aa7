#include "support/three_models.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <complex>
#include <numeric>

#include "fe/session/finite_element_model.hpp"
#include "support/servers.hpp"

namespace fluxlink::test {
namespace {

struct Means {
  std::complex<double> flux;  ///< the phases' fundamental, by d and q
  double torque = 0;
};

/// Five positions divide both the period and the slot pitch evenly.
Means at_full_load(const char* name, int order) {
  const fe::FiniteElementModel model(
      alternator_with_magnets(name, {fmt::format("solver.order={}", order)}));
  const auto session = model.open_session();
  Means means;
  for (const double degrees : {0, 12, 24, 36, 48}) {
    const Linearization field = session->evaluate(0, full_load(degrees));
    means.torque += field.torque / 5;
    for (int phase = 0; phase < 3; ++phase)
      means.flux += field.flux[phase] * std::polar(2.0 / 15, -electrical_angle(degrees, phase));
  }
  fmt::print("{} at order {}: {:.2f} mWb, {:.3f} N m\n", name, order, 1e3 * std::abs(means.flux),
             means.torque);
  return means;
}

TEST(ThreeModels, AgreeUnderRefinement) {
  for (const int order : {1, 2}) {
    const Means vector = at_full_load("vector", order);
    for (const auto& [name, allowed] : {std::pair{"scalar", 0.017}, {"hybrid", 0.035}}) {
      const Means other = at_full_load(name, order);
      const double flux = std::abs(other.flux / vector.flux - 1.0);
      const double torque = std::abs(other.torque / vector.torque - 1);
      fmt::print("  from vector: flux {:.1f} %, torque {:.1f} %\n", 100 * flux, 100 * torque);
      if (order == 2) {
        EXPECT_LT(std::max(flux, torque), allowed);
      }
    }
  }
}

TEST(ThreeModels, WithNoLoadErrOnTheirOwnSides) {
  const std::vector<double> currents = {0, 1, 2, 3, 5, 7};
  std::vector<std::vector<double>> curves;
  for (const char* name : three_models) {
    const fe::FiniteElementModel model(alternator_with_magnets(name));
    const auto session = model.open_session();
    std::vector<double>& volts = curves.emplace_back();
    for (const double current : currents) {
      double squares = 0;
      for (const double degrees : {0, 2, 4, 6, 8}) {
        const std::vector<double> emf =
            session->evaluate(0, {0, degrees * degree, {0, 0, 0, current}}).flux_per_radian;
        squares += std::inner_product(emf.begin(), emf.begin() + 3, emf.begin(), 0.0) / 15;
      }
      volts.push_back(1800 * rpm * std::sqrt(squares));
    }
    fmt::print("{}: {:.2f} V RMS at 1800 rpm and {} A\n", name, fmt::join(volts, ", "),
               fmt::join(currents, ", "));
  }
  // At order 1 the two formulations bracket the permeance, and the hybrid's mesh is a scalar one.
  for (std::size_t k = 0; k < currents.size(); ++k) {
    EXPECT_LT(curves[0][k], curves[1][k]);
    EXPECT_NEAR(curves[2][k] / curves[1][k], 1, 0.1);
  }
}

nlohmann::json bracket_of(const Command& machine, int order, double refine) {
  const Scratch folder;
  const Outcome outcome =
      run(Command{"fluxlink", "field", "--json", "--bracket", folder.file("sizes.pos"), "--set",
                  fmt::format("solver.order={}", order), "--set",
                  fmt::format("mesh.parameters.refine={}", refine)} +
          machine);
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  const nlohmann::json bracket = nlohmann::json::parse(outcome.out)["bracket"];
  fmt::print("  order {}, refine {}: {:.5g} to {:.5g} J, with {} unknowns\n", order, refine,
             bracket["coenergy"][0].get<double>(), bracket["coenergy"][1].get<double>(),
             bracket["unknowns"].dump());
  return bracket["coenergy"];
}

TEST(Bracket, HoldsTheConvergedCoenergyAndNarrows) {
  for (Command machine :
       {Command{"team13", "--current", "coil=1"}, Command{"team20", "--current", "coil=3"},
        Command{"../tests/data/lock-step-alternator", "--current", "a=50", "--current", "b=-20",
                "--current", "c=-35", "--current", "field=5"}}) {
    fmt::print("{}\n", machine[0]);
    machine[0] = source_file("examples/" + machine[0] + "/machine.toml");
    const nlohmann::json converged = bracket_of(machine, 2, 1);
    double width = INFINITY;
    for (const double refine : {0.5, 1.0, 1.5}) {
      const std::array<double, 2> ends = bracket_of(machine, 1, refine);
      EXPECT_LT(ends[0], converged[0].get<double>());
      EXPECT_GT(ends[1], converged[1].get<double>());
      EXPECT_LT(ends[1] - ends[0], std::exchange(width, ends[1] - ends[0]));
    }
  }
}

/// The four widths by their battery current, the lowest first.
std::array<int, 4> tip_widths_ranked_by(const char* name, const Command& model) {
  const Scratch folder;
  const Outcome outcome = run(
      Command{"fluxlink", "sweep", source_file("tests/data/lock-step-alternator/case.toml"),
              "--out", folder.path(), "--set", "run.until=steady", "--set", "motion.speed_rpm=1800",
              "--vary", "machine.mesh.parameters.claw_tip_width=3,7,11,15"} +
      model);
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  std::array<double, 4> amperes{};
  for (int k = 0; k < 4; ++k)
    amperes[k] = nlohmann::json::parse(read_text(
        folder.file(fmt::format("point-{}/summary.json", k + 1))))["signals"]["i(vbat)"]["mean"];
  fmt::print("{}: {:.2f} A\n", name, fmt::join(amperes, ", "));
  std::array ranking = {0, 1, 2, 3};
  std::ranges::sort(ranking, {}, [&](int k) { return amperes[k]; });
  return ranking;
}

TEST(TipWidth, TheExamplesSweepRanksItAsTheOtherFormulationDoesAtOrderTwo) {
  EXPECT_EQ(tip_widths_ranked_by("vector, order 1", {}),
            tip_widths_ranked_by("scalar, order 2", {"--set", "machine.solver.formulation=scalar",
                                                     "--set", "machine.solver.order=2"}));
}

}  // namespace
}  // namespace fluxlink::test
