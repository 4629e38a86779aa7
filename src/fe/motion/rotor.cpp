#include "fe/motion/rotor.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "fe/domain/sheets.hpp"
#include "fe/motion/free_interface.hpp"
#include "fe/motion/lock_step.hpp"

namespace fluxlink::fe {
namespace {

std::vector<bool> held_by(const Mesh& mesh, const std::vector<GroupName>& regions) {
  std::vector<bool> holds(mesh.tets.size());
  for (const int tet : mesh.tets_in(regions)) holds[tet] = true;
  return holds;
}

std::unique_ptr<const Domain> for_lock_step(Mesh mesh, const Symmetry& symmetry,
                                            const std::vector<GroupName>& normal_flux,
                                            const std::vector<GroupName>& regions) {
  auto domain = std::make_unique<const Domain>(std::move(mesh), symmetry, normal_flux);
  if (domain->has_seams()) {
    throw InputError(regions[0].place,
                     "lock-step needs the same mesh on both sides of the sector; remove "
                     "rotor.interface, or match them as examples/common/sector.geo does");
  }
  find_rotor(*domain, regions, false);
  return domain;
}

}  // namespace

std::unique_ptr<const Domain> make_domain(Mesh mesh, const Symmetry& symmetry,
                                          const std::vector<GroupName>& normal_flux,
                                          const RotorSpec& rotor) {
  std::vector<bool> turns = held_by(mesh, rotor.regions);
  if (std::ranges::count(turns, true) == 0 || std::ranges::count(turns, false) == 0)
    return std::make_unique<const Domain>(std::move(mesh), symmetry, normal_flux);
  if (rotor.interface == InterfaceKind::lock_step)
    return for_lock_step(std::move(mesh), symmetry, normal_flux, rotor.regions);
  Mesh in_two = parted(mesh, turns);
  if (rotor.interface == InterfaceKind::automatic && in_two.nodes.size() > mesh.nodes.size()) {
    try {
      return for_lock_step(std::move(mesh), symmetry, normal_flux, rotor.regions);
    } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): a real fault is found again
    }
  }
  return std::make_unique<const Domain>(
      std::move(in_two), symmetry, normal_flux,
      Parting{std::move(turns), rotor.regions[0].place, rotor.interface_refine});
}

Rotor find_rotor(const Domain& domain, const std::vector<GroupName>& regions, bool differences) {
  const Mesh& mesh = domain.mesh;
  const Topology& topology = domain.topology;
  Rotor rotor{.holds = held_by(mesh, regions), .faces = domain.faces_of(FaceKind::sliding)};
  const Place place = regions.empty() ? Place{} : regions[0].place;

  for (int face = 0; face < std::ssize(topology.faces); ++face) {
    const int tet = topology.face_tets[face][0];
    const auto beyond = domain.neighbour(tet, face);
    if (!beyond || rotor.holds[tet] == rotor.holds[beyond->tet]) continue;
    if (beyond->power != 0) {
      throw InputError(place, fmt::format("{} and {} meet across the sector's sides, but only one "
                                          "of them turns; list both or neither",
                                          mesh.region_of(tet), mesh.region_of(beyond->tet)));
    }
    rotor.faces.push_back(face);
  }
  if (!regions.empty() && !rotor.exists()) {
    throw InputError(place,
                     "the rotor's regions meet no other region, so there is no sliding surface; "
                     "list only what turns, with the air on its side of the gap");
  }
  rotor.sliding = domain.sheets().empty() ? make_lock_step(domain, rotor.faces, differences, place)
                                          : make_free_interface(domain, differences);
  for (const MirrorPlane& plane : domain.symmetry.planes) {
    if (!rotor.exists() || plane.normal.head<2>().isZero()) continue;
    throw InputError(plane.place,
                     "a rotor would turn out of this plane; keep only a plane with axis = \"z\", "
                     "and use sectors for the rest");
  }
  return rotor;
}

}  // namespace fluxlink::fe
