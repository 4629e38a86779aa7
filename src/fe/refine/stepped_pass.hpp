#pragma once

#include "fe/refine/pass.hpp"

namespace fluxlink::fe {

/// A machine with conductors, taken through some steps in time.
class SteppedPass : public Pass {
 public:
  /// They start from the static field. The first `lead` of them only lead up to those that count.
  struct Steps {
    std::vector<OperatingPoint> points;
    std::size_t lead = 1;
  };

  /// If it `may_layer` and a skin is too thin for the mesh, the refined one has skin layers in
  /// place of splits.
  SteppedPass(Mesh mesh, MachineSpec spec, std::span<const Steps> runs, bool may_layer);

  /// By run and step.
  [[nodiscard]] const std::vector<std::vector<Linearization>>& fields() const { return fields_; }
  /// Of its residuals. Only the ratio of two meshes' tells something.
  [[nodiscard]] double size() const { return size_; }

  [[nodiscard]] Mesh refined(double share, std::span<const Spot> spots,
                             double weight) const override;

 private:
  [[nodiscard]] double interface_growth(double share) const override;

  std::vector<std::vector<Linearization>> fields_;
  double size_ = 0;
  double skin_frequency_ = 0;
};

}  // namespace fluxlink::fe
