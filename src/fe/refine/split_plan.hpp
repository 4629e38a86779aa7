#pragma once

#include "fe/refine/split_mesh.hpp"

namespace fluxlink::fe {

/// What a solution at order 2 has wrong in one tetrahedron.
struct ElementError {
  double amount = 0;
  /// t' variation t is the square of the field's change along an edge t, in any unit.
  Mat3 variation = Mat3::Zero();
};

/// Splits edges of an unsplit mesh, always the one that should take most error
/// away for the elements that it adds. It ends when `share` of the error should be left, or the
/// mesh has `most` elements.
void split_where_it_pays(SplitMesh& mesh, std::span<const ElementError> errors, double share,
                         std::size_t most);

}  // namespace fluxlink::fe
