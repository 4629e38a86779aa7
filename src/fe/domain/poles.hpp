#pragma once

#include "fe/domain/domain.hpp"
#include "fe/domain/regions.hpp"

namespace fluxlink::fe {

/// For a region whose magnet has `poles`. Throws an InputError if they do not have the machine's
/// symmetry, and warns if the border between two poles runs through a single magnet.
void check_poles(const Domain& domain, const RegionSpec& region, const Warn& warn);

}  // namespace fluxlink::fe
