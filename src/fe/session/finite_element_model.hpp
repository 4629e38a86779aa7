#pragma once

#include "fluxlink/field_model.hpp"

namespace fluxlink::fe {

class FieldMemory;
class Problem;
class Surveyor;

/// The finite elements behind the field-model interface.
class FiniteElementModel : public FieldModel {
 public:
  /// What becomes of a session's factors and fields when it ends. If they are handed on, results
  /// depend on earlier sessions, within the solver's tolerance.
  enum class Leftovers { freed, handed_on };

  explicit FiniteElementModel(std::shared_ptr<const Problem> machine,
                              Leftovers leftovers = Leftovers::freed);
  ~FiniteElementModel() override;

  [[nodiscard]] const MachineInfo& info() const override { return info_; }
  [[nodiscard]] std::unique_ptr<FieldSession> open_session() const override;
  [[nodiscard]] int lanes() const override;
  [[nodiscard]] MeshCheck mesh_check() const override;

 private:
  class Session;
  struct Spares;
  struct Check;
  struct Cheap;

  std::shared_ptr<const Problem> machine_;
  MachineInfo info_;
  std::unique_ptr<Spares> spares_;  // null if leftovers are freed
  std::unique_ptr<Check> check_;
  std::unique_ptr<Cheap> cheap_;
  std::unique_ptr<Surveyor> surveyor_;
  const FieldMemory* starts_ = nullptr;  // of the model that this one checks, if it does
};

/// That, or slices of it if the rotor is skewed.
std::unique_ptr<FieldModel> make_model(std::shared_ptr<const Problem> machine,
                                       FiniteElementModel::Leftovers leftovers);

}  // namespace fluxlink::fe
