#pragma once

#include "fe/machine.hpp"

namespace fluxlink::io {

/// What was understood of a machine, for a person to check before solving.
std::string describe_machine(const fe::Machine& machine);

}  // namespace fluxlink::io
