#include "core/period_check.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/constants.hpp"
#include "core/text.hpp"

namespace fluxlink {
namespace {

/// A coarse mesh of several poles differs from pole to pole by up to this much of a swing. One pole
/// pair too many in fifty is off by more.
constexpr double mesh_unevenness = 0.1;
constexpr double harmless = 0.02;
/// What hardly swings is still measured against this share of its size.
constexpr double least_swing = 0.3;
/// E is about this many times less exact than flux.
constexpr double roughness_of_e = 3;

/// Of one quantity, over all the solves.
struct Extent {
  double least = INFINITY;
  double greatest = -INFINITY;
  double miss = 0;

  void add(double before, double after) {
    least = std::min({least, before, after});
    greatest = std::max({greatest, before, after});
    miss = std::max(miss, std::abs(after - before));
  }
  [[nodiscard]] double swing() const { return (greatest - least) / 2; }
  [[nodiscard]] double size() const { return std::max(greatest, -least); }
};

template <class Read>
Extent extent_of(std::span<const PeriodApart> pairs, const Read& read) {
  Extent extent;
  for (const auto& [before, after] : pairs) extent.add(read(before), read(after));
  return extent;
}

}  // namespace

PeriodMisfit period_misfit(std::span<const PeriodApart> pairs, const MachineInfo& machine) {
  const int count = static_cast<int>(machine.windings.size());
  const double per_radian = machine.period / (2 * pi);  // takes a sine's slope to its amplitude
  const auto flux = [&](int k) {
    return extent_of(pairs, [k](const Linearization& at) { return at.flux[k]; });
  };
  const auto slope = [&](int k) {
    return extent_of(pairs,
                     [&](const Linearization& at) { return at.flux_per_radian[k] * per_radian; });
  };
  const auto inductance = [&](int k, int l) {
    return extent_of(pairs, [=](const Linearization& at) { return at.tangent_inductance(k, l); });
  };
  const auto turns = [&](int k) { return std::sqrt(inductance(k, k).size()); };  // in proportion

  double largest_flux_a_turn = 0;
  for (int k = 0; k < count; ++k)
    largest_flux_a_turn =
        std::max(largest_flux_a_turn, std::max(flux(k).size(), slope(k).size()) / turns(k));
  PeriodMisfit worst;
  const auto weigh = [&](int winding, double miss, double swing) {
    if (miss > worst.share * swing) worst = {miss / swing, winding};
  };
  for (int k = 0; k < count; ++k) {
    weigh(
        k, std::max(flux(k).miss, slope(k).miss / roughness_of_e),
        std::max({flux(k).swing(), slope(k).size(), least_swing * largest_flux_a_turn * turns(k)}));
    for (int l = 0; l <= k; ++l) {
      weigh(l, inductance(k, l).miss,
            std::max(inductance(k, l).swing(), least_swing * turns(k) * turns(l)));
    }
  }
  return worst;
}

void refuse_wrong_period(const PeriodMisfit& misfit, const MachineInfo& machine,
                         const Place& place) {
  // A period that does not go into a turn is most likely a slip, and gets no allowance.
  const double in_a_turn = 2 * pi / machine.period;
  const bool divides = std::abs(std::remainder(in_a_turn, 1)) < 1e-3 * in_a_turn;
  if (misfit.share <= (divides ? mesh_unevenness : harmless)) return;
  throw InputError(place,
                   fmt::format("after {:.6g} degrees the flux is off by {:.0f} % of its swing in "
                               "winding {}, so the machine does not repeat; give magnets and "
                               "windings the same poles, and correct rotor.period if the machine "
                               "file has it: it is 360 over the pairs of poles. If those are "
                               "right, mesh all poles alike or more finely",
                               machine.period / degree, 100 * misfit.share,
                               quote(machine.windings[misfit.winding].name)));
}

void check_period(const FieldModel& model, const Place& place, const Warn& warn) {
  const MachineInfo& machine = model.info();
  if (machine.windings.empty()) return;
  // Unequal, so that no symmetry of the windings hides a misfit.
  std::vector<double> currents(machine.windings.size());
  for (std::size_t k = 0; k < currents.size(); ++k)
    currents[k] = 1e-3 * std::sqrt(2.0 + static_cast<double>(k));
  const std::unique_ptr<FieldSession> session = model.open_session();
  std::vector<PeriodApart> pairs;
  for (const double share : {0.07, 0.32}) {  // off the axes that a machine is drawn on
    double angle = share * machine.period;
    if (machine.strip_angle > 0) angle -= std::remainder(angle, machine.strip_angle);
    pairs.push_back({session->evaluate(0, {0, angle, currents}),
                     session->evaluate(0, {0, angle + machine.period, currents})});
  }
  const PeriodMisfit misfit = period_misfit(pairs, machine);
  refuse_wrong_period(misfit, machine, place);
  if (misfit.share <= harmless) return;
  warn(place.prefix(fmt::format(
      "after one rotor.period the flux is off by {:.0f} % of its swing in winding {}, and steady "
      "states and maps take the two as equal; check the period, or mesh all poles alike or more "
      "finely",
      100 * misfit.share, quote(machine.windings[misfit.winding].name))));
}

}  // namespace fluxlink
