#include "fe/machine.hpp"

#include "fe/resources.hpp"

namespace fluxlink::fe {
namespace {

std::vector<GroupName> coil_regions(const MachineSpec& spec) {
  std::vector<GroupName> names;
  for (const WindingSpec& winding : spec.windings) {
    for (const CoilSpec& coil : winding.coils) {
      names.insert(names.end(), coil.regions.begin(), coil.regions.end());
    }
  }
  return names;
}

Winding build_winding(const WindingSpec& spec, const Domain& domain, const Rotor& rotor,
                      const EdgeSpace& space) {
  Winding winding;
  for (const CoilSpec& described : spec.coils) {
    const Coil& coil = winding.coils.emplace_back(trace_coil(domain, described));
    for (const int tet : coil.current.tets) {
      if (rotor.holds[tet] == rotor.holds[coil.current.tets[0]]) continue;
      throw InputError(described.place,
                       "part of this coil turns and part does not; list all of its regions under "
                       "[rotor], or none");
    }
    space.add_load(coil.current, winding.load);
  }
  return winding;
}

std::vector<Winding> build_windings(const MachineSpec& spec, const Domain& domain,
                                    const Rotor& rotor, const EdgeSpace& space) {
  if (space.unknowns() == 0) {
    throw InputError({domain.mesh.file}, "the mesh is too coarse to hold a field; refine it");
  }
  share_blas_threads(0, 1);
  std::vector<Winding> windings;
  windings.reserve(spec.windings.size());
  for (const WindingSpec& winding : spec.windings) {
    windings.push_back(build_winding(winding, domain, rotor, space));
  }
  return windings;
}

MachineInfo describe(const MachineSpec& spec, const Rotor& rotor) {
  MachineInfo info{.strip_angle = rotor.strip_angle};
  for (const WindingSpec& winding : spec.windings) {
    info.windings.push_back({winding.name, winding.resistance});
  }
  if (rotor.exists()) {
    info.period = spec.rotor.period > 0 ? spec.rotor.period
                                        : spec.symmetry.sector_angle() * spec.symmetry.repeat();
  }
  return info;
}

}  // namespace

Machine::Machine(Mesh mesh, MachineSpec described)
    : spec(std::move(described)),
      domain(std::move(mesh), spec.symmetry),
      materials(domain.mesh, spec.regions, coil_regions(spec), spec.regions_place),
      rotor(find_rotor(domain, spec.rotor.regions)),
      torque(rotor_torque(domain, rotor, materials,
                          rotor.exists() ? spec.rotor.regions[0].place : Place{})),
      space(domain, rotor),
      windings(build_windings(spec, domain, rotor, space)),
      info(describe(spec, rotor)) {}

}  // namespace fluxlink::fe
