#include "reduced/build/identify.hpp"

#include <fmt/core.h>

#include "core/constants.hpp"
#include "reduced/analytical/analytical_model.hpp"

namespace fluxlink::reduced {
namespace {

using Eigen::Vector4d;

/// One period with no load, in the analytical model's order of windings.
struct Period {
  double current;
  std::vector<double> angles;
  std::vector<Vector4d> flux;
  std::vector<Eigen::Matrix4d> inductances;
};

std::vector<Period> solve_periods(PointSolver& solver, const ThreePhase& layout,
                                  const std::vector<double>& currents) {
  const std::vector<double> angles = angles_of_period(solver.info(), 30);
  std::vector<Site> sites;
  for (const double current : currents) {
    for (const double angle : angles)
      sites.emplace_back(Site{angle, std::vector<double>(4)}).currents[layout.field] = current;
  }
  const std::vector<MapPoint> points = solver.solve(sites);
  const std::array order = {layout.phases[0], layout.phases[1], layout.phases[2], layout.field};
  std::vector<Period> periods;
  for (const MapPoint& point : points) {
    if (periods.empty() || periods.back().flux.size() == angles.size())
      periods.push_back({currents[periods.size()], angles});
    periods.back().flux.emplace_back(small(point.field.flux)(order));
    periods.back().inductances.emplace_back(small(point.field.tangent_inductance)(order, order));
  }
  return periods;
}

/// The mean of the three phases.
ByOrder harmonics_of(const Period& period, const ThreePhase& layout) {
  ByOrder harmonics{};
  for (std::size_t n = 0; n < period.angles.size(); ++n) {
    for (int phase = 0; phase < 3; ++phase) {
      for (std::size_t k = 0; k < harmonics.size(); ++k) {
        harmonics[k] += period.flux[n][phase] *
                        std::cos(mmf_orders[k] * layout.from_axis(phase, period.angles[n])) * 2 /
                        (3 * static_cast<double>(period.angles.size()));
      }
    }
  }
  return harmonics;
}

/// Leakage is what the machine links beyond the gap. A phase's is taken from L, as the mean for
/// small currents along the d and the q axis. The field winding cancels their MMF, as in Potier's
/// test.
double phase_leakage(const Period& period, const ThreePhase& layout,
                     const AnalyticalModel& gap_alone) {
  double sum = 0;
  for (std::size_t n = 0; n < period.angles.size(); ++n) {
    const Series harmonics = harmonics_at(layout.from_axis(0, period.angles[n]));
    const SmallMatrix in_gap =
        small(gap_alone.at(period.angles[n], {{0, 0, 0, period.current}}).tangent_inductance);
    for (const double axis : {0.0, pi / 2}) {
      Vector4d along = Vector4d::Zero();
      Vector4d change = Vector4d::Zero();
      for (int phase = 0; phase < 3; ++phase) {
        change[phase] = along[phase] = std::cos(layout.from_axis(phase, period.angles[n]) + axis);
        change[3] -= along[phase] * gap_alone.weights()[phase].dot(harmonics) /
                     gap_alone.weights()[3].dot(harmonics);
      }
      sum += along.dot((period.inductances[n] - in_gap) * change) / along.squaredNorm() / 2;
    }
  }
  return sum / static_cast<double>(period.angles.size());
}

/// One value for all currents, by least squares.
double field_leakage(const std::vector<Period>& periods, const AnalyticalModel& gap_alone) {
  double products = 0;
  double squares = 0;
  for (const Period& period : periods) {
    for (std::size_t n = 0; n < period.angles.size(); ++n) {
      products +=
          period.current *
          (period.flux[n][3] - gap_alone.at(period.angles[n], {{0, 0, 0, period.current}}).flux[3]);
      squares += period.current * period.current;
    }
  }
  return products / squares;
}

}  // namespace

AnalyticalParameters identify(const ClawDimensions& dimensions, PointSolver& solver, int field,
                              const std::vector<double>& currents) {
  const MachineInfo& machine = solver.info();
  if (machine.period > 0 && std::abs(machine.period * dimensions.pole_pairs() - 2 * pi) > 1e-6) {
    throw InputError(
        {}, fmt::format("the dimensions have {} poles, and the machine's period of {:.6g} "
                        "degrees makes {:.6g}; mend one of them",
                        dimensions.poles, machine.period / degree, 4 * pi / machine.period));
  }
  const ThreePhase layout = find_phases(solver, field, currents[0]);
  AnalyticalParameters found{
      .dimensions = dimensions, .axis = layout.axis, .open_circuit = {currents}};
  for (int k = 0; k < 4; ++k)
    found.windings[k] = machine.windings[k < 3 ? layout.phases[k] : field];
  const std::vector<Period> periods = solve_periods(solver, layout, currents);
  for (const Period& period : periods)
    found.open_circuit.flux.push_back(harmonics_of(period, layout));

  const AnalyticalModel gap_alone(found, "", "",
                                  [](const std::string& /*told when it is read*/) {});
  found.field_leakage = field_leakage(periods, gap_alone);
  bool positive = found.field_leakage > 0;
  for (const Period& period : periods) {
    found.slot_leakage.push_back(
        {gap_alone.tooth_flux_density(period.current), phase_leakage(period, layout, gap_alone)});
    positive = positive && found.slot_leakage.back()[1] > 0;
  }
  if (positive) return found;
  throw InputError(
      {},
      "with these dimensions the gap alone would link more flux than the machine does; "
      "check the turns, the claws' widths and the unit");
}

}  // namespace fluxlink::reduced
