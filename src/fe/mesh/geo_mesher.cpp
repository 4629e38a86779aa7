#include "fe/mesh/geo_mesher.hpp"

#include <fmt/core.h>
#include <gmsh.h>

#include <algorithm>
#include <charconv>
#include <clocale>
#include <mutex>

#include "core/files.hpp"
#include "core/text.hpp"
#include "fe/mesh/msh_reader.hpp"

namespace fluxlink::fe {
namespace fs = std::filesystem;
namespace {

/// Gmsh is global to the process and not thread-safe, and it changes the locale.
class GmshSession {
 public:
  GmshSession() : lock_(mutex()), locale_(std::setlocale(LC_ALL, nullptr)) {
    gmsh::initialize(0, nullptr, false);
    gmsh::option::setNumber("General.Terminal", 0);
    // With the default of 2, an error while meshing a surface ends the process.
    gmsh::option::setNumber("General.AbortOnError", 1);
    gmsh::option::setNumber("General.NumThreads", 1);
    gmsh::logger::start();
  }
  ~GmshSession() {
    gmsh::logger::stop();
    gmsh::clear();
    gmsh::finalize();
    std::setlocale(LC_ALL, locale_.c_str());
  }
  GmshSession(const GmshSession&) = delete;
  GmshSession& operator=(const GmshSession&) = delete;

 private:
  static std::mutex& mutex() {
    static std::mutex shared;
    return shared;
  }

  std::lock_guard<std::mutex> lock_;
  std::string locale_;
};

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

void throw_first_error(const fs::path& geo) {
  std::vector<std::string> log;
  gmsh::logger::get(log);
  constexpr std::string_view marker = "Error: ";
  for (const std::string& line : log) {
    if (line.starts_with(marker)) throw script_error(geo, line.substr(marker.size()));
  }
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

void check_parameters_held(const fs::path& geo, const std::vector<GeoParameter>& parameters) {
  for (const GeoParameter& parameter : parameters) {
    std::vector<double> held;
    gmsh::onelab::getNumber("fluxlink/" + parameter.name, held);
    if (held.size() == 1 && held[0] == parameter.value) continue;
    throw InputError(parameter.place,
                     fmt::format("{0} gives {1} a value of its own; declare it there as "
                                 "DefineConstant[{1} = ...]; so that it can be set",
                                 geo.string(), parameter.name));
  }
}

}  // namespace

std::string run_gmsh(const fs::path& geo, const std::vector<GeoParameter>& parameters) {
  const TemporaryFolder folder;
  const fs::path wrapper = folder.path() / "wrapper.geo";
  const fs::path output = folder.path() / "mesh.msh";
  write_file(wrapper, wrapper_script(geo, parameters));
  const GmshSession session;
  try {
    gmsh::open(wrapper.string());
    throw_first_error(geo);
    check_parameters_held(geo, parameters);
    std::vector<int> solid_types;
    gmsh::model::mesh::getElementTypes(solid_types, 3);
    if (solid_types.empty()) gmsh::model::mesh::generate(3);
    throw_first_error(geo);
    gmsh::option::setNumber("Mesh.Binary", 1);
    gmsh::option::setNumber("Mesh.MshFileVersion", 4.1);
    gmsh::option::setNumber("Mesh.SaveAll", 1);  // so that a volume in no group is noticed
    gmsh::write(output.string());
    throw_first_error(geo);
  } catch (const std::string& message) {
    throw script_error(geo, message);
  }
  return read_bytes(output, max_mesh_bytes);
}

std::string gmsh_version() {
  return fmt::format("{}.{}.{}", GMSH_API_VERSION_MAJOR, GMSH_API_VERSION_MINOR,
                     GMSH_API_VERSION_PATCH);
}

}  // namespace fluxlink::fe
