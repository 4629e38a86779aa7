#pragma once

#include <numeric>

#include "fe/machine/machine.hpp"
#include "fe/mesh/mesh_source.hpp"
#include "support/support.hpp"

namespace fluxlink::test {

/// A mesh and a description that a test may still change.
struct Rig {
  fe::Mesh mesh;
  fe::MachineSpec spec;

  [[nodiscard]] fe::Machine build() const { return {mesh, spec}; }
  [[nodiscard]] std::string refused() const;
};

fe::Mesh data_mesh(const std::string& geo, const std::vector<fe::GeoParameter>& parameters = {});
/// From a script in mm, which gets the OpenCASCADE factory.
fe::Mesh script_mesh(const std::string& script);

/// An example's machine file with --set arguments.
Rig example(const std::string& machine_file, const std::vector<std::string>& overrides = {});
Rig claw_pole(double refine);
/// tests/data/salient_quarter.geo, antiperiodic.
Rig salient_quarter();

/// Without its curves, which a mesh that is replicated loses too.
inline Rig straight(Rig rig) {
  rig.mesh.bulges.reset();
  return rig;
}

/// `at` is in mm.
fe::CoilSpec coil(const std::string& region, double turns, const fe::Vec3& at,
                  const fe::Vec3& along);
fe::RegionSpec air(const std::string& region);
fe::RegionSpec iron(const std::string& region, double relative_permeability);
/// The alternator's stator steel.
fe::RegionSpec steel(const std::string& region);

/// The mesh with its first images under the symmetry joined on. The groups in `kept_apart` get the
/// number of their copy after their name.
fe::Mesh replicate(const fe::Mesh& mesh, const fe::Symmetry& symmetry, int copies,
                   const std::vector<std::string>& kept_apart = {});

Linearization solve(const fe::Machine& machine, double degrees,
                    const std::vector<double>& currents);

/// In cubic metres, with the shapes that its elements have.
double curved_volume(const fe::Machine& machine, const std::string& region);

double largest(std::span<const double> values);
double largest_difference(std::span<const double> first, std::span<const double> second);

inline double coenergy(const Linearization& field, const std::vector<double>& currents) {
  return std::inner_product(currents.begin(), currents.end(), field.flux.begin(), -field.energy);
}

}  // namespace fluxlink::test
