#include "mesher/footprint.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace fluxlink::mesher {
namespace {

/// Such a face, as where a sector is cut, is the whole section of its solid and no part of its
/// outline.
bool lies_in_a_plane_through_z(const std::vector<Vec3>& points, double tolerance) {
  const Vec3 outermost =
      std::ranges::max(points, {}, [](const Vec3& point) { return point.head<2>().norm(); });
  const Vec3 across = Vec3::UnitZ().cross(outermost).normalized();
  return std::ranges::all_of(
      points, [&](const Vec3& point) { return std::abs(across.dot(point)) < tolerance; });
}

/// The wire's own sections, and more between those that are over `spacing` apart.
std::vector<std::vector<Vec3>> sections_along(const fe::CadJob::Wire& wire, double spacing) {
  constexpr double most_on_a_leg = 100;
  std::vector<std::vector<Vec3>> all = {wire.sections.at(0)};
  for (std::size_t k = 1; k < wire.sections.size(); ++k) {
    const std::vector<Vec3>& from = wire.sections[k - 1];
    const std::vector<Vec3>& to = wire.sections[k];
    const int count =
        1 + static_cast<int>(std::min(most_on_a_leg, (to[0] - from[0]).norm() / spacing));
    for (int n = 1; n <= count; ++n) {
      std::vector<Vec3>& section = all.emplace_back(from);
      for (std::size_t point = 0; point < from.size(); ++point)
        section[point] += (to[point] - from[point]) * n / count;
    }
  }
  return all;
}

/// A cone or a dome sweeps only a line, which its edges run along.
void add_edges(const Solid& solid, const Entity& face, double tolerance, Footprints& all) {
  for (const Entity& curve : bounding({face}, 1)) {
    const std::vector<Vec3> points = points_of({curve});
    for (std::size_t k = 1; k < points.size(); ++k) {
      const Rectangle box = Rectangle(radius_and_z(points[k - 1])).extend(radius_and_z(points[k]));
      if (box.sizes().minCoeff() > tolerance) all.push_back({box, &solid});
    }
  }
}

/// Where a solid holds the axis, its faces do not show how far in it reaches.
void add_axis(const Solid& solid, double tolerance, Footprints& all) {
  const Eigen::AlignedBox3d box = box_of({solid.shape});
  const Vec3 beyond = box.sizes().z() * Vec3::UnitZ();
  const Vec3 middle = box.center().z() * Vec3::UnitZ();
  Entities pieces = common_part(line_between(middle - beyond, middle + beyond), {solid.shape});
  synchronize();
  // A sector's own edge on the axis is not among those.
  for (const Entity& edge : bounding({solid.shape}, 1)) pieces.push_back(edge);
  for (const Entity& piece : pieces) {
    Rectangle along;
    for (const Vec3& point : points_of({piece})) along.extend(radius_and_z(point));
    if (along.max().x() < tolerance)
      all.push_back({{Vec2(0, along.min().y()), Vec2(0, along.max().y())}, &solid});
  }
}

Rectangle extent_of_part(const Footprints& footprints, const Solid* solid) {
  Rectangle box;
  for (const Footprint& footprint : footprints) {
    if (footprint.solid == solid) box.extend(footprint.box);
  }
  return box;
}

/// Whether a circle about z runs through both, or along their faces.
bool both_reach(const Footprint& first, const Footprint& second, const Vec2& at) {
  const Entity circle = circle_about_z(at);
  return std::ranges::none_of(std::array{first.solid, second.solid}, [&](const Solid* solid) {
    return solid != nullptr && common_part(circle, {solid->shape}).empty();
  });
}

}  // namespace

Footprints footprints_of(const std::vector<Solid>& solids, double tolerance) {
  Footprints all;
  for (const Solid& solid : solids) {
    bool on_axis = false;
    for (const Entity& face : bounding({solid.shape}, 2)) {
      const std::vector<Vec3> points = points_of({face});
      if (lies_in_a_plane_through_z(points, tolerance) && is_upright(face)) continue;
      Rectangle box;
      for (const Vec3& point : points) box.extend(radius_and_z(point));
      if (is_level(face) && holds_the_axis(face)) box.min().x() = 0;
      on_axis = on_axis || box.min().x() < tolerance;
      if (box.sizes().minCoeff() > tolerance && is_of_revolution(face)) {
        add_edges(solid, face, tolerance, all);
      } else {
        all.push_back({box, &solid});
      }
    }
    if (on_axis) add_axis(solid, tolerance, all);
  }
  return all;
}

