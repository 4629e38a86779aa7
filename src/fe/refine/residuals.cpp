// What is left of an equation acts as a load, on functions one order richer than the elements'. Its
// energy is that load squared, over their stiffness.

#include "fe/refine/residuals.hpp"

#include <algorithm>

#include "fe/mesh/quadrature.hpp"

namespace fluxlink::fe {
namespace {

// Such a function's slope squared, over its own square and times its depth squared.
constexpr double on_face = 20;
constexpr double in_element = 60;

Barycentric face_point(const std::array<int, 3>& corners, int point) {
  Barycentric at{};
  for (int k = 0; k < 3; ++k) at[corners[k]] = k == point ? 2.0 / 3 : 1.0 / 6;
  return at;
}

std::span<const Vec3> points_of(const std::vector<Vec3>& field, int element) {
  return std::span(field).subspan(4 * static_cast<std::size_t>(element), 4);
}

}  // namespace

Mat3 slope_of(std::span<const Vec3> at_points, const TetGeometry& geometry) {
  Mat3 slope = Mat3::Zero();
  for (int corner = 0; corner < 4; ++corner) {
    Barycentric at{};
    at[corner] = 1;
    slope += interpolate_field(at_points, at) * geometry.gradients[corner].transpose();
  }
  return slope;
}

Residuals::Residuals(const Machine& machine)
    : machine_(machine), cells_(machine.conductors->cells) {
  for (int face = 0; face < std::ssize(machine.domain.topology.faces); ++face) {
    Face described = describe(face);
    if (described.holds_field || described.holds_current) faces_.push_back(std::move(described));
  }
}

// A sector's sides and the sliding surface are left out; the elements there have other faces.
Residuals::Face Residuals::describe(int face) const {
  const Domain& domain = machine_.domain;
  const Vec3 area = area_vector(domain.mesh, domain.topology, face);
  const std::array<int, 3>& nodes = domain.topology.faces[face];
  double longest = 0;
  for (int k = 0; k < 3; ++k)
    longest = std::max(
        longest, (domain.mesh.nodes[nodes[k]] - domain.mesh.nodes[nodes[(k + 1) % 3]]).norm());
  Face result{.area = area.norm()};
  for (int k = 0; k < 2; ++k) {
    Side& side = result.sides[k];
    if ((side.tet = domain.topology.face_tets[face][k]) < 0) continue;
    const std::array<int, 4>& corners = domain.mesh.tets[side.tet];
    for (int l = 0; l < 3; ++l)
      side.corners[l] = static_cast<int>(std::ranges::find(corners, nodes[l]) - corners.begin());
    side.depth = std::min(3 * tet_geometry(domain.mesh, side.tet).volume / result.area,
                          2 * result.area / longest);
  }
  const Side& first = result.sides[0];
  for (int point = 0; point < 3; ++point) {
    const Mat3 stretch = machine_.curvature.stretch(first.tet, face_point(first.corners, point));
    result.normals[point] = (stretch.inverse().transpose() * area).normalized();
  }
  if (result.sides[1].tet < 0) {
    const int cell = cells_.cell_of[first.tet];
    result.holds_field = domain.kind(face) == FaceKind::normal_flux;
    result.holds_current = cell >= 0 && !cells_.is_open(domain, cell, face);
  }
  return result;
}

double Residuals::conductivity(int tet) const {
  return cells_.cell_of[tet] < 0 ? 0 : cells_.conductivities[cells_.cell_of[tet]];
}

std::span<const Vec3> Residuals::current_in(const FieldAndCurrent& field, int tet) const {
  static const std::array<Vec3, 1> none = {Vec3::Zero()};
  return cells_.cell_of[tet] < 0 ? none : points_of(field.j, cells_.cell_of[tet]);
}

Residual Residuals::of(const FieldAndCurrent& field, const Eigen::ArrayXd& reluctivities,
                       double gain) const {
  Eigen::ArrayXd energies = 0 * reluctivities;
  for (const Face& face : faces_) {
    Eigen::Array2d of_field = Eigen::Array2d::Zero();  // stiffnesses, by side
    Eigen::Array2d of_current = of_field;
    std::array<Vec3, 3> h;
    h.fill(Vec3::Zero());
    std::array<Vec3, 3> j = h;
    for (int k = 0; k < 2 && face.sides[k].tet >= 0; ++k) {
      const auto& [tet, corners, depth] = face.sides[k];
      of_current[k] = on_face * gain * conductivity(tet) / depth;
      of_field[k] = on_face * reluctivities[tet] / depth + gain * conductivity(tet) * depth / 5;
      for (int point = 0; point < 3; ++point) {
        const Barycentric at = face_point(corners, point);
        h[point] = interpolate_field(points_of(field.h, tet), at) - h[point];
        j[point] = interpolate_field(current_in(field, tet), at) - j[point];
      }
    }
    Eigen::Array2d shares = Eigen::Array2d::Zero();
    for (int point = 0; point < 3; ++point) {
      const Vec3& normal = face.normals[point];
      if (face.holds_field)
        shares += of_field * std::pow(h[point].cross(normal).norm() / of_field.sum(), 2);
      if (face.holds_current && of_current.sum() > 0)
        shares += of_current * std::pow(j[point].dot(normal) / of_current.sum(), 2);
    }
    for (int k = 0; k < 2 && face.sides[k].tet >= 0; ++k)
      energies[face.sides[k].tet] += face.area / 3 * shares[k];
  }

  Residual result;
  for (int tet = 0; tet < energies.size(); ++tet) {
    const TetGeometry geometry = tet_geometry(machine_.domain.mesh, tet);
    const Mat3 of_h = slope_of(points_of(field.h, tet), geometry);
    Mat3 variation = of_h.transpose() * of_h / reluctivities[tet];
    if (const double damping = gain * conductivity(tet); damping > 0) {
      const std::span<const Vec3> j = current_in(field, tet);
      const Mat3 of_j = slope_of(j, geometry);
      variation += of_j.transpose() * of_j / damping;
      const double steepness =
          in_element * std::ranges::max(geometry.gradients, {}, &Vec3::squaredNorm).squaredNorm();
      const Vec3 curl(of_h(2, 1) - of_h(1, 2), of_h(0, 2) - of_h(2, 0), of_h(1, 0) - of_h(0, 1));
      double missed = 0;
      for (const Vec3& density : j) missed += (density - curl).squaredNorm() / 4;
      energies[tet] += geometry.volume * (missed / (steepness * reluctivities[tet] + damping) +
                                          std::pow(of_j.trace(), 2) / (steepness * damping));
    }
    result.variations.emplace_back((variation / (variation.trace() + 1e-300)).cast<float>());
  }
  result.roots = (machine_.domain.copies() * energies).sqrt();
  return result;
}

}  // namespace fluxlink::fe
