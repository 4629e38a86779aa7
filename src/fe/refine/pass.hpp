#pragma once

#include "fe/machine/machine.hpp"
#include "fe/probe/field_probe.hpp"
#include "fe/refine/split_plan.hpp"

namespace fluxlink::fe {

/// A machine that has been solved at order 2, to find where its mesh is too coarse. A rotor turns
/// on the free interface, which any mesh allows.
class Pass {
 public:
  virtual ~Pass() = default;
  Pass(const Pass&) = delete;
  Pass& operator=(const Pass&) = delete;

  /// In the vector formulation.
  [[nodiscard]] const Machine& machine() const { return *machine_; }
  /// Of each formulation that is solved.
  [[nodiscard]] virtual std::vector<int> unknowns() const { return {machine_->space.unknowns()}; }
  /// About the memory that a pass would take on so many elements.
  [[nodiscard]] double bytes_for(std::size_t tets) const;
  /// With all its curves.
  [[nodiscard]] Mesh mesh() const { return split(errors_, 1); }

  /// That mesh, split so that `share` of the error should be left, or into twice the elements. B at
  /// the `spots` counts with that `weight`.
  [[nodiscard]] virtual Mesh refined(double share, std::span<const Spot> spots,
                                     double weight) const = 0;
  /// What the interface needs on the mesh that is refined so.
  [[nodiscard]] double interface_refine(double share) const;

 protected:
  Pass(Mesh mesh, MachineSpec spec);

  [[nodiscard]] const std::vector<ElementError>& errors() const { return errors_; }
  void conclude(std::vector<ElementError> errors, std::size_t bytes_of_a_solve);
  [[nodiscard]] Mesh split(std::span<const ElementError> errors, double share) const;

 private:
  [[nodiscard]] virtual double interface_growth(double share) const = 0;

  std::unique_ptr<const Machine> machine_;
  std::vector<ElementError> errors_;
  std::size_t bytes_of_a_solve_ = 0;
};

}  // namespace fluxlink::fe
