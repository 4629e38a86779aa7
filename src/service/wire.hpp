#pragma once

#include <fluxlink.hh>

#include "core/field_model.hpp"

// Between the field-model interface's values and the IDL's.

namespace fluxlink::service {

Fluxlink::Machine to_wire(const MachineInfo& machine);
Fluxlink::OperatingPoint to_wire(const OperatingPoint& point);
Fluxlink::Linearization to_wire(const Linearization& field);

MachineInfo from_wire(const Fluxlink::Machine& machine);
OperatingPoint from_wire(const Fluxlink::OperatingPoint& point);
/// Throws unless it has finite values for this many windings.
Linearization from_wire(const Fluxlink::Linearization& field, std::size_t windings);

}  // namespace fluxlink::service
