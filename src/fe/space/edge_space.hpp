#pragma once

#include <functional>

#include "fe/material/material_map.hpp"
#include "fe/space/edge_functions.hpp"
#include "fe/space/gauge.hpp"
#include "fe/space/space.hpp"

namespace fluxlink::fe {

/// The vector potential on edge elements of order 1 or 2.
class EdgeSpace : public Space {
 public:
  /// `choose_gauge` is told the unknowns.
  EdgeSpace(const Domain& domain, const Curvature& curvature, const Rotor& rotor,
            const MaterialMap& materials, int order,
            const std::function<Gauge(int unknowns)>& choose_gauge);

  [[nodiscard]] int unknowns() const override { return unknowns_; }
  [[nodiscard]] bool gauged() const override { return gauge_ == Gauge::tree; }
  [[nodiscard]] const ElementOperator& op() const override { return curl_; }
  [[nodiscard]] DofTable dofs(Station station) const override;
  [[nodiscard]] const Joint& joint() const override { return joint_; }

  /// One for each edge, and at order 2 then two for each face.
  [[nodiscard]] std::vector<EdgeFunction> functions(int tet) const;
  /// Adds the integral of j . A, as a form in the coefficients of A.
  void add_current(const CellField& j, ElementLoad& load) const;

 private:
  void number(EdgeNumbering edges);
  void number_faces();
  [[nodiscard]] int face_part(int face) const;
  /// Throws an InputError if the joint leaves a field free.
  [[nodiscard]] std::vector<int> floating_unknowns(const EdgeNumbering& gauged) const;
  [[nodiscard]] Joint join(const MaterialMap& materials) const;

  const Domain& domain_;
  const Rotor& rotor_;
  Gauge gauge_;
  int unknowns_;
  int numbered_ = 0;
  // A part is an edge or, after those, a face. A face's second unknown follows its first.
  std::vector<Dof> parts_;
  std::vector<std::array<int, 3>> face_nodes_;  // in the order that the face's functions take them
  ElementOperator curl_;
  Joint joint_;
};

}  // namespace fluxlink::fe
