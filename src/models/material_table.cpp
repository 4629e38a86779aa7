#include <fmt/core.h>

#include "core/files.hpp"
#include "fe/material/bh_table.hpp"
#include "models/machine_tables.hpp"
#include "models/probes.hpp"

namespace fluxlink::io {
namespace {

void read_lamination(Table& table, fe::Material& material) {
  material.stacking_factor = table.number("stacking_factor", Sign::positive);
  if (material.stacking_factor > 1) {
    throw table.error("stacking_factor", "is the iron's share of the stack; give 0.97 for 97 %");
  }
  material.stacking_direction = read_direction(table, "stacking_direction", "z");
}

void read_magnet(Table& table, fe::Material& material) {
  material.remanence = read_vector(table, "remanence");
  material.cylindrical_remanence =
      table.choice("remanence_frame", {"cartesian", "cylindrical"}, "cartesian") == 1;
  if (material.curve) {
    throw table.error("remanence",
                      "needs a straight recoil line; give mu_r, such as 1.05, in place of bh");
  }
  if (material.remanence.norm() > 3)
    throw table.error("remanence", "is more than any magnet has; give it in tesla");
  if (!table.has("poles") && !table.has("pole_angle")) return;
  material.poles = table.integer("poles", 2, 3600);
  if (material.poles % 2 != 0)
    throw table.error("poles", "must be even, since their signs alternate; count poles, not pairs");
  material.pole_angle = table.number("pole_angle", Sign::any, 0) * degree;
}

void read_conductivity(Table& table, fe::Material& material, const Warn& warn) {
  material.conductivity = table.number("conductivity", Sign::non_negative);
  const auto remark = [&](const std::string& text) {
    warn(table.error("conductivity", text).what());
  };
  if (material.conductivity > 1e12)
    throw table.error("conductivity", "is far more than any metal has; give it in S/m");
  if (material.conducts() && table.has("stacking_factor")) {
    remark("is not used, since a laminated stack carries no eddy currents; remove one of the two");
    material.conductivity = 0;
  } else if (material.conducts() && material.conductivity < 100) {
    remark("is far less than any metal has; it is in S/m, such as 5e6 for steel");
  }
}

fe::Material read_material(const std::string& name, Table table, const Warn& warn) {
  table.allow({"bh", "mu_r", "stacking_factor", "stacking_direction", "remanence",
               "remanence_frame", "poles", "pole_angle", "conductivity", "ends"});
  fe::Material material{.name = name};
  if (table.one_of({"bh", "mu_r"}) == "mu_r") {
    material.relative_permeability = table.number("mu_r", Sign::positive);
    constexpr double least_known = 0.999;  // pyrolytic graphite has 0.9996
    if (material.relative_permeability < least_known) {
      const std::string remark =
          fmt::format("is below that of air; it is relative to mu0, so for {:g} H/m give {:.4g}",
                      material.relative_permeability, material.relative_permeability / mu0);
      warn(table.error("mu_r", remark).what());
    }
  } else {
    const std::filesystem::path file = table.path("bh");
    material.curve.emplace(
        fe::parse_bh_table(read_text(file, table.place("bh")), file.string(), warn));
  }
  if (table.has("stacking_factor") || table.has("stacking_direction"))
    read_lamination(table, material);
  if (table.has("remanence") || table.has("remanence_frame") || table.has("poles") ||
      table.has("pole_angle"))
    read_magnet(table, material);
  if (table.has("conductivity")) read_conductivity(table, material, warn);
  if (table.has("ends")) {
    using Ends = fe::Material::Ends;
    material.ends =
        table.choice("ends", {"joined", "insulated"}) == 0 ? Ends::joined : Ends::insulated;
  }
  return material;
}

}  // namespace

std::vector<fe::Material> read_materials(Table materials, const Warn& warn) {
  std::vector<fe::Material> known(1);
  for (const std::string& name : materials.keys()) {
    if (name == "air") throw materials.error(name, "is built in; give this material another name");
    known.push_back(read_material(name, materials.table(name), warn));
  }
  return known;
}

std::vector<fe::RegionSpec> read_regions(Table regions, const std::vector<fe::Material>& known) {
  Keys names(known.size());
  std::ranges::transform(known, names.begin(), &fe::Material::name);
  std::vector<fe::RegionSpec> specs;
  for (const std::string& region : regions.keys()) {
    specs.push_back({{region, regions.place(region)}, known[regions.choice(region, names)]});
  }
  return specs;
}

}  // namespace fluxlink::io
