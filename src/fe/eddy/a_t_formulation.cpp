// J = curl T, with T on edge elements of its own and no tangential part on an insulated surface.
// With its coefficients t, Faraday's law is R t + C dc/dt = 0, and Ampere's has the source C't. So
// M = C' R^-1 C, which is not sparse.
//
// A joint needs the factor of a symmetric matrix. The A formulation lends it: its M is the same for
// the currents that both can carry, and larger for the rest.

#include <Eigen/SparseCholesky>

#include "fe/eddy/conductors.hpp"
#include "fe/linear/joined_solver.hpp"

namespace fluxlink::fe {
namespace {

template <class Visit>
void for_each_face(const Domain& domain, const ConductorCells& cells, Visit&& visit) {
  for (int cell = 0; cell < cells.count(); ++cell) {
    for (const int face : domain.topology.tet_faces[cells.tets[cell]])
      visit(cell, face, cells.is_open(domain, cell, face));
  }
}

/// The pairs of the sector's sides that current passes through.
std::vector<FaceImage> open_pairs(const Domain& domain, const ConductorCells& cells) {
  std::vector<FaceImage> pairs = domain.side_pairs();
  const auto insulates = [&](int face) {
    return cells.cell_of[domain.topology.face_tets[face][0]] < 0;
  };
  std::erase_if(pairs,
                [&](const FaceImage& pair) { return insulates(pair.from) || insulates(pair.to); });
  return pairs;
}

/// How many independent ways the current has at order 1: the open faces, less the balances of the
/// cells that tell something new.
int count_currents(const Domain& domain, const ConductorCells& cells) {
  SignedSets levels(cells.count());
  int ways = 0;
  for_each_face(domain, cells, [&](int cell, int face, bool open) {
    if (!open || domain.kind(face) == FaceKind::second_side) return;
    const auto beyond = domain.neighbour(cells.tets[cell], face);
    if (!beyond) {
      ways += levels.find(cell).sign == 0 ? 1 : 0;
      levels.set_zero(cell);
    } else if (beyond->power != 0 || beyond->tet > cells.tets[cell]) {
      const int sign = domain.symmetry.sign(beyond->power);
      ways += levels.tie(cell, cells.cell_of[beyond->tet], sign) ? 0 : 1;
    }
  });
  return ways;
}

/// T is an axial vector, so a mirror reverses it. A tree of edges is its gauge.
DofTable number_potential(const Domain& domain, const ConductorCells& cells, int order,
                          const Place& place) {
  const Topology& topology = domain.topology;
  SignedSets edges(topology.edges.size());
  SignedSets faces(topology.faces.size());
  SignedSets nodes(domain.mesh.nodes.size());
  const int hand = domain.symmetry.kind == SymmetryKind::mirrored ? -1 : 1;
  for (const FaceImage& pair : open_pairs(domain, cells)) {
    faces.tie(pair.from, pair.to, hand * pair.sign);
    for (const EdgeImage& edge : edge_images(topology, pair))
      edges.tie(edge.from, edge.to, hand * edge.sign);
    for (int k = 0; k < 3; ++k)
      nodes.tie(topology.faces[pair.from][k], pair.nodes[k], hand * pair.sign);
  }
  for_each_face(domain, cells, [&](int /*cell*/, int face, bool open) {
    if (open) return;
    faces.set_zero(face);
    for (const int edge : topology.face_edges(face)) edges.set_zero(edge);
  });
  for (const bool held_already : {true, false}) {
    for (const int tet : cells.tets) {
      for (const int edge : topology.tet_edges[tet]) {
        if (held_already && edges.find(edge).sign != 0) continue;
        if (nodes.tie(topology.edges[edge][0], topology.edges[edge][1])) edges.set_zero(edge);
      }
    }
  }

  DofTable table{.size = order == 1 ? 6 : 14};
  SetNumbers of_edge(std::move(edges), table.unknowns);
  for (const int tet : cells.tets) {
    for (const int edge : topology.tet_edges[tet]) of_edge(edge);
  }
  if (table.unknowns != count_currents(domain, cells) || table.unknowns == 0) {
    throw InputError(place,
                     "the A-T formulation needs conductors with an inside, and with no hole or way "
                     "through the walls that current could go around; choose \"A\"");
  }
  SetNumbers of_face(std::move(faces), table.unknowns);
  for (const int tet : cells.tets) {
    for (const int edge : topology.tet_edges[tet]) table.dofs.push_back(of_edge(edge));
    if (order == 1) continue;
    for (const int face : topology.tet_faces[tet]) {
      const Dof first = of_face(face, 2);
      table.dofs.insert(table.dofs.end(),
                        {first, {first.index + std::abs(first.sign), first.sign}});
    }
  }
  return table;
}

class ATFormulation : public Conductors {
 public:
  ATFormulation(const Domain& domain, const Curvature& curvature, const EdgeSpace& space,
                ConductorCells conducting, const Place& place)
      : Conductors(domain, space, std::move(conducting)),
        currents_(number_potential(domain, cells, space.order(), place),
                  [&](int cell) { return describe_cell(space.op(), cell); }),
        coupling_(assemble_cells(currents_.table(), coefficients,
                                 [&](int cell) { return couple_cell(domain.mesh, space, cell); })),
        resistance_(currents_.loss()) {
    if (resistance_.info() != Eigen::Success)
      throw InputError(place, "the A-T formulation is singular on these conductors; choose \"A\"");
    if (joint().size() == 0) return;
    lender_ = make_a_formulation(domain, curvature, space, cells);
    set_own_part(lender_->own_part());
  }

