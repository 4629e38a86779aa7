#pragma once

#include <filesystem>

#include "fe/mesh/geo_mesher.hpp"
#include "fe/mesh/mesh.hpp"

namespace fluxlink::fe {

/// An MSH file, or a .geo script with values for its constants.
struct MeshSource {
  std::filesystem::path file;
  LengthUnit unit;
  std::vector<GeoParameter> parameters;
  Place place;                                    ///< where the file is named
  bool check_size = true;                         ///< refuse a size that suggests another unit
  bool check_holes = true;                        ///< for whoever builds a machine of it
  std::vector<std::filesystem::path> more_files;  ///< finished meshes, as `file` then is
};

/// A script's mesh is kept in $FLUXLINK_CACHE, else in fluxlink/ under the user's cache folder,
/// and used again while the script, the files that it names and the parameters stay the same.
Mesh load_mesh(const MeshSource& source, const Warn& warn);

}  // namespace fluxlink::fe
