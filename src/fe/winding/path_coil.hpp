#pragma once

#include "fe/material/material_map.hpp"
#include "fe/motion/rotor.hpp"
#include "fe/winding/coil.hpp"

namespace fluxlink::fe {

/// The current of a coil that is given by its path, with all its copies and their images. Of those
/// that lie in one place, one counts. Throws an InputError that names the place where it goes
/// wrong.
Coil lay_coil(const Domain& domain, const Rotor& rotor, const CoilSpec& spec);

/// For the coils of one winding. Throws an InputError if one path is the image of another, or if
/// current that leaves by a wall has no way back.
void check_paths_together(const Domain& domain, std::span<const CoilSpec> specs,
                          std::span<const Coil> coils);

/// Warns if more than a little of the wire lies in iron, a magnet or a conductor.
void warn_of_wire_in_solids(const Mesh& mesh, const MaterialMap& materials,
                            std::span<const CoilSpec> specs, std::span<const Coil> coils,
                            const Warn& warn);

}  // namespace fluxlink::fe
