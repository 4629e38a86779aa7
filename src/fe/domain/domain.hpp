#pragma once

#include <optional>
#include <span>

#include "fe/domain/sheet.hpp"
#include "fe/domain/symmetry.hpp"
#include "fe/mesh/locator.hpp"
#include "fe/mesh/topology.hpp"

namespace fluxlink::fe {

/// A face that a turn takes onto another, node by node. The field there is `sign` times as large.
struct FaceImage {
  int from;
  int to;
  std::array<int, 3> nodes;  ///< where the ascending nodes of `from` land
  int sign;

  /// Where these nodes of `from` land.
  [[nodiscard]] std::array<int, 3> carry(const Topology& topology,
                                         std::array<int, 3> corners) const {
    const std::array<int, 3>& own = topology.faces[from];
    for (int& node : corners) node = nodes[node == own[0] ? 0 : node == own[1] ? 1 : 2];
    return corners;
  }
};

enum class FaceKind : unsigned char {
  inner,
  wall,         ///< an outer face that no flux crosses
  normal_flux,  ///< an outer face that flux crosses at right angles
  first_side,   ///< a side of the sector, which g takes onto the second
  second_side,
  first_loose,  ///< the same, of sides whose meshes do not match
  second_loose,
  sliding,  ///< on one side of a sheet
};

/// An edge at which some outer faces end: with the last of them, and the kind of the next.
struct RimEdge {
  int edge;
  int face;
  FaceKind beyond;
};

/// A rotor that shares no node with the rest of the mesh.
struct Parting {
  std::vector<bool> turns;  ///< by tetrahedron; empty if the mesh is in one piece
  Place place;
  double refine = 1;  ///< for each of its sheets
};

/// A mesh that is known to be one conforming body, or two that meet on sheets, and how it continues
/// past its outer faces.
class Domain {
 public:
  /// Throws an InputError if volumes overlap or are not merged, the sector's sides differ in shape,
  /// or the two parts do not meet on surfaces of revolution.
  Domain(Mesh meshed, Symmetry repeated, const std::vector<GroupName>& normal_flux = {},
         Parting parting = {});
  Domain(const Domain&) = delete;
  Domain& operator=(const Domain&) = delete;

  const Mesh mesh;
  const Topology topology;
  const Locator locator;
  const Symmetry symmetry;
  const std::vector<Image> images;

  /// How many times the mesh is in the whole machine.
  [[nodiscard]] int copies() const { return static_cast<int>(images.size()); }

  [[nodiscard]] FaceKind kind(int face) const { return kinds_[face]; }
  [[nodiscard]] bool has(FaceKind kind) const;
  /// Ascending.
  [[nodiscard]] std::vector<int> faces_of(FaceKind kind) const;
  [[nodiscard]] std::vector<RimEdge> rim_of(std::span<const int> faces) const;
  /// The index of the mirror plane that a face lies on, or -1.
  [[nodiscard]] int plane_of(int face) const;
  /// From the first side to the second.
  [[nodiscard]] const std::vector<FaceImage>& side_pairs() const { return side_pairs_; }

  /// Whether it is in the second of two parts.
  [[nodiscard]] bool turns(int tet) const { return !turns_.empty() && turns_[tet]; }
  [[nodiscard]] bool face_turns(int face) const { return turns(topology.face_tets[face][0]); }
  [[nodiscard]] const std::vector<Sheet>& sheets() const { return sheets_; }
  [[nodiscard]] const std::vector<Link>& links() const { return links_; }
  /// Whether a face is on a sheet or a loose side, which multipliers join.
  [[nodiscard]] bool on_seam(int face) const { return kinds_[face] >= FaceKind::first_loose; }
  [[nodiscard]] bool has_seams() const { return !sheets_.empty() || has(FaceKind::first_loose); }

  /// What lies beyond a face in the whole machine: g^power applied to `tet`, entered by `face`.
  struct Neighbour {
    int tet;
    int face;
    int power;
  };
  [[nodiscard]] std::optional<Neighbour> neighbour(int tet, int face) const;

  /// The face of the mesh that `map` takes `face` onto, if there is one.
  [[nodiscard]] std::optional<FaceImage> image_of(int face, const Mat3& map, int sign) const;

 private:
  void pair_sides();
  void loosen_sides(bool turning);
  void open_surface(const GroupName& name);

  std::vector<bool> turns_;
  std::vector<FaceKind> kinds_;
  std::vector<FaceImage> side_pairs_;
  std::vector<int> partners_;  // by face
  std::vector<Sheet> sheets_;
  std::vector<Link> links_;
};

}  // namespace fluxlink::fe
