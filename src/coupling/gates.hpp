#pragma once

#include "core/field_model.hpp"
#include "coupling/case.hpp"
#include "coupling/path.hpp"

namespace fluxlink::coupling {

/// Adds a source that drives the gate's node. It reads the rotor's angle from `path`, which the
/// caller keeps up to date. Its edges are a ten-thousandth of a period wide, and are at 0.5 V on
/// the gate's angles.
void add_gate(circuit::Circuit& circuit, const Gate& gate, const MachineInfo& machine,
              const Path& path);

}  // namespace fluxlink::coupling
