#pragma once

#include "fe/machine/problem.hpp"
#include "fluxlink/field_picture.hpp"

namespace fluxlink::fe {

/// Of one solve.
struct SolvedField {
  std::vector<Vec3> b;  ///< at every quadrature point, in its cell's own frame
  VectorXd x;           ///< the unknowns
};

/// Means over each cell, in its own frame.
struct CellFields {
  explicit CellFields(const Problem& machine) : b(machine.mesh.cells(), Vec3::Zero()), j(b) {}

  std::vector<Vec3> b;
  std::vector<Vec3> j;  ///< of the eddy currents
  /// Empty if nothing conducts.
  std::vector<double> loss_density;
  std::vector<double> heat;

  VectorXd x;  ///< the mean of the unknowns, which only for a section is a field

  void add(double weight, const SolvedField& field);
};

/// With the rotor at the angle, and the currents in the coils. A section is drawn as one layer of
/// tetrahedra.
FieldPicture draw(const Problem& machine, double angle, std::span<const double> currents,
                  CellFields fields);

/// The machine as it was meshed, with these values and no field.
FieldPicture draw_values(const Problem& machine, FieldPicture::Array by_cell);

/// Of a static field. `field_at` gives that of each of the angle's stops,
/// in order.
FieldPicture picture_of(const Problem& machine, double angle, std::span<const double> currents,
                        const std::function<SolvedField(Station)>& field_at);

/// The same, solved from zero.
FieldPicture picture_of(const Problem& machine, double angle, std::span<const double> currents);

}  // namespace fluxlink::fe
