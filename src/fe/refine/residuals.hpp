#pragma once

#include "fe/machine/machine.hpp"

namespace fluxlink::fe {

/// At the quadrature points of order 2: H in every tetrahedron, and J in the conductors' cells.
struct FieldAndCurrent {
  std::vector<Vec3> h;
  std::vector<Vec3> j;
};

/// The gradient of a field in one tetrahedron, from its values at the quadrature points.
Mat3 slope_of(std::span<const Vec3> at_points, const TetGeometry& geometry);

/// By tetrahedron.
struct Residual {
  Eigen::ArrayXd roots;                     ///< of about the energy of the error that it causes
  std::vector<Eigen::Matrix3f> variations;  ///< as in ElementError, with a trace of 1
};

/// Measures how far a solution of one step in time is from Ampere's law, and from keeping its
/// charge. The machine has conductors, is of order 2, and must outlive it.
class Residuals {
 public:
  explicit Residuals(const Machine& machine);

  /// With dH/dB in each tetrahedron, and the step's gain.
  [[nodiscard]] Residual of(const FieldAndCurrent& field, const Eigen::ArrayXd& reluctivities,
                            double gain) const;

 private:
  struct Side {
    int tet = -1;  ///< -1 beyond the mesh
    std::array<int, 3> corners{};
    double depth = 1;
  };
  struct Face {
    std::array<Side, 2> sides;
    std::array<Vec3, 3> normals;  ///< at its points
    double area = 0;
    bool holds_field = true;    ///< the tangential H should be the same on both sides
    bool holds_current = true;  ///< and the normal J
  };

  [[nodiscard]] Face describe(int face) const;
  [[nodiscard]] double conductivity(int tet) const;
  [[nodiscard]] std::span<const Vec3> current_in(const FieldAndCurrent& field, int tet) const;

  const Machine& machine_;
  const ConductorCells& cells_;
  std::vector<Face> faces_;
};

}  // namespace fluxlink::fe
