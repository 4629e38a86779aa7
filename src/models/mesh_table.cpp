#include "models/machine_tables.hpp"
#include "models/probes.hpp"

namespace fluxlink::io {

fe::MeshSource read_mesh_source(Table table) {
  table.allow({"file", "unit", "parameters", "check_size", "check_holes"});
  const fe::LengthUnit unit = read_unit(table);
  const std::vector<std::filesystem::path> files = table.paths("file");
  return {.file = files[0],
          .unit = unit,
          .place = table.place("file"),
          .check_size = table.boolean("check_size", true),
          .check_holes = table.boolean("check_holes", true),
          .more_files = {files.begin() + 1, files.end()}};
}

}  // namespace fluxlink::io
