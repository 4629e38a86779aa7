#include "fe/snapshot.hpp"

#include <numeric>

#include "fe/lock_step.hpp"
#include "fe/resources.hpp"

namespace fluxlink::fe {

Snapshot::Snapshot(const Machine& machine, double angle, std::vector<double> currents)
    : machine_(machine), angle_(angle), currents_(std::move(currents)) {
  if (currents_.size() != machine.windings.size()) {
    throw std::invalid_argument("a snapshot needs one current for each winding");
  }
  share_blas_threads(machine.space.unknowns(), 1);
  const StripAngle strip = split_angle(machine.rotor, angle);
  std::vector<int> tets(machine.domain.mesh.tets.size());
  std::iota(tets.begin(), tets.end(), 0);
  std::vector<Vec3> guess;
  {
    Position before(machine, strip.position);
    linearization_ = before.solve(currents_);
    secant_inductance_ = before.secant_inductance();
    field_ = before.flux_density(tets);
    guess = before.nonlinear_field();
  }
  if (strip.share == 0) return;

  Position after(machine, (strip.position + 1) % machine.rotor.positions);
  after.anticipate(guess);
  linearization_ = interpolate(linearization_, after.solve(currents_), currents_,
                               machine.rotor.strip_angle, strip.share);
  secant_inductance_ = interpolate(secant_inductance_, after.secant_inductance(), strip.share);
  const std::vector<Vec3> later = after.flux_density(tets);
  for (std::size_t k = 0; k < field_.size(); ++k) field_[k] += strip.share * (later[k] - field_[k]);
}

Mat3 Snapshot::placement(int tet) const {
  return rotation_about_z(machine_.rotor.holds[tet] ? angle_ : 0);
}

std::vector<Vec3> Snapshot::mean_flux_density() const {
  const ElementOperator& curl = machine_.space.curl();
  std::vector<Vec3> means;
  for (int tet = 0; tet < curl.elements(); ++tet) {
    Vec3 sum = Vec3::Zero();
    double volume = 0;
    for (int point = 0; point < curl.points; ++point) {
      sum += curl.weight(tet, point) * field_[tet * curl.points + point];
      volume += curl.weight(tet, point);
    }
    means.emplace_back(placement(tet) * sum / volume);
  }
  return means;
}

}  // namespace fluxlink::fe
