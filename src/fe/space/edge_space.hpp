#pragma once

#include "fe/space/gauge.hpp"

namespace fluxlink::fe {

/// A current density that is constant in each of some tetrahedra.
struct CurrentDensity {
  std::vector<int> tets;
  std::vector<Vec3> values;
};

/// The gauged vector potential on Whitney's edge elements. The domain and the rotor must outlive
/// it.
class EdgeSpace {
 public:
  EdgeSpace(const Domain& domain, const Rotor& rotor);

  [[nodiscard]] int unknowns() const { return numbering_.unknowns; }
  /// B from the coefficients of A.
  [[nodiscard]] const ElementOperator& curl() const { return curl_; }
  /// With the rotor turned by `position` strips, from 0 to Rotor::positions - 1. The unknowns keep
  /// their numbers; only the rotor's side of the sliding surface reads other ones.
  [[nodiscard]] DofTable dofs(int position) const;
  /// Adds the integral of j . A, as a form in the coefficients of A.
  void add_load(const CurrentDensity& current, ElementLoad& load) const;

 private:
  const Domain& domain_;
  const Rotor& rotor_;
  EdgeNumbering numbering_;
  std::vector<Dof> strip_turn_;  // by edge: the edge that it meets a strip on; sign 0 if none
  ElementOperator curl_;
};

}  // namespace fluxlink::fe
