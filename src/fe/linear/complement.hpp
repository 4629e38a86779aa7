#pragma once

#include "fe/linear/compact_factor.hpp"
#include "fe/linear/joint.hpp"

namespace fluxlink::fe {

/// The lower half of F (B G^-1 B' + E) F', for the matrix G that the factor holds, rounding and
/// all. B and E may hold the samples of both sides, one set after the other.
Eigen::MatrixXd complement_of(const CompactFactor& factor, const SparseMatrix& samples,
                              const SparseMatrix& give, std::span<const Joint::Band> bands);

}  // namespace fluxlink::fe
