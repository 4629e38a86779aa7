#pragma once

#include "core/field_model.hpp"
#include "coupling/case.hpp"

namespace fluxlink::coupling {

/// The case's feeds in the order of the machine's windings. Throws an InputError unless every
/// winding has exactly one.
std::vector<WindingFeed> match_feeds(const Case& run, const MachineInfo& machine);

}  // namespace fluxlink::coupling
