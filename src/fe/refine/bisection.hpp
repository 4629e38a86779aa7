#pragma once

#include "fe/refine/split_plan.hpp"

namespace fluxlink::fe {

/// The mesh as split_where_it_pays() leaves it, and split further where a curve has crushed an
/// element. The new elements fill the curved old ones, and the sides of a sector stay alike.
Mesh bisect(const Domain& domain, const Curvature& curvature, std::span<const ElementError> errors,
            double share, std::size_t most);

}  // namespace fluxlink::fe
