#pragma once

#include "fe/rigs.hpp"
#include "models/machine_file.hpp"

namespace fluxlink::test {

/// The tables of a machine file in mm, for a mesh that a test has. They start on line 3 of m.toml.
inline io::MachineFile read_tables(const std::string& tables,
                                   const std::vector<std::string>& overrides = {}) {
  const Scratch folder;
  return io::read_machine(
      folder.write("m.toml", "format = 1\nmesh = { file = \"m.msh\", unit = \"mm\" }\n" + tables),
      io::parse_overrides(overrides), no_warning);
}

inline Rig written(fe::Mesh mesh, const std::string& tables,
                   const std::vector<std::string>& overrides = {}) {
  return {std::move(mesh), read_tables(tables, overrides).spec};
}

/// A winding, with the keys of its first coil from its fifth line on.
inline std::string winding(const std::string& name, const std::string& coil) {
  return "[[winding]]\nname = \"" + name + "\"\nresistance = 1\n[[winding.coil]]\n" + coil + "\n";
}

}  // namespace fluxlink::test
