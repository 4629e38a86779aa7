#include "fe/domain/symmetry.hpp"

#include <algorithm>

namespace fluxlink::fe {

Image MirrorPlane::reflection() const {
  Image image{.sign = normal_flux ? 1 : -1};
  image.map.linear() -= 2 * normal * normal.transpose();
  image.map.translation() = 2 * offset * normal;
  return image;
}

std::vector<Image> Symmetry::images() const {
  constexpr std::size_t most = 7200;
  std::vector<Image> generators = {{Eigen::Isometry3d(map(1)), sign(1)}};
  for (const MirrorPlane& plane : planes) generators.push_back(plane.reflection());
  std::vector<Image> all(1);
  for (std::size_t next = 0; next < all.size(); ++next) {
    for (const Image& generator : generators) {
      const Image image{generator.map * all[next].map, generator.sign * all[next].sign};
      const auto same = std::ranges::find_if(
          all, [&](const Image& other) { return other.map.isApprox(image.map, 1e-5); });
      if (same == all.end() ? all.size() == most : same->sign != image.sign) {
        throw InputError(planes.empty() ? place : planes.back().place,
                         "the mirror images do not close to a whole machine; planes must meet at "
                         "90, 60, 45 or 30 degrees, and at 60 the flux must meet both alike");
      }
      if (same == all.end()) all.push_back(image);
    }
  }
  return all;
}

}  // namespace fluxlink::fe
