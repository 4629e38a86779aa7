#include "fe/winding/coil.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "fe/mesh/quadrature.hpp"
#include "fe/space/piola.hpp"
#include "fe/winding/conduction.hpp"

namespace fluxlink::fe {
namespace {

/// Current that is further than about 70 degrees from `along` does not count as flowing that way.
constexpr double least_alignment = 0.35;

/// `along`, then directions tilted from it. A plane that is far from square to a thick coil can
/// miss its window, and then cuts off a slice instead of cutting the loop.
std::vector<Vec3> section_normals(const Vec3& along) {
  std::vector<Vec3> normals = {along};
  const Vec3 first = along.unitOrthogonal();
  const Vec3 second = along.cross(first);
  for (const double tilt : {30 * degree, 60 * degree}) {
    for (int k = 0; k < 8; ++k) {
      const Vec3 aside = std::cos(k * pi / 4) * first + std::sin(k * pi / 4) * second;
      normals.emplace_back(std::cos(tilt) * along + std::sin(tilt) * aside);
    }
  }
  return normals;
}

/// In a solid conductor the current crowds to the inside of every bend, but turns of wire do not.
/// Lowering the conductivity where the current is dense evens it out (Lawson's iteration for the
/// least largest value). In a round coil one pass is exact. `bent` takes each cell's density into
/// its curved shape.
std::vector<Vec3> spread_evenly(Conduction& conduction, const Cut& cut,
                                const std::vector<Mat3>& bent, std::vector<Vec3> current) {
  constexpr int passes = 8;
  constexpr double largest_change = 4;
  const std::span<const double> volumes = conduction.volumes();
  std::vector<double> conductivity(current.size(), 1);
  for (int pass = 0; pass < passes; ++pass) {
    double first_moment = 0;
    for (std::size_t k = 0; k < current.size(); ++k) first_moment += volumes[k] * current[k].norm();
    const double typical = conduction.dot(current, current) / first_moment;
    for (std::size_t k = 0; k < current.size(); ++k) {
      conductivity[k] /=
          std::clamp((bent[k] * current[k]).norm() / typical, 1 / largest_change, largest_change);
    }
    current = conduction.solve(conductivity, cut.gradient);
  }
  // The contrast has cost digits; a solve without it restores the balance at every face.
  return conduction.solve(std::vector<double>(current.size(), 1), current);
}

/// Current that enters by one wall and leaves by another needs them joined, to get back.
bool returns_through_walls(const CoilCells& conductor, const std::vector<int>& terminals,
                           const std::vector<Vec3>& current, double total) {
  const Domain& domain = conductor.domain();
  const Topology& topology = domain.topology;
  SignedSets walls = free_potentials(domain);
  std::vector<double> inflow(domain.mesh.nodes.size());
  for (const int face : terminals) {
    const auto [wall, sign] = walls.find(topology.faces[face][0]);
    inflow[wall] += sign * current[conductor.cell_of(topology.face_tets[face][0])].dot(
                               area_vector(domain.mesh, topology, face));
  }
  return std::ranges::all_of(inflow, [&](double rest) { return std::abs(rest) < 1e-6 * total; });
}

/// A coil that lies along a plane of normal flux has part of its section beyond it.
double meshed_share_of_section(const Domain& domain, const Cut& cut) {
  std::set<int> crossed;
  for (const int face : cut.outer_faces) {
    if (domain.kind(face) == FaceKind::normal_flux) crossed.insert(domain.plane_of(face));
  }
  Symmetry part;
  for (const int plane : crossed) {
    if (plane >= 0) part.planes.push_back(domain.symmetry.planes[plane]);
  }
  return 1.0 / static_cast<double>(part.images().size());
}

class CoilTracer {
 public:
  CoilTracer(const Domain& domain, const Curvature& curvature, const CoilSpec& spec,
             std::vector<int> tets)
      : domain_(domain), mesh_(domain.mesh), spec_(spec), tets_(std::move(tets)) {
    if (tets_.empty() || !(spec.turns > 0) || !(spec.along.norm() > 0)) {
      throw InputError(spec.place, "a coil needs regions, turns above 0, and a direction `along`");
    }
    find_start();
    for (const int tet : tets_)
      bent_.push_back(piola_map(curvature.stretch(tet, quadrature_points(1)[0]), Conserved::flux));
  }

