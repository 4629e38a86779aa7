#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <numeric>

#include "core/dense.hpp"
#include "fe/machine/second_machine.hpp"
#include "fe/probe/bracket.hpp"
#include "inspect/field_report.hpp"

namespace fluxlink::io {
namespace {

/// Figures of one kind, each with its value in both formulations.
class ErrorsOfAKind {
 public:
  /// `gap` is that of the coenergies, as a share. A figure under `least` is held against that.
  explicit ErrorsOfAKind(double gap, double least = 0) : gap_(gap), least_(least) {}

  // The two may agree by chance in any figure, but not in the coenergy.
  void add(FieldReport::Error error, const fe::Vec3& own, const fe::Vec3& other) {
    constexpr double idle = 0.05;
    error.bar = fe::most_share_across * (other - own).norm() + gap_ / 4 * own.norm();
    error.share = own.norm();
    least_ = std::max(least_, idle * own.norm());
    errors_.push_back(std::move(error));
  }
  void add(FieldReport::Error error, double own, double other) {
    add(std::move(error), fe::Vec3(own, 0, 0), fe::Vec3(other, 0, 0));
  }

  void move_to(std::vector<FieldReport::Error>& all) {
    for (FieldReport::Error& error : errors_) {
      error.share = error.bar / std::max({error.share, least_, 1e-300});
      all.push_back(std::move(error));
    }
  }

 private:
  double gap_;
  double least_;
  std::vector<FieldReport::Error> errors_;
};

FieldReport::Error of_probe(const std::string& kind, const std::string& list,
                            const std::string& name, const std::string& key) {
  return {kind + " " + name, (nlohmann::json::json_pointer() / list / name / key).to_string()};
}

}  // namespace

std::vector<FieldReport::Error> FieldReport::errors(const fe::Snapshot& snapshot,
                                                    const fe::Snapshot& other) const {
  const fe::Machine& machine = snapshot.machine();
  const Linearization& field = snapshot.linearization();
  const std::vector<double> joules = fe::disagreement({snapshot, other});
  const double work = std::max(std::abs(field.energy),
                               dense(field.flux).dot(dense(snapshot.currents())) - field.energy);
  const double gap = std::reduce(joules.begin(), joules.end()) / (work + 1e-300);
  // Symmetry may leave none of a torque or a force.
  const double faint = 0.02 * work;
  std::vector<Error> all;

  ErrorsOfAKind fluxes(gap);
  for (std::size_t k = 0; k < field.flux.size(); ++k) {
    fluxes.add({"flux of " + machine.info.windings[k].name, fmt::format("/flux_error/{}", k)},
               field.flux[k], other.linearization().flux[k]);
  }
  fluxes.move_to(all);
  if (machine.rotor.exists()) {
    ErrorsOfAKind torque(gap, faint * 2 * pi / machine.info.period);
    torque.add({"torque", "/torque_error"}, field.torque, other.linearization().torque);
    torque.move_to(all);
  }
  ErrorsOfAKind forces(gap, faint / fe::bounding_box(machine.domain.mesh).sizes().minCoeff());
  for (std::size_t k = 0; k < forces_.size(); ++k) {
    const Probes::Force& body = probes_.forces[k];
    forces.add(of_probe("force on", "forces", body.name, "force_error"),
               forces_[k].on_all_copies(snapshot, body.about).force,
               forces_[k].on_all_copies(other, body.about).force);
  }
  forces.move_to(all);
  ErrorsOfAKind sections(gap);
  for (std::size_t k = 0; k < sections_.size(); ++k) {
    const fe::Vec3 normal = fe::polygon_area(probes_.sections[k].points).normalized();
    sections.add(of_probe("flux through", "sections", probes_.sections[k].name, "flux_error"),
                 sections_[k].read(snapshot).dot(normal), sections_[k].read(other).dot(normal));
  }
  sections.move_to(all);
  ErrorsOfAKind points(gap);
  for (std::size_t k = 0; k < points_.size(); ++k) {
    Error error = of_probe("B at", "points", probes_.points[k].name, "b_error");
    error.tets = points_[k].tets();
    points.add(std::move(error), points_[k].read(snapshot), points_[k].read(other));
  }
  points.move_to(all);
  return all;
}

}  // namespace fluxlink::io
