#include "fe/formulation/formulation.hpp"

namespace fluxlink::fe {

CellField Formulation::load_magnets(const std::function<Vec3(const Material&, const Vec3&)>& load) {
  if (space().unknowns() == 0)
    throw InputError({body_.domain.mesh.file}, "the mesh is too coarse to hold a field; refine it");
  const ElementOperator& op = space().op();
  CellField magnets;
  for (int element = 0; element < op.elements(); ++element) {
    const Material& material = body_.materials.of(element);
    if (!material.magnet()) continue;
    if (!material.linear()) throw std::invalid_argument("a magnet must be linear");
    magnets.tets.push_back(element);
    const Vec3& remanence = magnets.values.emplace_back(body_.remanence(element));
    const Vec3 field = load(material, remanence);
    for (int coefficient = 0; coefficient < op.size; ++coefficient) {
      double& value = magnet_load_.values.emplace_back();
      for (int point = 0; point < op.points; ++point)
        value += op.weight(element, point) * field.dot(op.shapes_at(element, point)[coefficient]);
    }
    for (int point = 0; point < op.points; ++point)
      magnet_energy_ += op.weight(element, point) * material.energy_density(remanence);
  }
  magnet_load_.elements = magnets.tets;
  return magnets;
}

}  // namespace fluxlink::fe
