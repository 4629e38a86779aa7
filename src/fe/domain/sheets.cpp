#include "fe/domain/sheets.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace fluxlink::fe {
namespace {

/// By how much of its element's height a node may miss the surface. The air gap is at least that
/// high, so the flux is wrong by less than this.
constexpr double miss = 5e-3;

constexpr const char* how_to_coincide =
    "List every region that turns, its air too, and let that air end on a surface of revolution "
    "about z inside the gap";

class SheetFinder {
 public:
  SheetFinder(const Domain& domain, const Place& place)
      : domain_(domain),
        mesh_(domain.mesh),
        topology_(domain.topology),
        place_(place),
        faces_(domain.faces_of(FaceKind::sliding)),
        folded_(domain.symmetry.kind == SymmetryKind::mirrored) {
    for (const int face : faces_) {
      for (const int node : topology_.faces[face]) at_node_[node].push_back(face);
    }
  }

  std::vector<Sheet> find(std::vector<Link>& links) {
    refuse_one_sided();
    std::vector<bool> traced(topology_.faces.size());
    for (const int face : faces_) {
      if (!domain_.face_turns(face) || traced[face]) continue;
      mark_connected(face, traced);
      if (sheets_.empty() || !lies_on(nearest_sheet(face), face)) add_sheets(face);
    }
    for (const bool turning : {true, false}) {
      for (const int face : faces_) {
        if (domain_.face_turns(face) != turning) continue;
        Sheet& sheet = nearest_sheet(face);
        if (!lies_on(sheet, face)) refuse_off_surface(sheet, face);
        sheet.faces.push_back(face);
      }
    }
    for (Sheet& sheet : sheets_) find_ends(sheet, links);
    return std::move(sheets_);
  }

 private:
  [[nodiscard]] Meridional place_of(int node) const {
    const Meridional at = meridional(mesh_.nodes[node]);
    return {at.x(), folded_ ? std::abs(at.y()) : at.y()};
  }

  [[nodiscard]] double tolerance(int face) const {
    const int tet = topology_.face_tets[face][0];
    const double size = std::sqrt(area_vector(mesh_, topology_, face).norm());
    const Vec3 gradient = tet_geometry(mesh_, tet).gradients[topology_.local_face(tet, face)];
    // A file may hold only six digits.
    return miss * std::min(size, 1 / gradient.norm()) +
           2e-6 * mesh_.nodes[topology_.faces[face][0]].norm();
  }

  void mark_connected(int first, std::vector<bool>& traced) const {
    std::vector<int> open = {first};
    while (!open.empty()) {
      const int face = open.back();
      open.pop_back();
      for (const int node : topology_.faces[face]) {
        for (const int next : at_node_.at(node)) {
          if (!traced[next]) open.push_back(next);
          traced[next] = true;
        }
      }
    }
  }

  /// The neighbour that lies furthest along the profile, one way or the other; or -1.
  [[nodiscard]] int step_from(int node, int way) const {
    int best = -1;
    double furthest = 0;
    for (const int face : at_node_.at(node)) {
      const Vec3 normal = area_vector(mesh_, topology_, face).normalized();
      const Vec3 centre = mesh_.centre(topology_.faces[face]);
      const Meridional along(-normal.z(), normal.head<2>().dot(centre.head<2>().normalized()));
      for (const int other : topology_.faces[face]) {
        const Meridional step = meridional(mesh_.nodes[other]) - meridional(mesh_.nodes[node]);
        const double progress = way * step.dot(along);
        if (progress < std::max({furthest, step.norm() / 2, 2 * tolerance(face)})) continue;
        furthest = progress;
        best = other;
      }
    }
    return best;
  }

  /// Walks along the mesh's edges, which cannot cross a corner of the profile but at a node.
  /// Returns whether it has come round to the start.
  bool walk(int node, int way, std::vector<Meridional>& points) const {
    const Meridional start = points.back();
    const std::size_t known = points.size();
    while ((node = step_from(node, way)) >= 0 && points.size() < at_node_.size()) {
      const Meridional from = points.back();
      const Meridional to = meridional(mesh_.nodes[node]);
      const Meridional passed = from + nearest_share(from, to, start) * (to - from);
      if (points.size() > known + 1 && (passed - start).norm() < (to - from).norm() / 8) {
        points.push_back(start);
        return true;
      }
      points.push_back(to);
    }
    return false;
  }

  /// A lid need have no node on the axis. One with a hole in it is told by its rim.
  void extend_to_axis(std::vector<Meridional>& points, double tolerance) const {
    const Meridional end = points.back();
    const Meridional step = end - points[points.size() - 2];
    if (end.x() <= tolerance || end.x() > -2 * step.x()) return;
    const auto at_end = [&](const RimEdge& rim) {
      return std::ranges::all_of(topology_.edges[rim.edge], [&](int node) {
        return (meridional(mesh_.nodes[node]) - end).norm() <= tolerance;
      });
    };
    if (std::ranges::none_of(domain_.rim_of(faces_), at_end))
      points.emplace_back(end - end.x() / step.x() * step);
  }

