#include "fe/winding/path_coil.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

#include "fe/winding/copies_fit.hpp"
#include "fe/winding/filaments.hpp"

namespace fluxlink::fe {
namespace {

/// Tells whether two bundles lie in one place, to a quarter of their section.
class Likeness {
 public:
  Likeness(const Bundle& bundle, const CoilPath& path)
      : bundle_(bundle),
        length_(bundle.length()),
        middle_(middle_of(bundle)),
        // The second term covers the chords of arcs.
        tolerance_(std::min(path.width, path.height) / 4 + 1e-4 * length_) {}

  /// 1 if the other has this one's place and sense, -1 if it has the opposite sense, and else 0.
  [[nodiscard]] int of(const Likeness& that) const {
    if ((that.middle_ - middle_).norm() > tolerance_ ||
        std::abs(that.length_ - length_) > 8 * tolerance_)
      return 0;
    const Bundle& other = that.bundle_;
    const std::size_t stride = 1 + other.joints.size() / 24;
    double alignment = 0;
    for (std::size_t k = 1; k < other.joints.size(); k += stride) {
      const Vec3 step = other.joints[k].centre - other.joints[k - 1].centre;
      const std::optional<Vec3> tangent = tangent_near(other.joints[k].centre - step / 2);
      if (!tangent) return 0;
      alignment += tangent->dot(step);
    }
    return alignment > 0 ? 1 : -1;
  }

 private:
  static Vec3 middle_of(const Bundle& bundle) {
    Vec3 sum = Vec3::Zero();
    for (std::size_t k = 1; k < bundle.joints.size(); ++k) {
      const Vec3& from = bundle.joints[k - 1].centre;
      const Vec3& to = bundle.joints[k].centre;
      sum += (to - from).norm() * (from + to) / 2;
    }
    return sum / (bundle.laps * bundle.length());
  }

  [[nodiscard]] std::optional<Vec3> tangent_near(const Vec3& point) const {
    std::optional<Vec3> tangent;
    double nearest = tolerance_;
    for (std::size_t k = 1; k < bundle_.joints.size(); ++k) {
      const Vec3 step = bundle_.joints[k].centre - bundle_.joints[k - 1].centre;
      const Vec3 arm = point - bundle_.joints[k - 1].centre;
      const double distance =
          (arm - std::clamp(arm.dot(step) / step.squaredNorm(), 0.0, 1.0) * step).norm();
      if (distance <= nearest) std::tie(nearest, tangent) = std::pair(distance, step.normalized());
    }
    return tangent;
  }

