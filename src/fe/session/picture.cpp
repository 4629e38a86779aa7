#include "fe/session/picture.hpp"

#include "fe/session/position.hpp"

namespace fluxlink::fe {
namespace {

std::vector<double> flattened(const std::vector<Vec3>& vectors) {
  std::vector<double> values;
  values.reserve(3 * vectors.size());
  for (const Vec3& vector : vectors) values.insert(values.end(), vector.begin(), vector.end());
  return values;
}

/// Nodes of the sliding surface come twice, once for each side.
void place_cells(const Machine& machine, double angle, FieldPicture& picture) {
  const Mesh& mesh = machine.domain.mesh;
  std::vector<std::array<int, 2>> numbers(mesh.nodes.size(), {-1, -1});
  std::vector<Vec3> points;
  for (int tet = 0; tet < std::ssize(mesh.tets); ++tet) {
    std::array<int, 4> cell{};
    for (int k = 0; k < 4; ++k) {
      const int node = mesh.tets[tet][k];
      int& number = numbers[node][machine.rotor.holds[tet] ? 1 : 0];
      if (number < 0) {
        number = static_cast<int>(points.size());
        points.emplace_back(machine.rotor.placement(tet, angle) * mesh.nodes[node]);
      }
      cell[k] = number;
    }
    const auto edge = [&](int k) -> Vec3 { return points[cell[k]] - points[cell[0]]; };
    if (edge(1).cross(edge(2)).dot(edge(3)) < 0) std::swap(cell[2], cell[3]);
    picture.cells.values.insert(picture.cells.values.end(), cell.begin(), cell.end());
  }
  picture.points.values = flattened(points);
}

/// Where groups overlap, the smallest names the cell.
std::vector<double> region_numbers(const Mesh& mesh) {
  std::vector<double> numbers(mesh.tets.size());
  std::vector<std::size_t> sizes(mesh.tets.size(), mesh.tets.size() + 1);
  for (const Group& group : mesh.volumes) {
    for (const int tet : group.elements) {
      if (group.elements.size() >= sizes[tet]) continue;
      sizes[tet] = group.elements.size();
      numbers[tet] = group.number;
    }
  }
  return numbers;
}

std::vector<double> parts(const Machine& machine) {
  std::vector<double> numbers(machine.domain.mesh.tets.size(), FieldPicture::air);
  for (int tet = 0; tet < std::ssize(numbers); ++tet) {
    if (machine.is_air(tet)) continue;
    const bool turns = machine.rotor.holds[tet];
    numbers[tet] = machine.materials.of(tet).like_air()
                       ? (turns ? FieldPicture::rotor_coil : FieldPicture::coil)
                       : (turns ? FieldPicture::rotor_iron : FieldPicture::iron);
  }
  return numbers;
}

void add_coils(const Machine& machine, std::span<const double> currents,
               std::vector<Vec3>& density) {
  for (std::size_t winding = 0; winding < machine.windings.size(); ++winding) {
    for (const Coil& coil : machine.windings[winding].coils) {
      for (std::size_t k = 0; k < coil.current.tets.size(); ++k)
        density[coil.current.tets[k]] += currents[winding] * coil.current.values[k];
    }
  }
}

}  // namespace

void CellFields::add_flux_density(double weight, std::span<const Vec3> field) {
  const std::size_t points = field.size() / b.size();
  for (std::size_t k = 0; k < field.size(); ++k) b[k / points] += weight / points * field[k];
}

FieldPicture draw(const Machine& machine, double angle, std::span<const double> currents,
                  CellFields fields) {
  add_coils(machine, currents, fields.j);
  for (int tet = 0; tet < std::ssize(fields.b); ++tet) {
    const Mat3 placement = machine.rotor.placement(tet, angle);
    fields.b[tet] = placement * fields.b[tet];
    fields.j[tet] = placement * fields.j[tet];
  }
  FieldPicture picture{.cell_data = {{"region", 1, region_numbers(machine.domain.mesh)},
                                     {"part", 1, parts(machine)},
                                     {"B", 3, flattened(fields.b)},
                                     {"J", 3, flattened(fields.j)}}};
  if (!fields.heat.empty()) {
    picture.cell_data.push_back({"loss_density", 1, std::move(fields.loss_density)});
    picture.cell_data.push_back({"heat", 1, std::move(fields.heat)});
  }
  place_cells(machine, angle, picture);
  for (const Image& image : machine.domain.images) {
    std::vector<double>& values = picture.images.values;
    for (int k = 0; k < 9; ++k) values.push_back(image.map(k / 3, k % 3));
    values.insert(values.end(),
                  {image.map(0, 3), image.map(1, 3), image.map(2, 3), 1.0 * image.sign});
  }
  return picture;
}

FieldPicture picture_of(const Machine& machine, double angle, std::span<const double> currents,
                        const std::function<std::vector<Vec3>(Station)>& field_at) {
  if (machine.domain.mesh.tets.empty())
    throw std::runtime_error("a network alone has no field to show");
  CellFields fields(machine);
  for (const Stop& stop : machine.rotor.sliding->stops(angle))
    fields.add_flux_density(stop.weight, field_at(stop.station));
  return draw(machine, angle, currents, std::move(fields));
}

FieldPicture picture_of(const Machine& machine, double angle, std::span<const double> currents) {
  std::vector<Vec3> guess;
  return picture_of(machine, angle, currents, [&](Station station) {
    Position position(machine, station);
    if (!guess.empty()) position.anticipate(guess);
    position.solve(currents);
    guess = position.nonlinear_field();
    return position.flux_density();
  });
}

}  // namespace fluxlink::fe
