#pragma once

#include "fe/mesh/mesh.hpp"

namespace fluxlink::fe {

/// The meshes of several files as one, whose nodes stay apart. Groups of the same name become one
/// group. A number that stands for different groups in two files names neither of them; a group
/// that has nothing but such a number is called after its file, as "rotor_1".
Mesh join_meshes(const std::vector<Mesh>& meshes);

}  // namespace fluxlink::fe