  Bundle bundle_;
  double length_;
  Vec3 middle_;
  double tolerance_;
};

/// Adds `pairs` of wires that lie opposite each other in the section. They are on a golden lattice,
/// which is even at any size and lines up with no mesh.
void add_wires(const Bundle& bundle, bool round, int pairs, double current, Filaments& filaments) {
  const Bundle::Joint& joint = bundle.joints[bundle.closed ? 1 : 0];
  const bool wide = joint.width.norm() >= joint.height.norm();
  for (int k = 0; k < pairs; ++k) {
    const double a = (k + 0.5 + 1e-3 * std::numbers::sqrt2) / pairs;
    const double b = std::fmod(0.5 + (k + 0.5) * std::numbers::phi, 1);
    double u = round ? std::sqrt(a) / 2 * std::cos(pi * b) : a / 2;
    double v = round ? std::sqrt(a) / 2 * std::sin(pi * b) : b - 0.5;
    if (!wide) std::swap(u, v);
    filaments.add(bundle, u, v, current / (2 * pairs));
    if (bundle.laps == 1) filaments.add(bundle, -u, -v, current / (2 * pairs));
  }
}

/// The field converges only while the wires lie closer than the elements are wide.
int pairs_needed(const Domain& domain, const Rotor& rotor, const CoilSpec& spec,
                 const Bundle& bundle) {
  constexpr int fewest = 64;
  constexpr int most = 2000;
  constexpr double per_element = 8;  // wires along its edge
  const CoilPath& path = spec.path.value();
  Filaments trial(domain, rotor, spec.place);
  add_wires(bundle, path.round, 8, 1, trial);
  const double spacing = trial.element_size() / per_element;
  const double wires = std::max(path.width / spacing, 1.0) * std::max(path.height / spacing, 1.0);
  return static_cast<int>(std::clamp<double>(wires / 2, fewest, most));
}

/// What may continue a path that is not closed.
std::vector<Image> images_of_copies(const Domain& domain, const CoilCopies& copies) {
  std::vector<Image> all;
  for (int k = 0; k < copies.count; ++k) {
    const Image copy = copies.image(k);
    for (const Image& image : domain.images)
      all.push_back({image.map * copy.map, image.sign * copy.sign});
  }
  return all;
}

/// Whether the next sector has one of the copies where the symmetry puts the first.
bool repeats(const Symmetry& symmetry, const CoilSpec& spec, const Bundle& first) {
  const CoilPath& path = spec.path.value();
  const Likeness next(first.image({Eigen::Isometry3d(symmetry.map(1))}), path);
  for (int k = 0; k < spec.copies.count; ++k) {
    if (next.of({first.image(spec.copies.image(k)), path}) != 0) return true;
  }
  return false;
}

void warn_of_solids(const Mesh& mesh, const MaterialMap& materials, const CoilSpec& spec,
                    const Coil& coil, const Warn& warn) {
  constexpr double allowed = 0.02;  // the flat faces of a round core take some
  double share = 0;
  std::size_t worst = 0;
  for (std::size_t k = 0; k < coil.wire_shares.size(); ++k) {
    if (materials.of(coil.current.tets[k]).like_air()) continue;
    if (share == 0 || coil.wire_shares[k] > coil.wire_shares[worst]) worst = k;
    share += coil.wire_shares[k];
  }
  if (share <= allowed) return;
  const int tet = coil.current.tets[worst];
  warn(spec.place.prefix(fmt::format(
      "{:.0f} % of this coil's wire is not in air, but in parts such as {} at {}; check its path, "
      "and the size and direction of its section",
      100 * share, mesh.region_of(tet), mesh.describe(mesh.centre(mesh.tets[tet])))));
}

}  // namespace

Coil lay_coil(const Domain& domain, const Rotor& rotor, const CoilSpec& spec) {
  const CoilPath& path = spec.path.value();
  const Bundle first =
      shape_bundle(path, images_of_copies(domain, spec.copies), domain.mesh, spec.place);
  check_copies_fit(domain.symmetry, spec, repeats(domain.symmetry, spec, first));
  Coil coil{.route = first.closed ? CoilRoute::closed : CoilRoute::wall_to_wall,
            .section = path.width * path.height * (path.round ? pi / 4 : 1)};
  std::vector<Likeness> known;
  const auto is_new = [&](const Bundle& bundle) {
    const Likeness candidate(bundle, path);
    return std::ranges::none_of(known, [&](const Likeness& other) {
      const int likeness = other.of(candidate);
      if (likeness >= 0) return likeness > 0;
      throw InputError(
          spec.place,
          fmt::format("the coil at {} lies on a copy or an image of itself that has the opposite "
                      "current; check `alternating`, and the kind and planes of [symmetry]",
                      domain.mesh.describe(bundle.joints[0].centre)));
    });
  };
  Filaments filaments(domain, rotor, spec.place);
  for (int k = 0; k < spec.copies.count; ++k) {
    const Bundle copy = first.image(spec.copies.image(k));
    if (!is_new(copy)) continue;
    const std::size_t before = known.size();
    for (const Image& image : domain.images) {
      Bundle bundle = copy.image(image);
      if (!is_new(bundle)) continue;
      known.emplace_back(bundle, path);
      coil.bundles.push_back(std::move(bundle));
    }
    // Folding gives the mesh the current of every image, also of those that coincide.
    const double share = static_cast<double>(known.size() - before) / domain.copies();
    add_wires(copy, path.round, pairs_needed(domain, rotor, spec, copy), share * spec.turns,
              filaments);
  }
  filaments.fill(coil);
  coil.count = static_cast<int>(coil.bundles.size());
  coil.wire_length = coil.count * spec.turns * first.length();
  return coil;
}

void check_paths_together(const Domain& domain, std::span<const CoilSpec> specs,
                          std::span<const Coil> coils) {
  const Topology& topology = domain.topology;
  std::vector<std::size_t> open;
  for (std::size_t k = 0; k < specs.size(); ++k) {
    const std::optional<CoilPath>& path = specs[k].path;
    if (!path) continue;
    if (coils[k].route == CoilRoute::wall_to_wall) open.push_back(k);
    const Likeness likeness(coils[k].bundles[0], *path);
    for (std::size_t other = 0; other < specs.size(); ++other) {
      const std::vector<Bundle>& bundles = coils[other].bundles;
      const auto same = std::ranges::find_if(bundles, [&](const Bundle& bundle) {
        return likeness.of({bundle, *path}) != 0;
      });
      if (other == k || same == bundles.end() || same == bundles.begin()) continue;
      throw InputError(specs[std::max(k, other)].place,
                       fmt::format("this coil is a copy or an image of the one on line {}, and so "
                                   "is there already; remove it, or add its turns to that one",
                                   specs[std::min(k, other)].place.line));
    }
  }
  if (open.empty()) return;

  SignedSets walls = free_potentials(domain);
  std::vector<double> outflow(domain.mesh.nodes.size());
  double total = 0;
  for (const std::size_t k : open) {
    const CellField& current = coils[k].current;
    for (std::size_t cell = 0; cell < current.tets.size(); ++cell) {
      for (const int face : topology.tet_faces[current.tets[cell]]) {
        if (domain.kind(face) != FaceKind::wall) continue;
        const double through = current.values[cell].dot(area_vector(domain.mesh, topology, face));
        const auto [wall, sign] = walls.find(topology.faces[face][0]);
        outflow[wall] += sign * through;
        total += std::abs(through);
      }
    }
  }
  if (std::ranges::all_of(outflow, [&](double rest) { return std::abs(rest) <= 1e-6 * total; }))
    return;
  throw InputError(specs[open[0]].place,
                   "the path ends on two outer surfaces that do not touch, so its current has no "
                   "way back; give the winding its return conductor too");
}

void warn_of_wire_in_solids(const Mesh& mesh, const MaterialMap& materials,
                            std::span<const CoilSpec> specs, std::span<const Coil> coils,
                            const Warn& warn) {
  for (std::size_t k = 0; k < specs.size(); ++k)
    warn_of_solids(mesh, materials, specs[k], coils[k], warn);
}

}  // namespace fluxlink::fe
