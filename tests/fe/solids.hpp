#pragma once

#include <fmt/core.h>

#include "fe/rigs.hpp"
#include "models/machine_file.hpp"
#include "support/process.hpp"

namespace fluxlink::test {

inline std::string with_all_replaced(std::string text, const std::string& from,
                                     const std::string& to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
  return text;
}

/// Draws solids, and reads them with a machine file.
class Solids : public testing::Test {
 protected:
  /// A script in mm, which may call Ring for the radii r0 to r1, the degrees a0 to a1 and the
  /// heights z0 to z1, as volume v. A STEP or BREP file is exported from it.
  std::string draw(const std::string& script, const std::string& name = "solids.geo") {
    const std::string geo = folder.write("solids.geo", R"(SetFactory("OpenCASCADE");
      a0 = 0; a1 = 360;
      Macro Ring
        Cylinder(900) = {0, 0, z0, 0, 0, z1 - z0, r1, (a1 - a0) * Pi / 180};
        Cylinder(901) = {0, 0, z0, 0, 0, z1 - z0, r0};
        BooleanDifference(v) = { Volume{900}; Delete; }{ Volume{901}; Delete; };
        Rotate {{0, 0, 1}, {0, 0, 0}, a0 * Pi / 180} { Volume{v}; }
      Return
    )" + with_all_replaced(script, "Ring;", "Ring;\n") + "\n");  // Gmsh takes one call a line
    file = folder.file(name);
    if (file != geo) {
      EXPECT_EQ(run({"gmsh", "-0", geo, "-o", file}).status, 0);
    }
    return file;
  }

  /// `tables` follow the keys of [mesh], on line 6. The materials "iron" and "magnet" are given.
  Rig read(const std::string& tables, const std::vector<std::string>& overrides = {}) {
    const std::string text = fmt::format(
        "format = 1\nmaterials = {{ iron.mu_r = 1e6, magnet = {{ mu_r = 1, remanence = [1, 0, 0] "
        "}} "
        "}}\n[mesh]\nfile = '{}'\nunit = 'mm'\n{}\n",
        file, tables);
    const io::MachineFile machine =
        io::read_machine(folder.write("m.toml", text), io::parse_overrides(overrides), no_warning);
    const fe::Mesh mesh = fe::load_mesh(machine.mesh, no_warning);
    return {mesh, io::with_added_air(machine.spec, mesh)};
  }

  std::string refused(const std::string& tables, const std::vector<std::string>& overrides = {}) {
    return refusal([&] { read(tables, overrides); });
  }

  Scratch folder;
  std::string file;
};

inline double cubic_millimetres(const fe::Mesh& mesh, const std::string& region) {
  double volume = 0;
  for (const int tet : mesh.volume_group({region}).elements)
    volume += fe::tet_geometry(mesh, tet).volume;
  return volume * 1e9;
}

}  // namespace fluxlink::test
