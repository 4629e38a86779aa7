#include "models/machine_file.hpp"

#include <fmt/core.h>

#include "core/files.hpp"
#include "core/text.hpp"
#include "fe/domain/boundary_checks.hpp"
#include "fe/material/bh_table.hpp"

namespace fluxlink::io {
namespace {

constexpr int machine_format = 1;

fe::MeshSource read_mesh_source(Table table) {
  table.allow({"file", "unit", "parameters", "check_size", "check_holes"});
  const fe::LengthUnit unit = read_unit(table);
  fe::MeshSource source{.file = table.path("file"),
                        .unit = unit,
                        .place = table.place("file"),
                        .check_size = table.boolean("check_size", true),
                        .check_holes = table.boolean("check_holes", true)};
  if (!table.has("parameters")) return source;
  Table parameters = table.table("parameters");
  for (const std::string& name : parameters.keys()) {
    source.parameters.push_back({name, parameters.number(name), parameters.place(name)});
  }
  return source;
}

/// "x", "y", "z" or a vector; of length 1.
fe::Vec3 read_direction(Table& table, std::string_view key,
                        std::optional<std::string> fallback = {}) {
  if (!table.is_list(key))
    return fe::Vec3::Unit(
        static_cast<int>(table.choice(key, {"x", "y", "z"}, std::move(fallback))));
  const fe::Vec3 direction = read_vector(table, key);
  if (direction.isZero(0)) throw table.error(key, "is no direction; give one that is not zero");
  return direction.stableNormalized();
}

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
               "remanence_frame", "conductivity", "ends"});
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
  if (table.has("remanence") || table.has("remanence_frame")) read_magnet(table, material);
  if (table.has("conductivity")) read_conductivity(table, material, warn);
  if (table.has("ends")) {
    using Ends = fe::Material::Ends;
    material.ends =
        table.choice("ends", {"joined", "insulated"}) == 0 ? Ends::joined : Ends::insulated;
  }
  return material;
}

/// Air first.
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

fe::RotorSpec read_rotor(Table table) {
  table.allow({"regions", "period"});
  fe::RotorSpec rotor{.regions = read_groups(table, "regions")};
  if (table.has("period")) rotor.period = table.number("period", Sign::positive) * degree;
  rotor.period_place = table.place("period");
  return rotor;
}

fe::Symmetry read_symmetry(Table table, double metres) {
  table.allow({"sectors", "kind", "planes"});
  fe::Symmetry symmetry{.place = table.place("sectors")};
  for (Table& plane : table.tables("planes")) {
    plane.allow({"axis", "offset", "flux"});
    symmetry.planes.push_back({read_direction(plane, "axis"),
                               plane.number("offset", Sign::any, 0) * metres,
                               plane.choice("flux", {"tangential", "normal"}) == 1, plane.place()});
  }
  if (symmetry.planes.size() > 3)
    throw table.error("planes", "has more than can meet; give at most three");
  if (table.has("planes") && !table.has("sectors") && !table.has("kind")) return symmetry;
  symmetry.sectors = table.integer("sectors", 1, 3600);
  symmetry.kind =
      static_cast<fe::SymmetryKind>(table.choice("kind", {"periodic", "antiperiodic", "mirrored"}));
  if (symmetry.sectors % symmetry.repeat() != 0) {
    throw table.error("sectors",
                      "must be even for this kind, since the field repeats only every "
                      "second sector");
  }
  return symmetry;
}

fe::CoilSpec read_coil(Table table, double metres) {
  table.allow({"regions", "turns", "at", "along"});
  return {
      .regions = read_groups(table, "regions"),
      .turns = table.number("turns", Sign::positive),
      .at = read_vector(table, "at") * metres,
      .along = table.has("along") ? read_direction(table, "along") : read_vector(table, "along"),
      .place = table.place("at")};
}

std::vector<fe::WindingSpec> read_windings(std::vector<Table> tables, double metres,
                                           bool in_network) {
  std::vector<fe::WindingSpec> windings;
  for (Table& table : tables) {
    table.allow({"name", "resistance", "parallel_paths", "coil"});
    fe::WindingSpec winding{table.text("name"), table.number("resistance", Sign::non_negative)};
    winding.parallel_paths = table.integer("parallel_paths", 1, 10000, 1);
    for (const fe::WindingSpec& other : windings) {
      if (lower(other.name) != lower(winding.name)) continue;
      throw table.error("name", fmt::format("{} is taken, whatever its letter case; choose another",
                                            quote(winding.name)));
    }
    for (const Table& coil : table.tables("coil")) winding.coils.push_back(read_coil(coil, metres));
    if (in_network && !winding.coils.empty())
      throw table.error(
          "coil",
          "cannot go with a [network]; give its turns to a branch, and make its regions air");
    if (!in_network && winding.coils.empty())
      throw table.error("coil", "is missing; add a [[winding.coil]] below it");
    windings.push_back(std::move(winding));
  }
  return windings;
}

void warn_of_fixed_tubes(Table mesh, const fe::NetworkSpec& network, const Warn& warn) {
  if (network.follows_parameters || !mesh.has("parameters")) return;
  const Table parameters = mesh.table("parameters");
  for (const std::string& name : parameters.keys()) {
    if (!parameters.is_overridden(name)) continue;
    warn(parameters.place(name).prefix(
        "this changes only the mesh, since the network's lengths and sections are fixed numbers; "
        "where they depend on it, write them as formulas, such as length = \"2 * " +
        name + "\""));
  }
}

