// The flux through a seam is the same from both sides, and so is the line integral of A along those
// ways that no flux tells.

#include <Eigen/LU>

#include <utility>

#include "fe/seam/circuits.hpp"
#include "fe/space/edge_space.hpp"
#include "fe/space/face_equations.hpp"
#include "fe/space/joint_builder.hpp"

namespace fluxlink::fe {
namespace {

/// The functions of the tetrahedron behind an outer face.
struct Behind {
  Behind(const Domain& domain, const EdgeSpace& space, int face)
      : tet(domain.topology.face_tets[face][0]),
        corners(face_corners[domain.topology.local_face(tet, face)]),
        geometry(tet_geometry(domain.mesh, tet)),
        area(area_vector(domain.mesh, domain.topology, face)),
        functions(space.functions(tet)) {}

  /// Halfway between two of the face's corners, which may be the same.
  [[nodiscard]] Barycentric between(int first, int second) const {
    Barycentric at{};
    at[corners[first]] += 0.5;
    at[corners[second]] += 0.5;
    return at;
  }

  int tet;
  std::array<int, 3> corners;
  TetGeometry geometry;
  Vec3 area;
  std::vector<EdgeFunction> functions;
};

void add_fluxes(const Domain& domain, const EdgeSpace& space, const DofTable& table,
                JointBuilder& builder) {
  int face = -1;
  Eigen::MatrixX3d fluxes;  // by function and corner
  for (const Seams::Term& term : builder.terms()) {
    if (std::exchange(face, term.face) != term.face) {
      const Behind behind(domain, space, face);
      fluxes.resize(table.size, 3);
      for (int k = 0; k < table.size; ++k) {
        for (int c = 0; c < 3; ++c)
          fluxes(k, c) =
              behind.functions[k].curl(behind.geometry, behind.between(c, c)).dot(behind.area);
      }
    }
    const int tet = domain.topology.face_tets[face][0];
    for (int k = 0; k < table.size; ++k) {
      if (fluxes.row(k).norm() < 1e-6) continue;  // the function is not one of this face's
      builder.add(term.sample, domain.turns(tet), table.of(tet)[k],
                  term.sign * fluxes.row(k).dot(Vec3(term.moments.data())));
    }
  }
}

/// The integral of (h x n) . A
void add_circulation(const Domain& domain, const EdgeSpace& space, const DofTable& table,
                     const SheetField& field, JointBuilder& builder) {
  if (!field.circles_axis && domain.has(FaceKind::first_loose)) {
    throw InputError(domain.symmetry.place,
                     "the sector's sides must have the same mesh if the sliding surface ends on "
                     "no wall and not on the axis; match them with Periodic Surface");
  }
  const int sample = builder.add_sample();
  for (const int face : field.sheet->faces) {
    const Behind behind(domain, space, face);
    for (int side = 0; side < 3; ++side) {
      const Barycentric at = behind.between(side, (side + 1) % 3);
      Vec3 h = Vec3::Zero();
      for (int k = 0; k < 6; ++k) {
        h += field.by_edge[domain.topology.tet_edges[behind.tet][k]] *
             behind.functions[k].value(behind.geometry, at);
      }
      for (int k = 0; k < table.size; ++k) {
        builder.add(sample, domain.turns(behind.tet), table.of(behind.tet)[k],
                    h.cross(behind.area).dot(behind.functions[k].value(behind.geometry, at)) / 3);
      }
    }
  }
}

}  // namespace

// Fields with no curl are not all gradients that the gauge has removed. The joint must hold each of
// the others, or nothing does.
std::vector<int> EdgeSpace::floating_unknowns(const EdgeNumbering& gauged) const {
  if (!domain_.has(FaceKind::normal_flux) && !domain_.has_seams()) return {};
  const FaceEquations equations(domain_, gauged);
  const auto count = std::ssize(equations.free_fields());
  if (count == 0) return {};
  Eigen::MatrixXd fields = Eigen::MatrixXd::Zero(numbered_, count);
  for (int k = 0; k < count; ++k) {
    for (int edge = 0; const Dof& dof : gauged.dofs) {
      const double value = equations.free_fields()[k][edge++];
      if (dof.sign != 0) fields(dof.index, k) = dof.sign * value;
    }
    fields.col(k) /= fields.col(k).lpNorm<Eigen::Infinity>();
  }
  const bool held = joint_.size() >= count &&
                    Eigen::FullPivLU<Eigen::MatrixXd>(TurnedJoint(joint_, 0).mismatch(fields))
                            .matrixLU()
                            .diagonal()
                            .cwiseAbs()
                            .minCoeff() > 1e-6;
  if (!held) {
    throw InputError({domain_.mesh.file},
                     "the mesh goes around a hole, and nothing sets the flux through it, since all "
                     "surfaces around it have normal flux; mesh the hole too, or leave one of them "
                     "a wall");
  }
  const Eigen::FullPivLU<Eigen::MatrixXd> pivots(fields.transpose());
  const auto& unknowns = pivots.permutationQ().indices();
  return {unknowns.begin(), unknowns.begin() + count};
}

Joint EdgeSpace::join(const MaterialMap& materials) const {
  if (!domain_.has_seams()) return {};
  JointBuilder builder(domain_, materials, order(), Multiplier::potential);
  const DofTable table = dofs({});
  add_fluxes(domain_, *this, table, builder);
  for (const SheetField& field : sheet_fields(domain_))
    add_circulation(domain_, *this, table, field, builder);
  for (const RimPath& path : rim_paths(domain_)) {
    const int sample = builder.add_sample();
    for (const auto& [edge, sign] : path.edges) builder.add(sample, path.turns, parts_[edge], sign);
  }
  return std::move(builder).build(numbered_);
}

}  // namespace fluxlink::fe
