#include <nlohmann/json.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "results/report/page.hpp"

namespace fluxlink::io {

nlohmann::ordered_json surface_json(const FieldPicture& picture) {
  const std::vector<double>& parts = picture.cell_array("part").values;
  const std::vector<double>& b = picture.cell_array("B").values;
  std::map<std::array<int, 4>, std::size_t> faces;  // corners and part, to the cell
  for (std::size_t cell = 0; cell < parts.size(); ++cell) {
    for (int left_out = 0; static_cast<int>(parts[cell]) != FieldPicture::air && left_out < 4;
         ++left_out) {
      std::array<int, 4> face = {0, 0, 0, static_cast<int>(parts[cell])};
      for (int k = 0; k < 3; ++k)
        face[k] = static_cast<int>(picture.cells.values[4 * cell + (left_out + 1 + k) % 4]);
      std::sort(face.begin(), face.begin() + 3);
      if (faces.erase(face) == 0) faces.emplace(face, cell);
    }
  }

  std::map<int, int> numbers;
  std::vector<float> points;
  std::vector<int> triangles;  // three points, the part, and millitesla
  for (const auto& [face, cell] : faces) {
    for (int k = 0; k < 3; ++k) {
      const auto [entry, added] = numbers.emplace(face[k], numbers.size());
      for (int axis = 0; added && axis < 3; ++axis)
        points.push_back(static_cast<float>(picture.points.values.at(3 * face[k] + axis)));
      triangles.push_back(entry->second);
    }
    triangles.push_back(face[3]);
    triangles.push_back(static_cast<int>(
        std::lround(1000 * std::hypot(b[3 * cell], b[3 * cell + 1], b[3 * cell + 2]))));
  }
  return {{"points", packed(points)}, {"triangles", triangles}, {"images", picture.images.values}};
}

}  // namespace fluxlink::io
