// The findings of Kaehler and Henneberger, on our alternator.

#include <utility>

#include "fe/refine/stepped_pass.hpp"
#include "support/eddy.hpp"

namespace fluxlink::test {
namespace {

constexpr double seconds_a_degree = 1.0 / 18000;

/// 45 degrees at 3000 rpm with impressed currents.
EddyRun impressed(double conductivity, std::vector<std::string> settings = {}) {
  settings.insert(settings.begin(),
                  {"run.periods=0.75", "machine.mesh.parameters.skin_layers=3",
                   fmt::format("machine.materials.rotor_steel.conductivity={}", conductivity)});
  return run_eddy("tests/data/lock-step-alternator/impressed.toml", settings);
}

/// Over the last pole pitch.
double loss_of(const EddyRun& run) {
  return run.waveforms.summary("loss(rotor)", run.summary.window_end - 30 * seconds_a_degree).mean;
}

TEST(SolidClaws, TheLossRepeatsWithTheSlotsAndGathersOnOneFlank) {
  std::vector<double> losses;
  for (const int end_turns : {0, 1}) {
    const EddyRun run =
        impressed(5e6, {fmt::format("machine.mesh.parameters.end_turns={}", end_turns)});
    losses.push_back(loss_of(run));
    double squares = 0;
    std::array<std::complex<double>, 15> harmonics{};  // of a pole pitch
    for (int degrees = 15; degrees < 45; ++degrees) {
      const auto loss = [&](int at) {
        return run.waveforms.at("loss(rotor)", at * seconds_a_degree) / losses.back();
      };
      if (degrees >= 25) squares += std::pow(loss(degrees) - loss(degrees - 10), 2) / 20;
      for (int k = 1; k < 15; ++k)
        harmonics[k] += std::polar(loss(degrees) / 15, k * degrees * pi / 15);
    }
    std::array<double, 2> ripple{};  // what repeats with the slots, and all
    for (int k = 1; k < 15; ++k) {
      ripple[0] += k % 3 == 0 ? std::norm(harmonics[k]) : 0;
      ripple[1] += std::norm(harmonics[k]);
    }
    // The sector has the leading half of one claw, and then the trailing half of the next.
    std::array<double, 2> halves{};
    for_each_cell(run.loss_density, [&](std::size_t cell, const fe::Vec3& centre, double volume) {
      halves[std::atan2(centre.y(), centre.x()) > 15 * degree ? 1 : 0] +=
          volume * run.loss_density.cell_array("mean_loss_density").values[cell];
    });
    const double trailing = halves[1] / (halves[0] + halves[1]);
    fmt::print(
        "end turns {}: {:.1f} W; 10 degrees on it is {:.1f} % off; {:.0f} % of its variance "
        "repeats so; "
        "{:.0f} % is on the trailing halves\n",
        end_turns, losses.back(), 100 * std::sqrt(squares), 100 * ripple[0] / ripple[1],
        100 * trailing);
    EXPECT_GT(ripple[0] / ripple[1], 0.5);
    // Our end turns lie in three layers, so only the straight model is alike at every slot.
    EXPECT_TRUE(end_turns == 1 || std::sqrt(squares) < 0.05);
    EXPECT_GT(trailing, 2.0 / 3);
  }
  EXPECT_NEAR(losses[1] / losses[0], 1, 0.05);
}

TEST(SolidClaws, TheLossRisesWithTheConductivity) {
  double before = 0;
  for (const double conductivity : {4e2, 4e3, 4e4, 4e5, 1e6}) {
    const double loss = loss_of(impressed(conductivity));
    fmt::print("{:g} S/m: {:.4g} W\n", conductivity, loss);
    EXPECT_GT(loss, before);
    before = loss;
  }
}

/// The example's impressed currents over one slot pitch, and half of one before it.
fe::SteppedPass::Steps through_a_slot_pitch() {
  constexpr int steps = 30;
  fe::SteppedPass::Steps run{.lead = steps / 2 + 1};
  for (int k = 0; k <= steps + steps / 2; ++k) {
    const double degrees = 10.0 * k / steps;
    const auto phase = [&](double start) { return 61 * std::cos((6 * degrees + start) * degree); };
    run.points.push_back(
        {degrees * seconds_a_degree, degrees * degree, {phase(86), phase(-34), phase(-154), 5}});
  }
  return run;
}

TEST(SolidClaws, TheLossConvergesInBothFormulations) {
  const io::MachineFile file = io::read_machine(
      source_file("examples/claw-pole/machine.toml"),
      io::parse_overrides({"mesh.parameters.refine=0.5", "materials.rotor_steel.conductivity=5e6"}),
      no_warning);
  const fe::SteppedPass::Steps run = through_a_slot_pitch();
  const auto watts = [&](const fe::Machine& machine, const std::vector<Linearization>& fields) {
    double sum = 0;
    for (const Linearization& field : std::span(fields).subspan(run.lead))
      sum += field.eddy.step_losses[0] / static_cast<double>(fields.size() - run.lead);
    fmt::print("{} unknowns: {:.1f} W by {}\n", machine.space.unknowns(), sum,
               machine.spec.eddy.formulation == fe::EddyFormulation::a ? "A" : "A-T");
    std::fflush(stdout);
    return sum;
  };
  fe::Mesh mesh = fe::load_mesh(file.mesh, no_warning);
  fe::MachineSpec spec = io::with_added_air(file.spec, mesh);
  double before = 0;
  for (int count = 1; count <= 4; ++count) {
    const fe::SteppedPass pass(mesh, spec, {&run, 1}, count == 1);
    before = watts(pass.machine(), pass.fields()[0]);
    if (count == 4) {
      fe::MachineSpec other = pass.machine().spec;
      other.eddy.formulation = fe::EddyFormulation::a_t;
      const fe::Machine machine(mesh, other);
      EXPECT_NEAR(watts(machine, step_through(machine, run.points)) / before, 1, 0.02);
    }
    mesh = pass.refined(0.35, {}, 0);
    spec.rotor.interface_refine = pass.interface_refine(0.35);
  }
  const fe::SteppedPass finest(mesh, spec, {&run, 1}, false);
  EXPECT_NEAR(watts(finest.machine(), finest.fields()[0]) / before, 1, 0.01);
}

TEST(SolidClaws, TheOutputCurveBalancesItsPower) {
  double before = 0;
  for (const int speed : {1500, 3000, 4500, 6000}) {
    std::vector<EddyRun> runs;
    for (const double conductivity : {0.0, 5e6}) {
      runs.push_back(run_eddy(
          "tests/data/lock-step-alternator/case.toml",
          {"run.until=steady", "coupling.tolerance=0.003",
           fmt::format("motion.speed_rpm={}", speed), "machine.mesh.parameters.refine=0.5",
           "machine.mesh.parameters.strip_refine=2", "machine.mesh.parameters.skin_layers=3",
           fmt::format("machine.materials.rotor_steel.conductivity={}", conductivity)}));
    }
    const EddyRun& solid = runs[1];
    fmt::print(
        "{} rpm: {:.1f} A without, balance {:.1f} %; {:.1f} A and {:.0f} W with, balance {:.1f} %, "
        "after {:.0f} periods\n",
        speed, runs[0].signal("i(vbat)").mean, 100 * runs[0].summary.energy.error(),
        solid.signal("i(vbat)").mean, solid.signal("loss(rotor)").mean,
        100 * solid.summary.energy.error(), solid.summary.window_end * speed / 10);
    std::fflush(stdout);
    EXPECT_LT(std::abs(solid.summary.energy.error()), 0.02);
    EXPECT_GT(solid.signal("loss(rotor)").mean,
              std::exchange(before, solid.signal("loss(rotor)").mean));
  }
}

}  // namespace
}  // namespace fluxlink::test
