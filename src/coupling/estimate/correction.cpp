#include "coupling/estimate/correction.hpp"

#include <algorithm>

#include "core/dense.hpp"

namespace fluxlink::coupling {
namespace {

// Two meshes' torques scatter about each other from angle to angle, which a few points cannot
// average out. Their coenergies and fluxes do not, and those give the work of a whole period, or
// of a good part of one if the run has no more.
void conserve_energy(const std::vector<Knot>& knots, std::vector<Difference>& differences,
                     double period) {
  std::vector<double> missing = {0};
  for (std::size_t k = 1; k < knots.size(); ++k) {
    const Difference& from = differences[k - 1];
    const Difference& to = differences[k];
    missing.push_back(missing.back() + to.coenergy - from.coenergy -
                      (dense(from.flux) + dense(to.flux))
                              .dot(dense(knots[k].currents) - dense(knots[k - 1].currents)) /
                          2 -
                      (from.torque + to.torque) / 2 *
                          (knots[k].pose.angle - knots[k - 1].pose.angle));
  }
  constexpr double good_part = 0.25;
  const double all = knots.back().pose.angle - knots[0].pose.angle;
  double offset = std::abs(all) > good_part * period ? missing.back() / all : 0;
  std::size_t end = knots.size() - 1;
  for (std::size_t start = end + 1; start-- > 0;) {
    const double turn = knots[end].pose.angle - knots[start].pose.angle;
    const bool whole = std::abs(turn) >= period * (1 - 1e-6);
    if (whole) offset = (missing[end] - missing[start]) / turn;
    if (!whole && start > 0) continue;
    for (std::size_t k = start; k < end + (end + 1 == knots.size() ? 1 : 0); ++k)
      differences[k].torque += offset;
    end = start;
  }
}

}  // namespace

Trail corrected(Trail trail, std::vector<Difference> differences, double period) {
  std::vector<Knot>& knots = trail.knots;
  if (period > 0) conserve_energy(knots, differences, period);
  const bool closed = trail.kind == Trail::Kind::one_period;
  const std::size_t last = knots.size() - 1;
  for (std::size_t k = 0; k <= last; ++k) {
    Linearization& field = knots[k].field;
    field.torque += differences[k].torque;
    field.flux = plain_vector(dense(field.flux) + dense(differences[k].flux));
    const auto inductance = dense(differences[k].inductance);
    field.tangent_inductance = plain_matrix(dense(field.tangent_inductance) + inductance);
    if (last == 0) continue;
    // What the inductance leaves of the difference's slope in time keeps the voltages smooth.
    const std::size_t before = k > 0 ? k - 1 : closed ? last - 1 : 0;
    const std::size_t after = k < last ? k + 1 : closed ? 1 : last;
    const double span = knots[after].pose.time - knots[before].pose.time +
                        (closed && k % last == 0 ? knots[last].pose.time - knots[0].pose.time : 0);
    std::vector<double>& drift = field.eddy.flux_per_second;
    drift.resize(field.flux.size());
    const Eigen::VectorXd rise =
        dense(differences[after].flux) - dense(differences[before].flux) -
        inductance * (dense(knots[after].currents) - dense(knots[before].currents));
    drift = plain_vector(dense(drift) + rise / span);
  }
  return trail;
}

std::vector<Difference> own_parts(std::vector<Difference> differences, const Trail& trail) {
  for (std::size_t k = 0; k < differences.size(); ++k) {
    const std::vector<double> own = differences[k].own_flux;
    differences[k] = {.flux = own,
                      .inductance = differences[k].inductance,
                      .coenergy = dense(own).dot(dense(trail.knots[k].currents)) / 2};
  }
  return differences;
}

}  // namespace fluxlink::coupling
