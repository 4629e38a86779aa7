#include "fe/winding/coil_load.hpp"

#include <algorithm>

namespace fluxlink::fe {

double along_wires(const WireMoments& moments, const EdgeFunction& function) {
  const auto [i, j, k] = function;
  const std::array<int, 2> ends = {std::min(i, j), std::max(i, j)};
  const auto row = moments.row(std::ranges::find(edge_corners, ends) - edge_corners.begin());
  return (i < j ? 1 : -1) * (k < 0 ? row.sum() : row[k]);
}

void add_coil_load(const EdgeSpace& space, const Coil& coil, ElementLoad& load) {
  if (coil.moments.empty()) return space.add_current(coil.current, load);
  for (std::size_t cell = 0; cell < coil.moments.size(); ++cell) {
    load.elements.push_back(coil.current.tets[cell]);
    for (const EdgeFunction& function : space.functions(coil.current.tets[cell]))
      load.values.push_back(along_wires(coil.moments[cell], function));
  }
}

}  // namespace fluxlink::fe
