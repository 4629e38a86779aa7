#pragma once

#include "fe/linear/set_numbers.hpp"
#include "fe/motion/rotor.hpp"

namespace fluxlink::fe {

enum class Gauge { tree, none };

struct EdgeNumbering {
  std::vector<Dof> dofs;  ///< by edge
  int unknowns = 0;
  /// By edge. Any multiple of each may be added to a field on the edges.
  std::vector<Eigen::VectorXd> extras;
};

/// Gives an unknown to each edge that is not on a wall, not the image of another, and not in the
/// gauge tree. In lock-step the tree spans the sliding surface before it leaves it, so it is a tree
/// at every station of the rotor.
EdgeNumbering number_edges(const Domain& domain, const Rotor& rotor, Gauge gauge);

/// The same for a field strength H, which is 0 along surfaces of normal flux. On the sliding
/// surface it is alike on all faces that can meet, so one such field fits every station. On a
/// seam it is 0, but for the sheets' own fields, which are the extras.
EdgeNumbering number_edges_for_strength(const Domain& domain, const Rotor& rotor);

/// An unknown for each set that is not held at zero.
EdgeNumbering number_sets(SignedSets sets);

/// The image with the sign that H and its potential take. A mirror reverses them against A.
FaceImage for_strength(const Domain& domain, FaceImage image);

/// The values at the nodes of a function whose gradient may be added to A: it has the machine's
/// symmetry, and is level on each wall, across seams too.
SignedSets free_potentials(const Domain& domain);

/// Where a face's edges land in its image, each with the sign that the line integral of A takes.
struct EdgeImage {
  int from;
  int to;
  int sign;
};
std::array<EdgeImage, 3> edge_images(const Topology& topology, const FaceImage& image);

}  // namespace fluxlink::fe
