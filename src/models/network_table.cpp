#include <fmt/core.h>

#include <algorithm>

#include "core/text.hpp"
#include "fe/mesh/script_inputs.hpp"
#include "models/formulas.hpp"
#include "models/machine_tables.hpp"
#include "models/probes.hpp"

namespace fluxlink::io {
namespace {

template <class Named>
Keys names_of(const std::vector<Named>& items) {
  Keys names(items.size());
  std::ranges::transform(items, names.begin(), &Named::name);
  return names;
}

/// Its sheets and its remanence lie along the tube.
fe::Material in_a_tube(fe::Material material) {
  material.stacking_direction = fe::Vec3::UnitZ();
  material.remanence = material.remanence.norm() * fe::Vec3::UnitX();
  material.cylindrical_remanence = false;
  return material;
}

using Values = std::vector<fe::GeoParameter>;

/// A number, or a formula in the values so far.
double read_value(Table& table, std::string_view key, const Values& parameters, Sign sign) {
  if (!table.is_text(key)) return table.number(key, sign);
  const std::string formula = table.text(key);
  const auto refusal = [&](const std::string& why) {
    return table.error(key, fmt::format("= {} {}", quote(formula), why));
  };
  try {
    const double value =
        evaluate_formula(formula, parameters, "in neither mesh.parameters nor network.values");
    if (sign == Sign::positive && value <= 0)
      throw refusal(fmt::format("must be above 0, not {}", value));
    return value;
  } catch (const FormulaError& fault) {
    throw refusal(fault.what());
  }
}

/// Whether the key's formula uses any of these names.
bool uses_any(Table& table, const std::string& key, const Keys& names) {
  if (!table.is_text(key)) return false;
  return std::ranges::any_of(words_of(table.text(key)), [&](const std::string& word) {
    return std::ranges::count(names, word) > 0;
  });
}

Values read_values(Table& network, Values values) {
  if (!network.has("values")) return values;
  Table table = network.table("values");
  Keys left = table.keys();
  for (const std::string& name : left) {
    if (name.empty() || !std::ranges::all_of(name, fe::in_word) || std::isdigit(name[0]) != 0)
      throw table.error(
          name, "cannot stand in a formula; use letters, digits and _, and start with a letter");
    if (name == "pi" || std::ranges::count(values, name, &fe::GeoParameter::name) > 0)
      throw table.error(name, "is taken by a parameter of the mesh, or by pi; choose another name");
  }
  while (!left.empty()) {
    const auto ready = std::ranges::find_if(
        left, [&](const std::string& name) { return !uses_any(table, name, left); });
    if (ready == left.end())
      throw table.error(left[0],
                        "leads to a formula that uses its own result; give one of them a number");
    values.push_back({*ready, read_value(table, *ready, values, Sign::any)});
    left.erase(ready);
  }
  return values;
}

fe::NetworkSpec::Branch read_branch(Table& table, const std::vector<fe::Material>& materials,
                                    const Keys& windings, const Values& parameters, double metres) {
  table.allow({"name", "from", "to", "to_next_sector", "length", "section", "material", "turns"});
  fe::NetworkSpec::Branch branch{
      .name = table.text("name"),
      .ends = {table.text("from"), table.text("to")},
      .to_next_sector = table.boolean("to_next_sector", false),
      .length = read_value(table, "length", parameters, Sign::positive) * metres,
      .section = read_value(table, "section", parameters, Sign::positive) * metres * metres,
      .material = in_a_tube(materials[table.choice("material", names_of(materials))]),
      .turns = std::vector<double>(windings.size()),
      .place = table.place("from")};
  if (branch.material.conducts())
    throw table.error("material",
                      "conducts, and a network has no eddy currents; set its conductivity to 0");
  if (!table.has("turns")) return branch;
  Table turns = table.table("turns").allow(windings);
  for (std::size_t k = 0; k < windings.size(); ++k)
    branch.turns[k] = turns.has(windings[k]) ? turns.number(windings[k]) : 0;
  return branch;
}

}  // namespace

fe::NetworkSpec read_network(Table table, const std::vector<fe::Material>& materials,
                             const std::vector<fe::WindingSpec>& windings,
                             const fe::MeshSource& mesh) {
  table.allow({"unit", "faces", "values", "branch"});
  const double metres = read_unit(table, mesh.file.empty() ? "" : mesh.unit.name).metres;
  const Values values = read_values(table, mesh.parameters);
  fe::NetworkSpec network;
  for (Table& given : table.tables("branch")) {
    fe::NetworkSpec::Branch branch =
        read_branch(given, materials, names_of(windings), values, metres);
    network.follows_parameters =
        network.follows_parameters || given.is_text("length") || given.is_text("section");
    if (std::ranges::count(network.branches, branch.name, &fe::NetworkSpec::Branch::name) > 0)
      throw given.error("name", quote(branch.name) + " is taken; choose another");
    network.branches.push_back(std::move(branch));
  }
  if (!network.exists())
    throw table.error("branch", "is missing; add a [[network.branch]] for each flux tube");
  if (table.has("faces")) {
    if (mesh.file.empty())
      throw table.error("faces", "names faces, and there is no [mesh]; add one");
    Table faces = table.table("faces");
    for (const std::string& node : faces.keys())
      network.faces.push_back({node, read_groups(faces, node)});
  }
  for (std::size_t k = 0; k < windings.size(); ++k) {
    if (std::ranges::any_of(network.branches,
                            [&](const auto& branch) { return branch.turns[k] != 0; }))
      continue;
    throw InputError(table.place(),
                     fmt::format("winding {} is in no branch; give one turns = {{ {} = 100 }}",
                                 quote(windings[k].name), windings[k].name));
  }
  return network;
}

}  // namespace fluxlink::io