fe::EddyOptions read_eddy_options(Table& table) {
  fe::EddyOptions options;
  if (table.has("eddy_formulation")) {
    options.formulation =
        static_cast<fe::EddyFormulation>(table.choice("eddy_formulation", {"A", "A-T"}));
    options.formulation_place = table.place("eddy_formulation");
  }
  if (table.has("time_scheme"))
    options.scheme = static_cast<fe::TimeScheme>(table.choice("time_scheme", {"bdf2", "theta"}));
  if (options.scheme == fe::TimeScheme::theta || table.has("theta"))
    options.theta = table.number("theta", Sign::any, options.theta);
  if (options.theta <= 0.5 || options.theta > 1)
    throw table.error("theta", "must be above 0.5, where errors no longer die away, and at most 1");
  return options;
}

void read_solver(Table table, fe::MachineSpec& spec) {
  table.allow({"order", "formulation", "linear", "tolerance", "max_iterations", "emf", "kappa",
               "eddy_formulation", "time_scheme", "theta"});
  spec.eddy = read_eddy_options(table);
  spec.order = table.integer("order", 1, 2, 1);
  spec.formulation = static_cast<fe::Potential>(table.choice(
      "formulation", {"vector", "scalar"}, spec.network.exists() ? "scalar" : "vector"));
  spec.formulation_place = table.place("formulation");
  if (spec.network.exists() && spec.formulation == fe::Potential::vector)
    throw table.error("formulation",
                      "must be \"scalar\" with a [network], whose nodes are potentials");
  if (table.has("linear")) {
    spec.linear = static_cast<fe::LinearMethod>(
        table.choice("linear", {"auto", "direct", "multigrid"}, "auto"));
    spec.linear_place = table.place("linear");
  }
  fe::NewtonOptions& newton = spec.solver;
  newton.tolerance = table.number("tolerance", Sign::positive, newton.tolerance);
  if (newton.tolerance > 1e-2) throw table.error("tolerance", "must be 0.01 or less");
  newton.max_iterations = table.integer("max_iterations", 1, 10000, newton.max_iterations);
  spec.emf = static_cast<fe::EmfMethod>(
      table.choice("emf", {"exact", "finite-difference", "perturbation"}, "exact"));
  if (spec.emf == fe::EmfMethod::perturbation || table.has("kappa"))
    spec.kappa = table.number("kappa", Sign::positive, spec.kappa);
}

}  // namespace

MachineFile read_machine(const std::filesystem::path& file, const std::vector<Override>& overrides,
                         const Warn& warn, const Place& named_at) {
  ConfigFile config(file, overrides, named_at);
  if (config.has("run")) {
    throw InputError({file.string()}, "this is a case file; name a machine file, which has [mesh]");
  }
  Table root = config.root(machine_format, {"mesh", "materials", "regions", "rotor", "symmetry",
                                            "boundary", "winding", "solver", "probe", "network"});
  MachineFile result;
  if (root.has("mesh") || !root.has("network")) result.mesh = read_mesh_source(root.table("mesh"));
  for (const char* key : {"regions", "rotor", "symmetry", "boundary", "probe"}) {
    if (root.has(key) && !root.has("mesh") && !root.table(key).keys().empty())
      throw root.error(key, "needs a [mesh]; add one, or leave the network alone");
  }
  fe::MachineSpec& spec = result.spec;
  const double metres = result.mesh.unit.metres;
  const Table regions = root.optional_table("regions");
  const std::vector<fe::Material> materials =
      read_materials(root.optional_table("materials"), warn);
  spec.regions = read_regions(regions, materials);
  spec.regions_place = regions.place();
  if (root.has("rotor")) spec.rotor = read_rotor(root.table("rotor"));
  if (root.has("symmetry")) spec.symmetry = read_symmetry(root.table("symmetry"), metres);
  if (root.has("boundary"))
    spec.normal_flux = read_groups(root.table("boundary").allow({"normal_flux"}), "normal_flux");
  spec.windings = read_windings(root.tables("winding"), metres, root.has("network"));
  if (root.has("network")) {
    spec.network = read_network(root.table("network"), materials, spec.windings, result.mesh);
    if (root.has("mesh")) warn_of_fixed_tubes(root.table("mesh"), spec.network, warn);
  }
  read_solver(root.optional_table("solver"), spec);

  if (root.has("probe")) result.probes = read_probes(root.table("probe"), metres);
  spec.digest = config.digest({"format", "mesh", "probe"});
  if (spec.network.follows_parameters) {
    Digest digest;
    for (const fe::NetworkSpec::Branch& branch : spec.network.branches)
      digest.add(branch.length).add(branch.section);
    spec.digest = digest.add(spec.digest).text();
  }
  result.resolved = config.resolved();
  return result;
}

std::shared_ptr<const fe::Machine> build_machine(const MachineFile& file, const Warn& warn) {
  auto machine = std::make_shared<const fe::Machine>(
      file.mesh.file.empty() ? fe::Mesh() : fe::load_mesh(file.mesh, warn), file.spec);
  if (file.mesh.check_holes) {
    std::vector<fe::GroupName> joined;
    for (const auto& [node, surfaces] : file.spec.network.faces)
      joined.insert(joined.end(), surfaces.begin(), surfaces.end());
    fe::check_holes(machine->domain, joined, warn);
  }
  if (machine->conductors)
    machine->conductors->cells.warn_of_ends(machine->domain, file.spec.regions_place, warn);
  return machine;
}

}  // namespace fluxlink::io
