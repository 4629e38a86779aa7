#pragma once

#include <filesystem>

#include "fe/body/machine_spec.hpp"

namespace fluxlink::io {

/// A resolved machine file, with its solver set to order 2 in that formulation, and a rotor on a
/// free interface that is so fine.
std::string at_order_two(const std::string& resolved, fe::Potential formulation,
                         double interface_refine);

/// Throws an InputError if write_standalone_machine() would replace a file that is not ours.
void check_standalone_folder(const std::filesystem::path& folder);

/// Writes a resolved machine file into a folder, with the text of a finished mesh in place of its
/// own and a copy of each table, so that it needs nothing outside. Returns the file.
std::filesystem::path write_standalone_machine(const std::filesystem::path& folder,
                                               const std::string& resolved, std::string_view mesh);

}  // namespace fluxlink::io
