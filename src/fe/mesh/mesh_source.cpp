#include "fe/mesh/mesh_source.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "core/files.hpp"
#include "core/system.hpp"
#include "core/text.hpp"
#include "fe/mesh/joined_meshes.hpp"
#include "fe/mesh/mesh_builder.hpp"
#include "fe/mesh/msh_reader.hpp"
#include "fe/mesh/script_inputs.hpp"

namespace fluxlink::fe {
namespace fs = std::filesystem;
namespace {

void check_parameter_names(const MeshSource& source, const ScriptInputs& inputs) {
  for (const GeoParameter& parameter : source.parameters) {
    const bool well_formed =
        !parameter.name.empty() && std::ranges::all_of(parameter.name, in_word);
    if (inputs.words.contains(parameter.name) ||
        (well_formed && (parameter.in_formula || !inputs.complete)))
      continue;
    const std::string advice =
        suggest(parameter.name, {inputs.words.begin(), inputs.words.end()}, "");
    throw InputError(
        parameter.place,
        fmt::format("{} has no constant {}{}", source.file.string(), quote(parameter.name),
                    advice[0] == ';' ? advice.substr(0, advice.find('?') + 1)
                                     : "; see its DefineConstant list"));
  }
}

std::optional<fs::path> cache_folder() {
  for (const auto& [variable, below] : {std::pair{"FLUXLINK_CACHE", ""},
                                        {"XDG_CACHE_HOME", "fluxlink"},
                                        {"HOME", ".cache/fluxlink"}}) {
    const std::string value = system::environment_variable(variable);
    if (!value.empty()) return fs::path(value) / below;
  }
  return std::nullopt;
}

Mesh mesh_script(const MeshSource& source, const Warn& warn) {
  const auto parse = [&](std::string_view bytes) {
    return parse_msh(bytes, source.file.string(), source.unit, warn);
  };
  std::string bytes;
  const auto mesh_anew = [&] {
    for (int attempt = 0;; ++attempt) {
      try {
        bytes = run_gmsh(source.file, source.parameters, attempt);
        return parse(bytes);
      } catch (const FlatElementError&) {
        if (attempt == 2) throw;
      }
    }
  };
  const ScriptInputs inputs = inputs_of(source.file, source.place);
  check_parameter_names(source, inputs);
  const std::optional<fs::path> folder = cache_folder();
  if (!folder || !inputs.complete) return mesh_anew();

  std::string key = gmsh_version() + inputs.contents;
  for (const GeoParameter& parameter : source.parameters) {
    key += fmt::format("\n{}={}", parameter.name, parameter.value);
  }
  const fs::path cached = *folder / fmt::format("{}-{:016x}.msh", source.file.stem().string(),
                                                std::hash<std::string>()(key));
  std::error_code ignored;
  const bool damaged = fs::exists(cached, ignored);  // if reading it fails
  try {
    return parse(read_bytes(cached, max_mesh_bytes));
  } catch (const InputError&) {
    Mesh mesh = mesh_anew();
    try {
      fs::create_directories(*folder);
      // Gmsh meshes a little differently each time, so of two programs that race the first wins.
      if (damaged) fs::remove(cached);
      if (!write_new_file(cached, bytes)) return parse(read_bytes(cached, max_mesh_bytes));
    } catch (const std::runtime_error& error) {
      warn(fmt::format("the mesh is not cached ({}); set FLUXLINK_CACHE to a writable folder",
                       error.what()));
    }
    return mesh;
  }
}

void check_size(const Mesh& mesh, const Place& place, const Warn& warn) {
  const double size = bounding_box(mesh).sizes().maxCoeff();
  const double least = std::min(2e-3, mesh.unit.metres * 10);
  if (size >= least && size <= 10) return;
  const std::string message = fmt::format(
      "with unit = \"{}\", {} is {:.3g} m across; if that is wrong, set unit = \"{}\", and if it "
      "is right, set check_size = false",
      mesh.unit.name, mesh.file, size,
      size > 10 ? (mesh.unit.name == "mm" ? "um" : "mm") : (mesh.unit.name == "m" ? "mm" : "m"));
  if (size < least || size > 30) throw InputError(place, message);
  warn(place.prefix(message));
}

bool is_script(const fs::path& file) {
  return lower(file.extension().string()) == ".geo";
}

Mesh read_finished(const MeshSource& source, const Warn& warn) {
  const auto unused = std::ranges::find(source.parameters, false, &GeoParameter::in_formula);
  if (unused != source.parameters.end()) {
    throw InputError(unused->place,
                     fmt::format("parameters need a .geo file, and {} is a finished mesh; remove "
                                 "them or name the script",
                                 source.file.string()));
  }
  std::vector<fs::path> files = source.more_files;
  files.insert(files.begin(), source.file);
  std::vector<Mesh> meshes;
  for (auto file = files.begin(); file != files.end(); ++file) {
    if (is_script(*file)) {
      throw InputError(source.place,
                       fmt::format("a list may hold only finished meshes, and {} is none; mesh it "
                                   "with Gmsh, or draw the whole machine in one file",
                                   file->string()));
    }
    meshes.push_back(parse_msh(read_bytes(*file, max_mesh_bytes, source.place), file->string(),
                               source.unit, warn));
    if (std::any_of(files.begin(), file, [&](auto& other) { return fs::equivalent(other, *file); }))
      throw InputError(source.place, file->string() + " is listed twice; name each mesh once");
  }
  return meshes.size() == 1 ? std::move(meshes[0]) : join_meshes(meshes);
}

Mesh read_or_mesh(const MeshSource& source, const Warn& warn) {
  return is_script(source.file) && source.more_files.empty() ? mesh_script(source, warn)
                                                             : read_finished(source, warn);
}

}  // namespace

Mesh load_mesh(const MeshSource& source, const Warn& warn) {
  Mesh mesh = read_or_mesh(source, warn);
  if (source.check_size) check_size(mesh, source.place, warn);
  return mesh;
}

}  // namespace fluxlink::fe
