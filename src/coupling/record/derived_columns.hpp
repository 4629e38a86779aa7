#pragma once

#include "coupling/case/case.hpp"
#include "coupling/case/sample.hpp"

namespace fluxlink::coupling {

/// The waveforms that follow from the windings': each one's voltage, and for three phases their
/// line voltages and their d and q values. The machine must outlive it.
class DerivedColumns {
 public:
  DerivedColumns(const Case& settings, const MachineInfo& machine);

  [[nodiscard]] std::vector<std::string> names() const;
  void append(const Sample& sample, std::vector<double>& row) const;

 private:
  const MachineInfo& machine_;
  std::optional<DqFrame> frame_;
  bool has_lines_ = false;  // in delta, those are the phases' own
};

/// Whether a column is one of those.
bool is_derived_column(std::string_view name);

}  // namespace fluxlink::coupling