Footprints footprints_of(const fe::CadJob::Wire& wire) {
  Footprints all;
  Rectangle before;
  for (const std::vector<Vec3>& section : sections_along(wire, wire.size / 2)) {
    Rectangle here;
    for (const Vec3& point : section) here.extend(radius_and_z(point));
    const Rectangle piece = here.merged(std::exchange(before, here));
    // Along an arc about z, all pieces are the same.
    if (!all.empty() && all.back().box.merged(piece).volume() <= 1.02 * piece.volume()) {
      all.back().box.extend(piece);
    } else {
      all.push_back({piece});
    }
  }
  return all;
}

std::vector<Vec3> points_along(const fe::CadJob::Wire& wire, double spacing) {
  std::vector<Vec3> middles;
  for (const std::vector<Vec3>& section : sections_along(wire, spacing / 2)) {
    Vec3 middle = Vec3::Zero();
    for (const Vec3& point : section) middle += point / static_cast<double>(section.size());
    if (middles.empty() || (middle - middles.back()).norm() > spacing / 2)
      middles.push_back(middle);
  }
  std::vector<Vec3> points;
  for (int copy = 0; copy < wire.copies; ++copy) {
    const Eigen::AngleAxisd turn(copy * wire.pitch, Vec3::UnitZ());
    for (const Vec3& middle : middles) points.push_back(turn * middle);
  }
  return points;
}

double clearance(const Rectangle& first, const Rectangle& second) {
  return (first.min() - second.max()).cwiseMax(second.min() - first.max()).maxCoeff();
}

InputError collision(const Drawing& drawing, const Footprints& rotor, const Footprints& stator) {
  const auto name = [&](const Footprint& footprint) {
    return footprint.solid == nullptr ? "a coil's path" : drawing.describe(*footprint.solid);
  };
  const Place& place = drawing.job.rotor.at(0).place;
  std::vector<std::pair<const Footprint*, const Footprint*>> pairs;
  std::pair nearest{&rotor[0], &stator[0]};
  for (const Footprint& turning : rotor) {
    for (const Footprint& still : stator) {
      const double apart = clearance(turning.box, still.box);
      if (apart < drawing.tolerance()) pairs.emplace_back(&turning, &still);
      if (apart < clearance(nearest.first->box, nearest.second->box)) nearest = {&turning, &still};
    }
  }
  const std::size_t stride = 1 + pairs.size() / 20;
  for (std::size_t k = 0; k < pairs.size(); k += stride) {
    const auto [turning, still] = pairs[k];
    const auto extent = [](const Footprints& side, const Footprint& part) {
      return part.solid == nullptr ? part.box : extent_of_part(side, part.solid);
    };
    const Rectangle whole = extent(rotor, *turning).intersection(extent(stator, *still));
    for (const Vec2& at :
         {turning->box.intersection(still->box).center().eval(), whole.center().eval()}) {
      if (at.x() < drawing.tolerance() || !both_reach(*turning, *still, at)) continue;
      return {place, fmt::format("as the rotor turns, {} would hit or rub on {}, at a radius of {} "
                                 "and z = {}; list every part that turns, leave a gap around them, "
                                 "and draw the machine about the z axis",
                                 name(*turning), name(*still), drawing.describe(at.x()),
                                 drawing.describe(at.y()))};
    }
  }
  const Vec2 at = nearest.first->box.intersection(nearest.second->box).center();
  return {place,
          fmt::format("no surface of cylinders and planes about z passes between the rotor's {} "
                      "and {}, near a radius of {} and z = {}; list every part that turns, and "
                      "leave a gap around them. A conical or folded gap needs a finished mesh",
                      name(*nearest.first), name(*nearest.second), drawing.describe(at.x()),
                      drawing.describe(at.y()))};
}

}  // namespace fluxlink::mesher