  [[nodiscard]] Eigen::MatrixXd mass(const Eigen::MatrixXd& v) const override {
    return -(coupling_.transpose() * potential(v));
  }
  [[nodiscard]] SparseMatrix sparse_mass(const SparseMatrix& reading) const override {
    return lender_ ? lender_->sparse_mass(reading) : SparseMatrix();
  }
  [[nodiscard]] std::unique_ptr<TangentSolver> make_solver(
      const SparsePattern& pattern, const SparseMatrix& reading, const SparseMatrix& sparse,
      const Ordering& /*known_ordering*/) const override {
    const auto rest = [this, &reading](const Eigen::MatrixXd& x) -> Eigen::MatrixXd {
      const Eigen::MatrixXd c = reading * x;
      return reading.transpose() *
             (lender_ ? Eigen::MatrixXd(mass(c) - lender_->mass(c)) : mass(c));
    };
    if (lender_)
      return std::make_unique<JoinedSolver>(pattern, joint(), pattern.values_of(sparse), rest);
    return make_block_solver(pattern, coupling_ * reading, currents_.loss(), rest);
  }
  [[nodiscard]] Eigen::VectorXd losses(const Eigen::VectorXd& rate) const override {
    return currents_.losses(potential(rate));
  }
  [[nodiscard]] std::vector<Vec3> current_densities(const Eigen::VectorXd& rate) const override {
    return currents_.densities(potential(rate));
  }

 private:
  [[nodiscard]] Eigen::MatrixXd potential(const Eigen::MatrixXd& rate) const {
    return resistance_.solve(Eigen::MatrixXd(-(coupling_ * rate)));
  }

  [[nodiscard]] CurrentSpace::Cell describe_cell(const ElementOperator& curl, int cell) const {
    const int tet = cells.tets[cell];
    CurrentSpace::Cell result{Eigen::MatrixXd::Zero(curl.size, curl.size),
                              Eigen::MatrixXd(3 * curl.points, curl.size)};
    for (int point = 0; point < curl.points; ++point) {
      const Eigen::Map<const Eigen::Matrix3Xd> curls(curl.shapes_at(tet, point)->data(), 3,
                                                     curl.size);
      result.loss += curl.weight(tet, point) / cells.conductivities[cell] *
                     curls.transpose().lazyProduct(curls);
      result.density.middleRows<3>(3 * point) = curls;
    }
    return result;
  }

  [[nodiscard]] Eigen::MatrixXd couple_cell(const Mesh& mesh, const EdgeSpace& space,
                                            int cell) const {
    const TetGeometry geometry = tet_geometry(mesh, cells.tets[cell]);
    const std::vector<EdgeFunction> functions = space.functions(cells.tets[cell]);
    Eigen::MatrixXd local = Eigen::MatrixXd::Zero(std::ssize(functions), coefficients.size);
    for (const auto& [at, share] : potential_quadrature(space.order())) {
      const Eigen::Matrix3Xd values = potential_functions(functions, geometry, at);
      for (int k = 0; k < local.rows(); ++k) {
        local.row(k) += share * geometry.volume *
                        functions[k].curl(geometry, at).transpose().lazyProduct(values);
      }
    }
    return local;
  }

  CurrentSpace currents_;                          // its loss is R
  SparseMatrix coupling_;                          // C
  Eigen::SimplicialLLT<SparseMatrix> resistance_;  // unlike CHOLMOD's, threads may share it
  std::unique_ptr<Conductors> lender_;             // null without a joint
};

}  // namespace

std::unique_ptr<Conductors> make_a_t_formulation(const Domain& domain, const Curvature& curvature,
                                                 const EdgeSpace& space, ConductorCells cells,
                                                 const Place& place) {
  return std::make_unique<ATFormulation>(domain, curvature, space, std::move(cells), place);
}

}  // namespace fluxlink::fe
