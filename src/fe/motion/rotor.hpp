#pragma once

#include <memory>

#include "fe/motion/rotor_spec.hpp"
#include "fe/motion/sliding_interface.hpp"

namespace fluxlink::fe {

/// The part of a domain that turns about z. Its elements keep their own frame.
struct Rotor {
  std::vector<bool> holds;  ///< by tetrahedron; all false if the machine has no rotor
  std::vector<int> faces;   ///< of the sliding surface, ascending; of both sides, if it has two
  std::unique_ptr<const SlidingInterface> sliding;  ///< with no rotor, it has one station

  [[nodiscard]] bool exists() const { return !faces.empty(); }
  /// The turn that takes a tetrahedron from where it was meshed to where it stands.
  [[nodiscard]] Mat3 placement(int tet, double angle) const {
    return rotation_about_z(holds[tet] ? angle : 0);
  }
};

/// The mesh in one piece if the rotor is to turn in lock-step, and else in two.
std::unique_ptr<const Domain> make_domain(Mesh mesh, const Symmetry& symmetry,
                                          const std::vector<GroupName>& normal_flux,
                                          const RotorSpec& rotor);

/// Finds the sliding surface around the regions. With `differences`, E is a difference of flux.
Rotor find_rotor(const Domain& domain, const std::vector<GroupName>& regions, bool differences);

}  // namespace fluxlink::fe
