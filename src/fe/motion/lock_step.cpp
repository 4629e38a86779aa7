#include "fe/motion/lock_step.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "core/hermite.hpp"

namespace fluxlink::fe {
namespace {

/// A sliding surface that a small turn takes onto itself.
struct Strips {
  std::vector<FaceImage> turn;  ///< every face, and the one that it meets a strip on
  double angle = 0;
  int count = 1;  ///< after which the faces meet as they did at first
};

/// Fewer strips than this around the circle are a symmetry of the rotor's outline, not a motion.
constexpr int fewest_strips = 8;

/// How many nodes of the whole machine's sliding surface share a circle with its outermost one.
int nodes_on_widest_circle(const Domain& domain, const std::vector<int>& faces) {
  std::set<int> nodes;
  for (const int face : faces) {
    nodes.insert(domain.topology.faces[face].begin(), domain.topology.faces[face].end());
  }
  const auto radius = [&](int node) { return domain.mesh.nodes[node].head<2>().norm(); };
  const int widest = *std::ranges::max_element(nodes, {}, radius);
  const double tolerance = 1e-5 * radius(widest);
  std::vector<double> angles;
  for (int power = 0; power < domain.symmetry.sectors; ++power) {
    const Mat3 map = domain.symmetry.map(power);
    for (const int node : nodes) {
      const Vec3 at = map * domain.mesh.nodes[node];
      if (radius(widest) - radius(node) < tolerance &&
          std::abs(at.z() - domain.mesh.nodes[widest].z()) < tolerance) {
        angles.push_back(std::atan2(at.y(), at.x()));
      }
    }
  }
  std::ranges::sort(angles);
  int distinct = 0;
  double before = angles.empty() ? 0 : angles.back() - 2 * pi;
  for (const double angle : angles) {
    if (angle - before > 2e-5) ++distinct;
    before = angle;
  }
  return distinct;
}

/// The images of the sorted `faces` under a turn, up to the first that has none among them.
std::vector<FaceImage> turn_surface(const Domain& domain, const std::vector<int>& faces,
                                    double angle) {
  const Symmetry& symmetry = domain.symmetry;
  const Mat3 turn = rotation_about_z(angle);
  std::vector<FaceImage> images;
  for (const int face : faces) {
    std::optional<FaceImage> image;
    for (int power = 0; power < symmetry.sectors && !image; ++power) {
      image = domain.image_of(face, symmetry.map(-power) * turn, symmetry.sign(power));
      if (image && !std::ranges::binary_search(faces, image->to)) image.reset();
    }
    if (!image) break;
    images.push_back(*image);
  }
  return images;
}

/// The walls must stay where they are as the rotor turns.
void check_rim(const Domain& domain, const std::vector<FaceImage>& strip_turn, const Place& place) {
  std::vector<bool> on_wall(domain.mesh.nodes.size());
  for (int face = 0; face < std::ssize(domain.topology.faces); ++face) {
    if (domain.kind(face) != FaceKind::wall) continue;
    for (const int node : domain.topology.faces[face]) on_wall[node] = true;
  }
  for (const FaceImage& image : strip_turn) {
    for (int k = 0; k < 3; ++k) {
      if (on_wall[image.nodes[k]] == on_wall[domain.topology.faces[image.from][k]]) continue;
      throw InputError(place,
                       fmt::format("the boundary changes its kind along the sliding surface's rim, "
                                   "at {}; give it one kind all the way around",
                                   domain.mesh.describe(domain.mesh.nodes[image.nodes[k]])));
    }
  }
}

Strips find_strips(const Domain& domain, const std::vector<int>& faces, const Place& place) {
  const Mesh& mesh = domain.mesh;
  const Topology& topology = domain.topology;
  const int sectors = domain.symmetry.sectors;
  const int circle = nodes_on_widest_circle(domain, faces);
  std::size_t furthest = 0;
  for (int strips = circle; strips >= fewest_strips && strips > sectors; --strips) {
    if (circle % strips != 0 || strips % sectors != 0) continue;
    std::vector<FaceImage> images = turn_surface(domain, faces, 2 * pi / strips);
    if (images.size() == faces.size()) {
      check_rim(domain, images, place);
      return {std::move(images), 2 * pi / strips, strips / sectors * domain.symmetry.repeat()};
    }
    furthest = std::max(furthest, images.size());
  }
  const int face = faces[furthest];
  throw InputError(
      place, fmt::format("the rotor cannot turn in lock-step in {}: the surface where it meets the "
                         "rest is not made of equal strips around z, for one between {} and {} at "
                         "{}. Remove rotor.interface, or build the surface with "
                         "examples/common/sliding_surface.geo",
                         mesh.file, mesh.region_of(topology.face_tets[face][0]),
                         mesh.region_of(topology.face_tets[face][1]),
                         mesh.describe(mesh.centre(topology.faces[face]))));
}

Matrix interpolate(const Matrix& before, const Matrix& after, double share) {
  Matrix result(before.size());
  for (std::size_t k = 0; k < result.entries().size(); ++k) {
    result.entries()[k] = std::lerp(before.entries()[k], after.entries()[k], share);
  }
  return result;
}

Linearization interpolate(const Linearization& before, const Linearization& after,
                          std::span<const double> currents, double strip_angle, double share) {
  Linearization result{.tangent_inductance =
                           interpolate(before.tangent_inductance, after.tangent_inductance, share)};
  for (std::size_t k = 0; k < currents.size(); ++k) {
    const HermiteCubic flux(before.flux[k], before.flux_per_radian[k] * strip_angle, after.flux[k],
                            after.flux_per_radian[k] * strip_angle);
    result.flux.push_back(flux.value(share));
    result.flux_per_radian.push_back(flux.slope(share) / strip_angle);
  }
  const auto linked = [&](const Linearization& at) {
    return std::inner_product(currents.begin(), currents.end(), at.flux.begin(), 0.0);
  };
  const HermiteCubic coenergy(linked(before) - before.energy, before.torque * strip_angle,
                              linked(after) - after.energy, after.torque * strip_angle);
  result.torque = coenergy.slope(share) / strip_angle;
  result.energy = linked(result) - coenergy.value(share);
  return result;
}

class LockStep : public SlidingInterface {
 public:
  LockStep(const Topology& topology, Strips strips, bool differences)
      : topology_(topology),
        strips_(std::move(strips)),
        beyond_(differences && strips_.angle > 0 ? 1 : 0) {}