  void add_sheets(int face) {
    const int start = topology_.faces[face][0];
    const double fine = tolerance(face);
    std::vector<Meridional> points = {meridional(mesh_.nodes[start])};
    const bool closed = walk(start, 1, points);
    if (!closed) {
      std::ranges::reverse(points);
      walk(start, -1, points);
      if (points.size() < 2) refuse_not_round(face, start, "");
      for (int end = 0; end < 2; ++end) {
        extend_to_axis(points, fine);
        std::ranges::reverse(points);
      }
    }
    if (folded_) points = upper_part(std::move(points), closed, fine);
    sheets_.push_back({.profile = Profile(points, fine / 10), .folded = folded_});
  }

  /// Of a line that is its own mirror image, or lies on one side.
  static std::vector<Meridional> upper_part(std::vector<Meridional> points, bool closed,
                                            double tolerance) {
    const auto height = [](const Meridional& point) { return point.y(); };
    if (std::ranges::max(points, {}, height).y() <= tolerance) {
      for (Meridional& point : points) point.y() = -point.y();
    }
    if (const auto lowest = std::ranges::min_element(points, {}, height);
        closed && lowest->y() < tolerance) {
      std::rotate(points.begin(), lowest, points.end() - 1);
      points.back() = points.front();
    }
    if (points.front().y() > points.back().y()) std::ranges::reverse(points);
    std::vector<Meridional> upper;
    for (std::size_t k = 0; k < points.size(); ++k) {
      if (k > 0 && std::min(points[k - 1].y(), points[k].y()) < -tolerance &&
          std::max(points[k - 1].y(), points[k].y()) > tolerance) {
        const Meridional step = points[k] - points[k - 1];
        upper.emplace_back(points[k] - points[k].y() / step.y() * step);
      }
      if (points[k].y() >= -tolerance) upper.push_back(points[k]);
    }
    return upper;
  }

  Sheet& nearest_sheet(int face) {
    return *std::ranges::min_element(sheets_, {}, [&](const Sheet& sheet) {
      return sheet.profile.foot(place_of(furthest_node(sheet, face))).distance;
    });
  }

  [[nodiscard]] int furthest_node(const Sheet& sheet, int face) const {
    return std::ranges::max(topology_.faces[face], {}, [&](int node) {
      const Profile::Foot foot = sheet.profile.foot(place_of(node));
      return foot.distance - foot.bulge;
    });
  }

  [[nodiscard]] bool lies_on(const Sheet& sheet, int face) const {
    const Profile::Foot foot = sheet.profile.foot(place_of(furthest_node(sheet, face)));
    return foot.distance <= foot.bulge + tolerance(face);
  }

  /// Each side's faces must end only on the sector's sides and at the ends of the profile.
  void find_ends(Sheet& sheet, std::vector<Link>& links) const {
    const Profile& profile = sheet.profile;
    const std::array<Meridional, 2> ends = {profile.at(0), profile.at(profile.length())};
    std::array<std::array<std::optional<RimEdge>, 2>, 2> rims;  // by end and side
    std::array<bool, 2> sides_seen = {false, false};
    for (const int face : sheet.faces) sides_seen[domain_.face_turns(face) ? 1 : 0] = true;
    if (!sides_seen[0]) refuse_uncovered(sheet.faces[0], topology_.faces[sheet.faces[0]][0]);
    for (const RimEdge& rim : domain_.rim_of(sheet.faces)) {
      if (rim.beyond != FaceKind::wall && rim.beyond != FaceKind::normal_flux) continue;
      const std::array<int, 2>& nodes = topology_.edges[rim.edge];
      const auto end = std::ranges::find_if(ends, [&](const Meridional& at) {
        return std::ranges::all_of(
            nodes, [&](int node) { return (place_of(node) - at).norm() <= tolerance(rim.face); });
      });
      if (end == ends.end()) refuse_uncovered(rim.face, nodes[0]);
      auto& known = rims[end - ends.begin()];
      for (const std::optional<RimEdge>& other : known) {
        if (!other || other->beyond == rim.beyond) continue;
        throw InputError(place_, fmt::format("the boundary changes its kind along the sliding "
                                             "surface's rim, at {}; give it one kind all the way "
                                             "around, on rotor and stator",
                                             mesh_.describe(mesh_.nodes[nodes[0]])));
      }
      known[domain_.face_turns(rim.face) ? 1 : 0] = rim;
    }
    const double fine = tolerance(sheet.faces[0]);
    for (const int end : {0, 1}) {
      const auto& [still, turning] = rims[end];
      if (still && turning) {
        links.push_back(link(*still, *turning));
        sheet.end_nodes[end] = topology_.edges[still->edge][0];
        sheet.ends[end] = links.back().normal_flux ? Sheet::End::normal_flux : Sheet::End::wall;
      } else if (const std::optional<RimEdge> alone = still ? still : turning) {
        refuse_uncovered(alone->face, topology_.edges[alone->edge][0]);
      } else {
        sheet.ends[end] = (ends[0] - ends[1]).norm() <= fine ? Sheet::End::closed
                          : ends[end].x() <= 10 * fine       ? Sheet::End::axis
                                                             : Sheet::End::fold;
      }
    }
  }

