#pragma once

#include "core/field_model.hpp"

namespace fluxlink::fe {

class Machine;

/// The finite elements behind the field-model interface.
class FiniteElementModel : public FieldModel {
 public:
  explicit FiniteElementModel(std::shared_ptr<const Machine> machine)
      : machine_(std::move(machine)) {}

  [[nodiscard]] const MachineInfo& info() const override;
  [[nodiscard]] std::unique_ptr<FieldSession> open_session() const override;

 private:
  std::shared_ptr<const Machine> machine_;
};

}  // namespace fluxlink::fe
