#pragma once

#include <filesystem>

#include "fe/snapshot.hpp"

namespace fluxlink::io {

/// Writes the meshed sector, in metres and with the rotor where it stands, with B, the current
/// density J and the region's group number in each cell. A name that ends in .vtk gets VTK's legacy
/// format and any other its XML one, since ParaView goes by the name.
void write_vtk(const std::filesystem::path& file, const fe::Snapshot& snapshot);

}  // namespace fluxlink::io
