#include "fe/mesh/geo_mesher.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "core/files.hpp"
#include "core/text.hpp"
#include "fe/mesh/gmsh_library.hpp"
#include "fe/mesh/msh_reader.hpp"

namespace fluxlink::fe {
namespace fs = std::filesystem;
namespace {

/// Gmsh words an error in a script as: 'FILE', line N: MESSAGE
InputError script_error(const fs::path& geo, std::string_view message) {
  Place place{geo.string()};
  constexpr std::string_view marker = "', line ";
  const std::size_t end = message.find(marker);
  if (message.starts_with('\'') && end != std::string_view::npos) {
    place.file = fs::proximate(message.substr(1, end - 1)).string();
    message.remove_prefix(end + marker.size());
    std::from_chars(message.begin(), message.end(), place.line);
    message = trim(message.substr(message.find(':') + 1));
  }
  return {place, fmt::format("Gmsh reports: {}; open the file in Gmsh and mend it", message)};
}

void throw_first_error(GmshLibrary& gmsh, const fs::path& geo) {
  if (const std::optional<std::string> message = gmsh.first_error())
    throw script_error(geo, *message);
}

/// Sets the parameters, runs the script, and has Gmsh object if the script changed one.
std::string wrapper_script(const fs::path& geo, const std::vector<GeoParameter>& parameters) {
  const std::string path = fs::absolute(geo).string();
  if (path.find_first_of("\"\n") != std::string::npos) {
    throw InputError({geo.string()}, "Gmsh cannot open a path with a quote in it; rename it");
  }
  std::string before;
  std::string after;
  for (const GeoParameter& parameter : parameters) {
    before += fmt::format("{} = {};\n", parameter.name, parameter.value);
    after += fmt::format("SetNumber(\"fluxlink/{0}\", {0});\n", parameter.name);
  }
  return fmt::format("{}Include \"{}\";\n{}", before, path, after);
}

void check_parameters_held(GmshLibrary& gmsh, const fs::path& geo,
                           const std::vector<GeoParameter>& parameters) {
  for (const GeoParameter& parameter : parameters) {
    if (gmsh.number("fluxlink/" + parameter.name) == parameter.value) continue;
    throw InputError(parameter.place,
                     fmt::format("{0} gives {1} a value of its own; declare it there as "
                                 "DefineConstant[{1} = ...]; so that it can be set",
                                 geo.string(), parameter.name));
  }
}

}  // namespace

std::string run_gmsh(const fs::path& geo, const std::vector<GeoParameter>& parameters,
                     int attempt) {
  const TemporaryFolder folder;
  const fs::path wrapper = folder.path() / "wrapper.geo";
  const fs::path output = folder.path() / "mesh.msh";
  write_file(wrapper, wrapper_script(geo, parameters));
  GmshLibrary gmsh;
  gmsh.open(wrapper.string());
  throw_first_error(gmsh, geo);
  check_parameters_held(gmsh, geo, parameters);
  if (attempt >= 1) gmsh.set_option("Mesh.OptimizeThreshold", 0.45);
  if (attempt >= 2) gmsh.set_option("Mesh.Algorithm3D", 10);  // HXT
  if (!gmsh.has_volume_elements()) gmsh.mesh_volumes();
  throw_first_error(gmsh, geo);
  gmsh.set_option("Mesh.Binary", 1);
  gmsh.set_option("Mesh.MshFileVersion", 4.1);
  gmsh.set_option("Mesh.SaveAll", 1);  // so that a volume in no group is noticed
  gmsh.write(output.string());
  throw_first_error(gmsh, geo);
  return read_bytes(output, max_mesh_bytes);
}

}  // namespace fluxlink::fe
