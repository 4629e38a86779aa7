#include "fe/winding/meshed_copies.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "fe/winding/copies_fit.hpp"

namespace fluxlink::fe {
namespace {

/// A copy as the mesh sees it.
struct Copy {
  CoilSpec spec;
  int image;  ///< that holds its `at`
  int tet;
  std::vector<int> piece;  ///< ascending
};

std::optional<Copy> fold(const Domain& domain, CoilSpec spec, int number,
                         const std::vector<int>& tets) {
  const Image turn = spec.copies.image(number);
  for (int k = 0; k < domain.copies(); ++k) {
    const Eigen::Isometry3d map = domain.images[k].map.inverse() * turn.map;
    for (const int tet : domain.locator.tets_at(map * spec.at)) {
      if (!std::ranges::binary_search(tets, tet)) continue;
      spec.at = map * spec.at;
      spec.along = domain.images[k].sign * turn.sign * map.linear() * spec.along;
      return Copy{std::move(spec), k, tet};
    }
  }
  return std::nullopt;
}

std::vector<int> piece_around(const Domain& domain, const std::vector<int>& tets, int tet) {
  const CoilCells cells(domain, tets, CoilRoute::through_symmetry, true);
  std::vector<int> piece = cells.reachable_from(cells.cell_of(tet));
  for (int& cell : piece) cell = tets[cell];
  std::ranges::sort(piece);
  return piece;
}

const std::vector<int>& smallest_group_with(const Mesh& mesh, const CoilSpec& spec, int tet) {
  const auto size = [&](const GroupName& name) {
    const std::vector<int>& tets = mesh.volume_group(name).elements;
    return std::ranges::binary_search(tets, tet) ? tets.size() : mesh.tets.size() + 1;
  };
  return mesh.volume_group(*std::ranges::min_element(spec.regions, {}, size)).elements;
}

/// A copy that has the same piece as an earlier one, in the same image.
const Copy* first_that_touches(const std::vector<Copy>& copies) {
  std::set<std::pair<int, int>> taken;
  for (const Copy& copy : copies) {
    if (!taken.emplace(copy.piece[0], copy.image).second) return &copy;
  }
  return nullptr;
}

std::vector<Copy> find_copies(const Domain& domain, const CoilSpec& spec,
                              const std::vector<int>& tets) {
  const Mesh& mesh = domain.mesh;
  std::vector<Copy> copies;
  for (int k = 0; k < spec.copies.count; ++k) {
    std::optional<Copy> copy = fold(domain, spec, k, tets);
    if (!copy) {
      throw InputError(
          spec.place,
          fmt::format("copy {} of this coil would be at {}, which is not in its "
                      "regions; check `copies` and `pitch`, and list the regions of all",
                      k + 1, mesh.describe(spec.copies.image(k).map * spec.at)));
    }
    copy->piece = piece_around(domain, tets, copy->tet);
    copies.push_back(*std::move(copy));
  }
  if (first_that_touches(copies) == nullptr) return copies;
  for (Copy& copy : copies)
    copy.piece = piece_around(domain, smallest_group_with(mesh, spec, copy.tet), copy.tet);
  if (const Copy* copy = first_that_touches(copies)) {
    throw InputError(spec.place,
                     fmt::format("the copy at {} is of one piece with another; give coils that "
                                 "touch a group each, and list them all",
                                 mesh.describe(copy->spec.at)));
  }
  return copies;
}

}  // namespace

Coil trace_copies(const Domain& domain, const CoilSpec& spec, const Curvature& curvature) {
  const Mesh& mesh = domain.mesh;
  const std::vector<int> tets = mesh.tets_in(spec.regions);
  const std::optional<Copy> first = fold(domain, spec, 0, tets);
  // That also says what is wrong with a point outside the coil.
  if (!first || spec.copies.count == 1)
    return trace_coil(domain, first ? first->spec : spec, curvature);

  check_copies_fit(domain.symmetry, spec, spec.copies.count % domain.symmetry.sectors == 0);
  Coil all;
  std::map<int, Vec3> densities;
  for (const Copy& copy : find_copies(domain, spec, tets)) {
    if (const auto known = densities.find(copy.tet); known != densities.end()) {
      if (known->second.dot(copy.spec.along) > 0) continue;
      throw InputError(spec.place,
                       fmt::format("a copy of this coil is the image of the one at {}, but has the "
                                   "opposite current; check `alternating`, and the kind and planes "
                                   "of [symmetry]",
                                   mesh.describe(copy.spec.at)));
    }
    const Coil coil = trace_coil(domain, copy.spec, curvature, copy.piece);
    if (densities.empty())
      all = {.route = coil.route, .direction = coil.direction, .section = coil.section};
    all.count += coil.count;
    all.wire_length += coil.wire_length;
    for (std::size_t k = 0; k < copy.piece.size(); ++k)
      densities.try_emplace(copy.piece[k], Vec3::Zero()).first->second += coil.current.values[k];
  }
  for (const int tet : tets) {
    const auto density = densities.find(tet);
    if (density == densities.end()) {
      throw InputError(
          spec.place, fmt::format("the piece of {} at {} belongs to no copy of this coil, and "
                                  "would carry no current; check `copies` and `pitch`",
                                  mesh.region_of(tet), mesh.describe(mesh.centre(mesh.tets[tet]))));
    }
    all.current.tets.push_back(tet);
    all.current.values.push_back(density->second);
  }
  return all;
}

}  // namespace fluxlink::fe
