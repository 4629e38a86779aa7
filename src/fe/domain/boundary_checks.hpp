#pragma once

#include "fe/domain/domain.hpp"

// Each throws an InputError for a boundary that would give a wrong field without any other sign.

namespace fluxlink::fe {

/// A face without a neighbour is taken for a wall. Inside the mesh that would block the flux.
void check_conforming(const Domain& domain);

/// A point in front of an outer face.
Vec3 just_outside(const Domain& domain, int face);

/// Whether the next sector's copy of a face's own part lies in front of it.
bool runs_into_next_sector(const Domain& domain, int face);

/// Such a face must have been found to be on a side.
void check_sides_paired(const Domain& domain);

/// The mesh must end on each mirror plane, and its images must not overlap it.
void check_mirror_planes(const Domain& domain);

// No flux crosses an outer face, so a volume that was not meshed acts as a perfect barrier.

/// Throws an InputError for a cavity that is closed in the whole machine, and warns of a slit, and
/// of a volume that the file lists with no elements. A hole is meant if flux crosses one of its
/// faces at right angles, or if one is in the `joined` surfaces.
void check_holes(const Domain& domain, const std::vector<GroupName>& joined, const Warn& warn);

}  // namespace fluxlink::fe