  Coil trace() {
    // A loop that closes by itself is taken as such, even if it leans on a side or a wall.
    bool against_its_image = false;
    for (const auto& [route, through_sides] : {std::pair{CoilRoute::closed, false},
                                               {CoilRoute::through_symmetry, true},
                                               {CoilRoute::wall_to_wall, true},
                                               {CoilRoute::wall_to_wall, false}}) {
      if (route == CoilRoute::through_symmetry && domain_.symmetry.sectors == 1) continue;
      if (route == CoilRoute::wall_to_wall && !through_sides && !against_its_image) continue;
      const CoilCells conductor(domain_, tets_, route, through_sides);
      conduction_.reset();
      const std::vector<int> reached = conductor.reachable_from(start_);
      if (reached.size() < tets_.size()) {
        if (route != CoilRoute::closed) refuse_loose_piece(reached);
        continue;
      }
      if (is_opposed(cut_across(conductor, spec_.along.normalized()))) {
        against_its_image = true;
        continue;
      }
      for (const Vec3& normal : section_normals(spec_.along.normalized())) {
        if (std::optional<Coil> coil = drive_across(conductor, normal)) return *std::move(coil);
      }
    }
    refuse_without_path();
  }

 private:
  [[nodiscard]] Vec3 centre(int cell) const { return mesh_.centre(mesh_.tets[tets_[cell]]); }

  void find_start() {
    const std::vector<int> here = domain_.locator.tets_at(spec_.at);
    for (const int tet : here) {
      const auto found = std::ranges::lower_bound(tets_, tet);
      if (found == tets_.end() || *found != tet) continue;
      start_ = static_cast<int>(found - tets_.begin());
      return;
    }
    const int nearest = *std::ranges::min_element(tets_, {}, [&](int tet) {
      return (mesh_.centre(mesh_.tets[tet]) - spec_.at).squaredNorm();
    });
    throw InputError(
        spec_.place,
        fmt::format("at = {} is {}, not in the coil; a point inside it is {}",
                    mesh_.describe(spec_.at),
                    here.empty() ? "outside the mesh" : "in " + mesh_.region_of(here[0]),
                    mesh_.describe(mesh_.centre(mesh_.tets[nearest]))));
  }

  [[nodiscard]] Cut cut_across(const CoilCells& conductor, const Vec3& normal) const {
    // Slightly off the cell's centre, so that no node of a regular mesh lies in the plane.
    const Vec3 corner = mesh_.nodes[mesh_.tets[tets_[start_]][0]];
    return cut_coil(conductor, start_, centre(start_) + 0.0137 * (corner - centre(start_)), normal);
  }

  /// A coil that fills the sector makes one ring with its images, unless their current is reversed.
  /// Then they lie side by side, and are insulated from each other.
  [[nodiscard]] bool is_opposed(const Cut& cut) const {
    return cut.meets_itself && domain_.symmetry.kind != SymmetryKind::periodic;
  }