  std::vector<Stop> stops(double angle) const override {
    if (strips_.angle == 0) return {{{}, angle, 1}};
    constexpr double snap = 1e-7;  // of a strip
    const double turned = std::fmod(angle / strips_.angle, strips_.count) + strips_.count;
    const double whole = std::floor(turned + snap);
    const double share = turned - whole < snap ? 0 : turned - whole;
    std::vector<Stop> all = {{moved({}, whole), angle - share * strips_.angle, 1 - share}};
    if (share > 0)
      all.push_back({moved({}, whole + 1), angle + (1 - share) * strips_.angle, share});
    return all;
  }

  Linearization linearize(double angle, std::span<const double> currents,
                          const std::function<Linearization(const Stop&)>& solve) const override {
    const std::vector<Stop> around = stops(angle);
    std::vector<Linearization> at;
    FieldCost cost;
    for (int k = -beyond_; k < std::ssize(around) + beyond_; ++k) {
      const Stop outer{moved(around[0].station, k), around[0].angle + k * strips_.angle, 0};
      cost += at.emplace_back(solve(k >= 0 && k < std::ssize(around) ? around[k] : outer)).cost;
    }
    for (std::size_t k = 1; beyond_ > 0 && k + 1 < at.size(); ++k) {
      for (std::size_t winding = 0; winding < currents.size(); ++winding) {
        at[k].flux_per_radian[winding] =
            (at[k + 1].flux[winding] - at[k - 1].flux[winding]) / (2 * strips_.angle);
      }
    }
    Linearization result = around.size() == 1 ? at[beyond_]
                                              : interpolate(at[beyond_], at[beyond_ + 1], currents,
                                                            strips_.angle, around[1].weight);
    result.cost = cost;
    return result;
  }

  std::size_t most_solves() const override { return most_stops + 2 * beyond_; }
  void describe(MachineInfo& info) const override { info.strip_angle = strips_.angle; }

  double way(Station from, Station to) const override {
    return (index(to) - index(from) + strips_.count) % strips_.count;
  }

  Station moved(Station from, double pitches) const override {
    const long turned = (index(from) + std::lround(pitches)) % strips_.count + strips_.count;
    return {static_cast<double>(turned % strips_.count) * strips_.angle};
  }

  Station joined_at(Station station) const override { return station; }

  std::vector<FaceImage> joined_faces(Station station) const override {
    std::vector<const FaceImage*> next(topology_.faces.size());
    std::vector<FaceImage> met;
    for (const FaceImage& image : strips_.turn) {
      next[image.from] = &image;
      met.push_back({image.from, image.from, topology_.faces[image.from], 1});
    }
    for (int strip = index(station); strip > 0; --strip) {
      for (FaceImage& image : met) {
        const FaceImage& step = *next[image.to];
        image = {image.from, step.to, step.carry(topology_, image.nodes), image.sign * step.sign};
      }
    }
    return met;
  }

  const std::vector<FaceImage>& next_faces() const override { return strips_.turn; }

 private:
  [[nodiscard]] int index(Station station) const {
    return station.angle == 0 ? 0 : static_cast<int>(std::lround(station.angle / strips_.angle));
  }

  const Topology& topology_;
  Strips strips_;
  int beyond_;  // solves to either side, for differences
};

}  // namespace

std::unique_ptr<SlidingInterface> make_lock_step(const Domain& domain,
                                                 const std::vector<int>& faces, bool differences,
                                                 const Place& place) {
  return std::make_unique<LockStep>(
      domain.topology, faces.empty() ? Strips{} : find_strips(domain, faces, place), differences);
}

}  // namespace fluxlink::fe
