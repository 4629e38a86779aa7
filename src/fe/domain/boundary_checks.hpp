#pragma once

#include "fe/domain/domain.hpp"

// Each throws an InputError for a boundary that would give a wrong field without any other sign.

namespace fluxlink::fe {

/// A face without a neighbour is taken for a wall. Inside the mesh that would block the flux.
void check_conforming(const Domain& domain);

/// So would a face of the sector's side that found no partner.
void check_sides_paired(const Domain& domain);

/// The mesh must end on each mirror plane, and its images must not overlap it.
void check_mirror_planes(const Domain& domain);

}  // namespace fluxlink::fe
