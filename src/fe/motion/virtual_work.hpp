#pragma once

#include "fe/domain/curvature.hpp"
#include "fe/linear/element_operator.hpp"
#include "fe/material/material_map.hpp"
#include "fe/motion/rotor.hpp"

namespace fluxlink::fe {

/// The work that the field does in a motion which deforms only air, at constant flux through
/// every face. With the velocity v it is the integral of B'Q B / 2, where
/// Q = (div v - grad v - grad v') / mu0. At constant MMF along every edge it is the same.
class VirtualWork {
 public:
  VirtualWork() = default;
  /// The nodes move at `shares` times the rigid `velocities`. Both are listed by node.
  VirtualWork(const Mesh& mesh, const Curvature& curvature, std::span<const double> shares,
              std::span<const Vec3> velocities);

  struct Result {
    double value;
    Eigen::VectorXd gradient;     ///< by the unknowns
    Eigen::VectorXd by_currents;  ///< with the unknowns held
  };
  [[nodiscard]] const std::vector<int>& deformed() const { return deformed_; }
  /// The share of x, from the field in those elements. That is left times `scale` Q.
  [[nodiscard]] Result evaluate(const ElementOperator& op, const DofTable& table,
                                const Eigen::VectorXd& x, std::vector<Vec3>& field,
                                double scale) const;

 private:
  std::vector<int> deformed_;
  std::vector<Mat3> forms_;  // at each of their points of order 2
};

/// The rotor's torque. The layers of air on both sides of the sliding surface shear, or the one
/// side that is air. A coil is no air, since its current would shear too; its tetrahedra ascend.
/// Throws an InputError at `place` if neither is. Along sheets nothing shears, as their joint gives
/// the torque.
VirtualWork rotor_torque(const Domain& domain, const Curvature& curvature, const Rotor& rotor,
                         const MaterialMap& materials, std::span<const int> coil_tets,
                         const Place& place);

}  // namespace fluxlink::fe
