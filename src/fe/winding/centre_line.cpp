#include "fe/winding/centre_line.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace fluxlink::fe {
namespace {

/// A circle in such steps encloses 0.02 % too little.
constexpr double arc_step = 2 * degree;
constexpr double sharpest_turn = 160 * degree;
constexpr std::size_t most_points = 200000;

/// From one of the path's points to the next, as the share s goes from 0 to 1.
struct Leg {
  Vec3 from;
  Vec3 to;
  bool cylindrical;
  Eigen::Isometry3d map;

  [[nodiscard]] Vec3 at(double s) const {
    const Vec3 p = from + s * (to - from);
    return map * (cylindrical ? rotation_about_z(p.y()) * Vec3(p.x(), 0, p.z()) : p);
  }
  [[nodiscard]] Vec3 velocity(double s) const {
    const Vec3 d = to - from;
    const Vec3 p = from + s * d;
    return map.linear() *
           (cylindrical ? rotation_about_z(p.y()) * Vec3(d.x(), p.x() * d.y(), d.z()) : d);
  }
  [[nodiscard]] double sweep() const { return cylindrical ? std::abs(to.y() - from.y()) : 0; }
};

/// Points nearer than this are one, so that a user may round them.
double tolerance_of(const CoilPath& path) {
  return 0.05 * std::min(path.width, path.height);
}

std::vector<Leg> legs_of(const CoilPath& path) {
  std::vector<Leg> legs;
  for (std::size_t k = 1; k < path.points.size(); ++k) {
    const Leg leg{path.points[k - 1], path.points[k], path.cylindrical, path.placement};
    if (leg.velocity(0.5).norm() > 1e-4 * tolerance_of(path)) legs.push_back(leg);
  }
  return legs;
}

/// The legs with those of the images that lead back to their start; none if there are no such.
std::vector<Leg> closed_by_images(const std::vector<Leg>& legs, std::span<const Image> images,
                                  double tolerance) {
  const Vec3 start = legs.front().at(0);
  const Vec3 end = legs.back().at(1);
  std::vector<Leg> loop = legs;
  std::vector<Image> unused(images.begin(), images.end());
  while ((loop.back().at(1) - start).norm() > tolerance) {
    const Vec3 reached = loop.back().at(1);
    const auto next = std::ranges::find_if(unused, [&](const Image& image) {
      return (image.map * (image.sign > 0 ? start : end) - reached).norm() <= tolerance;
    });
    if (next == unused.end() || loop.size() > most_points) return {};
    for (std::size_t k = 0; k < legs.size(); ++k) {
      Leg& leg = loop.emplace_back(legs[next->sign > 0 ? k : legs.size() - 1 - k]);
      if (next->sign < 0) std::swap(leg.from, leg.to);
      leg.map = next->map * leg.map;
    }
    unused.erase(next);
  }
  return loop;
}

double angle_between(const Vec3& first, const Vec3& second) {
  return std::atan2(first.cross(second).norm(), first.dot(second));
}

/// The cubic from a place on one leg to a place on the next. Between straight legs it stays within
/// 0.03 % of a quarter circle. Its end is left out.
void add_bend(const Leg& before, double from, const Leg& after, double to,
              std::vector<Vec3>& points) {
  const Vec3 a = before.at(from);
  const Vec3 d = after.at(to);
  const double turn = angle_between(before.velocity(from), after.velocity(to));
  const double handle = (d - a).norm() / (3 * std::pow(std::cos(turn / 4), 2));
  const Vec3 b = a + handle * before.velocity(from).normalized();
  const Vec3 c = d - handle * after.velocity(to).normalized();
  const int steps = 1 + static_cast<int>(turn / (2 * arc_step));
  for (int k = 0; k < steps; ++k) {
    const double s = static_cast<double>(k) / steps;
    const double r = 1 - s;
    points.emplace_back(r * r * r * a + 3 * r * s * (r * b + s * c) + s * s * s * d);
  }
}

}  // namespace

CentreLine::CentreLine(const CoilPath& path, std::span<const Image> images, const Mesh& mesh,
                       const Place& place) {
  std::vector<Leg> legs = legs_of(path);
  if (legs.empty()) throw InputError(place, "this path has no length; give points that differ");
  const auto given = std::ssize(legs);
  if (std::vector<Leg> loop = closed_by_images(legs, images, tolerance_of(path)); !loop.empty()) {
    legs = std::move(loop);
    closed = true;
  }
  const auto count = std::ssize(legs);

  // The length that the bend before each leg takes from it, and from the one before.
  std::vector<double> taken(count + 1);
  for (int k = closed ? 0 : 1; k < count; ++k) {
    const double turn =
        angle_between(legs[(k + count - 1) % count].velocity(1), legs[k].velocity(0));
    if (turn > sharpest_turn) {
      const bool into_image = count > given && k % given == 0;
      throw InputError(
          place, fmt::format("the path doubles back at {}{}", mesh.describe(legs[k].at(0)),
                             into_image ? ", into a copy or an image of itself with the opposite "
                                          "current; check `copies` and `alternating`, and the "
                                          "sectors, kind and planes of [symmetry]"
                                        : "; lead it around there by one more point"));
    }
    taken[k] = turn > 1e-3 ? path.bend_radius * std::tan(turn / 2) : 0;
  }
  taken[count] = taken[0];
  const auto first_share = [&](auto k) { return taken[k] / legs[k].velocity(0.5).norm(); };

  for (int k = 0; k < count; ++k) {
    const Leg& leg = legs[k];
    const double from = first_share(k);
    const double to = 1 - taken[k + 1] / leg.velocity(0.5).norm();
    if (from > to + 1e-3) {
      throw InputError(
          place, fmt::format("the bends at {} and {} overlap; give a bend_radius of at most {:.3g}",
                             mesh.describe(leg.at(0)), mesh.describe(leg.at(1)),
                             path.bend_radius / (from + 1 - to) / mesh.unit.metres));
    }
    // A straight leg has steps too, so that the section can twist along it.
    const double steps = to - from < 1e-3 ? 0 : std::max(4.0, std::ceil(leg.sweep() / arc_step));
    if (static_cast<double>(points.size()) + steps > most_points) {
      throw InputError(place,
                       "this path is too long; give one turn of it, and their number as `turns`");
    }
    for (int step = 0; step < steps; ++step)
      points.push_back(leg.at(std::lerp(from, to, step / steps)));
    if (taken[k + 1] > 0)
      add_bend(leg, to, legs[(k + 1) % count], first_share((k + 1) % count), points);
  }
  points.push_back(closed ? Vec3(points.front()) : legs.back().at(1));
}

}  // namespace fluxlink::fe
