#include "models/machine_tables.hpp"
#include "models/probes.hpp"

namespace fluxlink::io {

fe::MeshSource read_mesh_source(Table table) {
  table.allow({"file", "unit", "parameters", "check_size", "check_holes"});
  const fe::LengthUnit unit = read_unit(table);
  fe::MeshSource source{.file = table.path("file"),
                        .unit = unit,
                        .place = table.place("file"),
                        .check_size = table.boolean("check_size", true),
                        .check_holes = table.boolean("check_holes", true)};
  if (!table.has("parameters")) return source;
  Table parameters = table.table("parameters");
  for (const std::string& name : parameters.keys()) {
    source.parameters.push_back({name, parameters.number(name), parameters.place(name)});
  }
  return source;
}

}  // namespace fluxlink::io