  [[nodiscard]] Link link(const RimEdge& still, const RimEdge& turning) const {
    const auto z = [&](const RimEdge& rim) {
      return mesh_.nodes[topology_.edges[rim.edge][0]].z();
    };
    return {.edges = {still.edge, turning.edge},
            .turns = {false, true},
            .normal_flux = still.beyond == FaceKind::normal_flux,
            .sign = 1,
            .strength_sign = folded_ && z(still) * z(turning) < 0 ? -1 : 1};
  }

  [[nodiscard]] std::string region(int face) const {
    return mesh_.region_of(topology_.face_tets[face][0]);
  }

  void refuse_one_sided() const {
    const auto turning =
        std::ranges::count_if(faces_, [&](int f) { return domain_.face_turns(f); });
    if (turning > 0 && turning < std::ssize(faces_)) return;
    std::array<Eigen::AlignedBox2d, 2> reach;
    for (int tet = 0; tet < std::ssize(mesh_.tets); ++tet) {
      for (const int node : mesh_.tets[tet])
        reach[domain_.turns(tet) ? 1 : 0].extend(meridional(mesh_.nodes[node]) / mesh_.unit.metres);
    }
    const auto shown = [&](const Eigen::AlignedBox2d& box) {
      return fmt::format("r from {:.5g} to {:.5g} and z from {:.5g} to {:.5g} {}", box.min().x(),
                         box.max().x(), box.min().y(), box.max().y(), mesh_.unit.name);
    };
    throw InputError(place_, fmt::format("the rotor's regions meet no other region, so there is no "
                                         "sliding surface: they fill {}, and the rest {}. {}",
                                         shown(reach[1]), shown(reach[0]), how_to_coincide));
  }

  [[noreturn]] void refuse_not_round(int face, int node, const std::string& by) const {
    throw InputError(place_,
                     fmt::format("the rotor cannot turn in {}: it would hit the stator or leave a "
                                 "void, as {} is not round where it meets the rest, at {}{}. {}",
                                 mesh_.file, region(face), mesh_.describe(mesh_.nodes[node]), by,
                                 how_to_coincide));
  }

  [[noreturn]] void refuse_off_surface(const Sheet& sheet, int face) const {
    const int node = furthest_node(sheet, face);
    const Profile::Foot foot = sheet.profile.foot(place_of(node));
    const double metres = mesh_.unit.metres;
    const std::string distance = fmt::format("{:.3g} {}", foot.distance / metres, mesh_.unit.name);
    if (domain_.face_turns(face)) refuse_not_round(face, node, ", by " + distance);
    const Meridional near = sheet.profile.at(foot.s) / metres;
    throw InputError(
        place_,
        fmt::format("the surfaces of rotor and stator do not coincide: {} ends at {}, which is {} "
                    "from the rotor's, at r = {:.6g} and z = {:.6g}; let both end on one surface "
                    "of revolution about z",
                    region(face), mesh_.describe(mesh_.nodes[node]), distance, near.x(), near.y()));
  }

  [[noreturn]] void refuse_uncovered(int face, int node) const {
    throw InputError(
        place_, fmt::format("the rotor cannot turn in {}: the surface on which {} meets the {} "
                            "breaks off at {}, and does not go all the way around z on both "
                            "sides. Check [symmetry]. {}",
                            mesh_.file, region(face), domain_.face_turns(face) ? "rest" : "rotor",
                            mesh_.describe(mesh_.nodes[node]), how_to_coincide));
  }

  const Domain& domain_;
  const Mesh& mesh_;
  const Topology& topology_;
  const Place& place_;
  std::vector<int> faces_;
  bool folded_;
  std::map<int, std::vector<int>> at_node_;  // the faces
  std::vector<Sheet> sheets_;
};

}  // namespace

std::vector<Sheet> find_sheets(const Domain& domain, const Place& place, std::vector<Link>& links) {
  return SheetFinder(domain, place).find(links);
}

}  // namespace fluxlink::fe
