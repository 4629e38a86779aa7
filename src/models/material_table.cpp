#include <fmt/core.h>

#include "core/files.hpp"
#include "fe/material/bh_table.hpp"
#include "fe/material/knee_table.hpp"
#include "fe/material/loss_table.hpp"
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

bool has_any_of(const Table& table, const Keys& keys) {
  return std::ranges::any_of(keys, [&](const std::string& key) { return table.has(key); });
}

fe::LossLaw read_loss_law(Table& table, double density, const Warn& warn) {
  const auto coefficient = [&](const char* key, double most) {
    const double value = table.has(key) ? table.number(key, Sign::non_negative) : 0;
    if (value > most)
      throw table.error(key, "is far more than any steel has; give it in W/kg at 1 Hz and 1 T");
    return value;
  };
  const double eddy = coefficient("loss_eddy", 0.05);
  if (table.has("loss")) {
    for (const char* key : {"loss_hysteresis", "loss_exponent", "loss_excess"}) {
      if (table.has(key)) throw table.error(key, "is found from the table; remove it, or loss");
    }
    const std::filesystem::path file = table.path("loss");
    return fe::fit_loss_table(
        fe::parse_loss_table(read_text(file, table.place("loss")), file.string(), density, warn),
        table.has("loss_eddy") ? std::optional(eddy) : std::nullopt, file.string(), warn);
  }
  const double exponent = table.number("loss_exponent", Sign::positive, 2);
  if (exponent < 1 || exponent > 4)
    throw table.error("loss_exponent", "must be from 1 to 4; steels have 1.5 to 2.2");
  return {{coefficient("loss_hysteresis", 1), eddy, coefficient("loss_excess", 0.1)}, exponent};
}

void read_loss(Table& table, fe::Material& material, const Warn& warn) {
  if (table.has("density")) material.density = table.number("density", Sign::positive);
  if (table.has("build_factor"))
    material.build_factor = table.number("build_factor", Sign::positive);
  if (!has_any_of(table, {"loss", "loss_hysteresis", "loss_eddy", "loss_excess"})) {
    for (const char* key : {"loss_exponent", "build_factor"}) {
      if (table.has(key)) throw table.error(key, "needs a loss table, or loss_hysteresis; add one");
    }
    return;
  }
  if (material.density < 1000 || material.density > 25000)
    throw table.error("density", "must be given for the loss, in kg/m^3: 7650 for most steels");
  if (material.conducts()) {
    throw table.error("conductivity",
                      "would count the eddy currents' loss twice; remove it for "
                      "laminations, or the loss for solid steel");
  }
  fe::LossLaw law = read_loss_law(table, material.density, warn);
  if (law.of_sine(1, 1) > 0) material.loss = std::make_shared<const fe::LossLaw>(std::move(law));
}

void read_knee(Table& table, fe::Material& material, const Warn& warn) {
  const std::string key = table.one_of({"knee", "demagnetization"});
  if (!material.magnet()) throw table.error(key, "is for a magnet; give it a remanence");
  if (key == "knee") {
    material.knee = std::abs(table.number(key));
    if (material.knee < 1e4 || material.knee > 1e7)
      throw table.error(key, "is no magnet's; give it in A/m, such as 800e3");
    return;
  }
  const std::filesystem::path file = table.path(key);
  const fe::MagnetCurve curve =
      fe::parse_magnet_curve(read_text(file, table.place(key)), file.string(), warn);
  material.knee = curve.knee;
  if (std::abs(curve.remanence / material.remanence.norm() - 1) < 0.03) return;
  warn(table
           .error(key,
                  fmt::format("starts at {:.3g} T, and the remanence is {:.3g} T; give both for "
                              "the same temperature",
                              curve.remanence, material.remanence.norm()))
           .what());
}

void read_warming(Table& table, const Temperatures& temperatures, fe::Material& material) {
  const Warming warming(table, material.magnet() ? temperatures.magnets : temperatures.conductors);
  if (table.has("temperature") && !material.magnet() && !table.has("conductivity")) {
    throw table.error("temperature",
                      "changes only magnets and conductors; remove it, and give the "
                      "tables for that temperature");
  }
  if (material.magnet())
    material.remanence *= warming.factor("remanence_coefficient", "-0.0012 for NdFeB");
  if (material.knee > 0) material.knee *= warming.factor("knee_coefficient", "-0.006 for NdFeB");
  if (material.conducts())
    material.conductivity /= warming.factor("resistivity_coefficient", "0.004 for aluminium, or 0");
}

fe::Material read_material(const std::string& name, Table table, const Temperatures& temperatures,
                           const Warn& warn) {
  table.allow({"bh",
               "mu_r",
               "stacking_factor",
               "stacking_direction",
               "remanence",
               "remanence_frame",
               "poles",
               "pole_angle",
               "conductivity",
               "ends",
               "loss",
               "loss_hysteresis",
               "loss_exponent",
               "loss_eddy",
               "loss_excess",
               "density",
               "build_factor",
               "knee",
               "demagnetization",
               "temperature",
               "reference_temperature",
               "remanence_coefficient",
               "knee_coefficient",
               "resistivity_coefficient"});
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
  if (has_any_of(table, {"remanence", "remanence_frame", "poles", "pole_angle"}))
    read_magnet(table, material);
  if (table.has("conductivity")) read_conductivity(table, material, warn);
  if (table.has("ends")) {
    using Ends = fe::Material::Ends;
    material.ends =
        table.choice("ends", {"joined", "insulated"}) == 0 ? Ends::joined : Ends::insulated;
  }
  read_loss(table, material, warn);
  if (has_any_of(table, {"knee", "demagnetization"})) read_knee(table, material, warn);
  read_warming(table, temperatures, material);
  return material;
}

}  // namespace

std::vector<fe::Material> read_materials(Table materials, const Temperatures& temperatures,
                                         const Warn& warn) {
  std::vector<fe::Material> known(1);
  for (const std::string& name : materials.keys()) {
    if (name == "air") throw materials.error(name, "is built in; give this material another name");
    known.push_back(read_material(name, materials.table(name), temperatures, warn));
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