  std::optional<Coil> drive_across(const CoilCells& conductor, const Vec3& normal) {
    const Cut cut = cut_across(conductor, normal);
    if (is_opposed(cut)) return std::nullopt;
    const std::vector<int> terminals = find_terminals(conductor, cut);
    if (!conduction_ || terminals != terminals_) {
      conduction_ = std::make_unique<Conduction>(conductor, terminals);
      terminals_ = terminals;
    }
    Conduction& conduction = *conduction_;
    std::vector<Vec3> current =
        conduction.solve(std::vector<double>(tets_.size(), 1), cut.gradient);
    const double conductance = conduction.dot(current, cut.gradient);
    if (conductance < 1e-9 * conduction.dot(cut.gradient, cut.gradient)) return std::nullopt;

    current = spread_evenly(conduction, cut, bent_, std::move(current));
    const double total = conduction.dot(current, cut.gradient);
    double densest = 0;
    for (const Vec3& density : current) densest = std::max(densest, density.norm());
    flow_at_start_ = current[start_] / densest;
    const double alignment = current[start_].normalized().dot(spec_.along.normalized());
    if (flow_at_start_->norm() < 1e-3 || std::abs(alignment) < least_alignment) return std::nullopt;
    if (!returns_through_walls(conductor, terminals, current, total)) {
      throw InputError(spec_.place,
                       "the coil ends on two outer surfaces that do not touch, so its current has "
                       "no way back; mesh the return conductor too");
    }
    const double turns = spec_.turns * meshed_share_of_section(domain_, cut);
    Coil coil{.current = {tets_, std::move(current)},
              .route = conductor.route(),
              .count = domain_.copies()};
    for (std::size_t cell = 0; cell < tets_.size(); ++cell) {
      Vec3& density = coil.current.values[cell];
      density *= std::copysign(turns / total, alignment);
      coil.wire_length += domain_.copies() * conduction.volumes()[cell] * density.norm();
    }
    coil.direction = coil.current.values[start_].normalized();
    coil.section = spec_.turns / coil.current.values[start_].norm();
    return coil;
  }

  void refuse_loose_piece(std::vector<int> reached) const {
    std::ranges::sort(reached);
    int cell = 0;
    while (cell < std::ssize(reached) && reached[cell] == cell) ++cell;
    throw InputError(spec_.place,
                     fmt::format("the piece of {} at {} is not joined to the rest of the coil, and "
                                 "would carry no current; give each separate coil a group and a "
                                 "[[winding.coil]] of its own",
                                 mesh_.region_of(tets_[cell]), mesh_.describe(centre(cell))));
  }

  [[noreturn]] void refuse_without_path() const {
    if (flow_at_start_ && flow_at_start_->norm() < 1e-3) {
      throw InputError(spec_.place, fmt::format("no current passes at = {}, a dead end of the "
                                                "coil; choose a point on its way",
                                                mesh_.describe(spec_.at)));
    }
    if (flow_at_start_) {
      const Vec3 way = flow_at_start_->normalized();
      throw InputError(spec_.place,
                       fmt::format("`along` points across the coil, which at {} runs along "
                                   "[{:.2f}, {:.2f}, {:.2f}]; give that direction or its opposite",
                                   mesh_.describe(spec_.at), way.x(), way.y(), way.z()));
    }
    const CoilCells conductor(domain_, tets_, CoilRoute::wall_to_wall, true);
    const int first_end = conductor.reachable_from(start_).back();
    const int second_end = conductor.reachable_from(first_end).back();
    throw InputError(
        spec_.place,
        fmt::format("current finds no way through the coil: it neither closes nor has both ends on "
                    "a boundary that no flux crosses. It ends near {} and {}; add the missing "
                    "regions or close the gap, and check that `along` follows the wire",
                    mesh_.describe(centre(first_end)), mesh_.describe(centre(second_end))));
  }

  const Domain& domain_;
  const Mesh& mesh_;
  const CoilSpec& spec_;
  std::vector<int> tets_;
  std::vector<Mat3> bent_;
  int start_ = 0;
  std::optional<Vec3> flow_at_start_;  // of the last path found, relative to its densest place
  // The solver of the last attempt, which most of the next ones can use again.
  std::unique_ptr<Conduction> conduction_;
  std::vector<int> terminals_;
};

}  // namespace

Coil trace_coil(const Domain& domain, const CoilSpec& spec, const Curvature& curvature) {
  return trace_coil(domain, spec, curvature, domain.mesh.tets_in(spec.regions));
}

Coil trace_coil(const Domain& domain, const CoilSpec& spec, const Curvature& curvature,
                std::vector<int> tets) {
  return CoilTracer(domain, curvature, spec, std::move(tets)).trace();
}

}  // namespace fluxlink::fe
