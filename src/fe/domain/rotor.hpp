#pragma once

#include "fe/domain/domain.hpp"

namespace fluxlink::fe {

/// The part of a domain that turns about z in lock-step: by whole strips of the sliding surface,
/// so that the mesh conforms at every position. Its elements keep their own frame.
struct Rotor {
  std::vector<bool> holds;  ///< by tetrahedron; all false if the machine has no rotor
  /// Every face of the sliding surface, and the face that it meets after a turn of one strip.
  std::vector<FaceImage> strip_turn;
  double strip_angle = 0;
  /// After this many strips the faces meet as they did at first.
  int positions = 1;

  [[nodiscard]] bool exists() const { return !strip_turn.empty(); }
  /// The turn that takes a tetrahedron from where it was meshed to where it stands.
  [[nodiscard]] Mat3 placement(int tet, double angle) const {
    return rotation_about_z(holds[tet] ? angle : 0);
  }
};

/// Finds the sliding surface around the regions, and its strips. No regions give no rotor.
Rotor find_rotor(const Domain& domain, const std::vector<GroupName>& regions);

}  // namespace fluxlink::fe
