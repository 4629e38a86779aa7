#pragma once

#include "fe/probe/bracket.hpp"
#include "fe/probe/field_probe.hpp"
#include "fe/refine/split_plan.hpp"

namespace fluxlink::fe {

/// Both formulations at order 2 on one mesh, solved at some points. It is static, and a rotor turns
/// on the free interface, which any mesh allows.
class Pass {
 public:
  /// What either formulation refuses is an InputError at `place`.
  Pass(Mesh mesh, MachineSpec spec, std::span<const OperatingPoint> points, const Place& place);

  [[nodiscard]] const Machine& machine(Potential formulation) const {
    return formulation == Potential::vector ? *vector_ : *scalar_;
  }
  /// For each point.
  [[nodiscard]] std::vector<Bracket> brackets() const;
  /// About the memory that a pass would take on so many elements.
  [[nodiscard]] double bytes_for(std::size_t tets) const;
  /// The share of the disagreement that the free interface hides from the formulations' figures.
  [[nodiscard]] double interface_share() const { return interface_share_; }

  /// What the interface needs on the mesh that is refined so.
  [[nodiscard]] double interface_refine(double share) const;
  /// The mesh with all its curves, and split so that `share` of the disagreement should be left, or
  /// into twice the elements. B at the `spots` counts with that `weight`.
  [[nodiscard]] Mesh refined(double share, std::span<const Spot> spots = {},
                             double weight = 0) const;

 private:
  std::unique_ptr<const Machine> vector_;
  std::unique_ptr<const Machine> scalar_;
  std::vector<std::array<std::unique_ptr<const Snapshot>, 2>> snapshots_;
  std::vector<ElementError> errors_;
  double interface_share_ = 0;
};

}  // namespace fluxlink::fe
