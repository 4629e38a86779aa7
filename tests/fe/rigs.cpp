#include "fe/rigs.hpp"

#include <fmt/core.h>

#include "fe/material/bh_table.hpp"
#include "fe/mesh/mesh_builder.hpp"
#include "fe/mesh/quadrature.hpp"
#include "fe/session/finite_element_model.hpp"
#include "models/machine_file.hpp"

namespace fluxlink::test {
namespace {

const fe::LengthUnit millimetres{"mm", 1e-3};

}  // namespace

std::string Rig::refused() const {
  return refusal([&] { static_cast<void>(build()); });
}

fe::Mesh data_mesh(const std::string& geo, const std::vector<fe::GeoParameter>& parameters) {
  return fe::load_mesh({source_file("tests/data/" + geo), millimetres, parameters}, no_warning);
}

fe::Mesh script_mesh(const std::string& script) {
  const Scratch folder;
  return fe::load_mesh({folder.write("rig.geo", "SetFactory(\"OpenCASCADE\");\n" + script + "\n"),
                        millimetres,
                        {},
                        {},
                        false},
                       no_warning);
}

Rig example(const std::string& machine_file, const std::vector<std::string>& overrides) {
  const io::MachineFile file = io::read_machine(source_file("examples/" + machine_file),
                                                io::parse_overrides(overrides), no_warning);
  const fe::Mesh mesh = fe::load_mesh(file.mesh, no_warning);
  return {mesh, io::with_added_air(file.spec, mesh)};
}

Rig claw_pole(double refine) {
  return example("../tests/data/lock-step-alternator/machine.toml",
                 {fmt::format("mesh.parameters.refine={}", refine)});
}

Rig salient_quarter() {
  return {data_mesh("salient_quarter.geo"),
          {.regions = {steel("Rotor"), steel("Stator"), air("RotorAir"), air("StatorAir")},
           .rotor = {.regions = {{"Rotor", {"machine.toml", 9}}, {"RotorAir"}}},
           .symmetry = {4, fe::SymmetryKind::antiperiodic, {"machine.toml", 12}},
           .windings = {{"a", 1, {coil("Bar", 100, {18, 15, 4}, {0, 0, 1})}}}}};
}

fe::CoilSpec coil(const std::string& region, double turns, const fe::Vec3& at,
                  const fe::Vec3& along) {
  return {{{region}}, turns, at * 1e-3, along, {"machine.toml", 20}};
}

fe::RegionSpec air(const std::string& region) {
  return {{region}, {}};
}

fe::RegionSpec iron(const std::string& region, double relative_permeability) {
  return {{region}, {"iron", relative_permeability}};
}

fe::RegionSpec steel(const std::string& region) {
  const std::string table = read_text(source_file("examples/claw-pole/stator-steel.csv"));
  return {{region},
          {.name = "steel", .curve = fe::BhCurve(fe::parse_bh_table(table, "", no_warning))}};
}

fe::Mesh replicate(const fe::Mesh& mesh, const fe::Symmetry& symmetry, int copies,
                   const std::vector<std::string>& kept_apart) {
  fe::MeshBuilder builder(mesh.file, {});
  const std::vector<fe::Image> images = symmetry.images();
  std::vector<fe::Vec3> placed;
  for (int copy = 0; copy < copies; ++copy) {
    std::vector<int> numbers;
    for (const fe::Vec3& node : mesh.nodes) {
      const fe::Vec3 image = images[copy].map * node;
      const auto same = std::ranges::find_if(
          placed, [&](const fe::Vec3& other) { return (other - image).squaredNorm() < 1e-16; });
      numbers.push_back(static_cast<int>(same - placed.begin()));
      if (same != placed.end()) continue;
      placed.push_back(image);
      builder.add_node(image);
    }
    for (const fe::Group& group : mesh.volumes) {
      const bool apart = std::ranges::count(kept_apart, group.name) > 0;
      const int number = group.number + (apart ? 1000 * copy : 0);
      builder.name_group(3, number, group.name + (apart ? std::to_string(copy) : ""));
      for (const int tet : group.elements) {
        const auto [a, b, c, d] = mesh.tets[tet];
        builder.add_tet({numbers[a], numbers[b], numbers[c], numbers[d]}, {&number, 1});
      }
    }
  }
  return std::move(builder).finish();
}

Linearization solve(const fe::Machine& machine, double degrees,
                    const std::vector<double>& currents) {
  const fe::FiniteElementModel model({&machine, [](const fe::Machine*) {}});
  return model.open_session()->evaluate(0, {0, degrees * degree, currents});
}

double curved_volume(const fe::Machine& machine, const std::string& region) {
  const fe::Mesh& mesh = machine.domain.mesh;
  double volume = 0;
  for (const int tet : mesh.volume_group({region}).elements) {
    for (const auto& [at, share] : fe::potential_quadrature(2))
      volume += share * fe::tet_geometry(mesh, tet).volume *
                machine.curvature.stretch(tet, at).determinant();
  }
  return volume;
}

double largest(std::span<const double> values) {
  return largest_difference(values, std::vector<double>(values.size()));
}

double largest_difference(std::span<const double> first, std::span<const double> second) {
  EXPECT_EQ(first.size(), second.size());
  double result = 0;
  for (std::size_t k = 0; k < first.size(); ++k)
    result = worse(result, std::abs(first[k] - second[k]));
  return result;
}

}  // namespace fluxlink::test
