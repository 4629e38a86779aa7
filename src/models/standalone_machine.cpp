#include "models/standalone_machine.hpp"

#include <fmt/format.h>

#include "config/toml.hpp"
#include "core/files.hpp"
#include "core/text.hpp"
#include "fe/mesh/msh_writer.hpp"
#include "models/probes.hpp"

namespace fluxlink::io {
namespace {

constexpr const char* standalone_file = "machine.toml";
constexpr const char* standalone_mesh = "refined.msh";
constexpr const char* coarser_mesh = "coarser.msh";
constexpr std::string_view standalone_heading = "# Written by fluxlink, on a mesh of its own.\n";

void drop_keys(Value& table, std::initializer_list<std::string_view> keys) {
  table.items.remove_if([&](const Value& item) { return std::ranges::count(keys, item.key) > 0; });
}

void set_key(Value& table, const std::string& key, Value value) {
  drop_keys(table, {key});
  value.key = key;
  table.items.push_back(std::move(value));
}

void set_text(Value& table, const std::string& key, std::string text) {
  set_key(table, key, {.kind = Value::Kind::text, .text = std::move(text)});
}

void set_number(Value& table, const std::string& key, double number) {
  set_key(table, key, {.kind = Value::Kind::number, .number = number});
}

std::string path_text(const fe::CoilSpec& coil, double metres) {
  const fe::CoilPath& path = coil.path.value();
  std::vector<std::string> points;
  for (const fe::Vec3& point : path.points)
    points.push_back(fmt::format("[{}, {}, {}]", point.x() / metres,
                                 point.y() / (path.cylindrical ? degree : metres),
                                 point.z() / metres));
  return fmt::format("[[winding.coil]]\nturns = {}\npath = [{}]\nsection = [{}, {}]\n{}\n",
                     coil.turns, join(points), path.width / metres, path.height / metres,
                     path.cylindrical ? "path_frame = \"cylindrical\"\nheight_along = \"radial\""
                                      : fmt::format("height_along = [{}]",
                                                    fmt::join(path.height_along.value(), ", ")));
}

void spell_out_probes(Value& root) {
  Value* probes = root.find("probe");
  if (probes == nullptr || probes->find("section") == nullptr) return;
  for (Value& probe : probes->find("section")->items) {
    if (probe.find("corners") != nullptr) continue;
    Table table(probe, "", {});
    std::vector<std::string> corners;
    for (const fe::Vec3& corner :
         swept_along_z(read_vector(table, "from"), read_vector(table, "to"),
                       root.find("mesh")->find("length")->number))
      corners.push_back(fmt::format("[{}]", fmt::join(corner, ", ")));
    drop_keys(probe, {"from", "to"});
    set_key(probe, "corners",
            parse_toml("corners = [" + join(corners) + "]", standalone_file).items.front());
  }
}

/// Puts the paths and the mirror plane that an extrusion has made in place of its keys.
void spell_out_extrusion(Value& root, const fe::Problem& solved) {
  std::string text = "plane = { axis = \"z\", flux = \"tangential\" }\n";
  for (const fe::WindingSpec& winding : solved.spec.windings) {
    text += fmt::format("[[winding]]\nname = {}\nresistance = {}\n", toml_string(winding.name),
                        winding.resistance);
    for (const fe::CoilSpec& coil : winding.coils) text += path_text(coil, solved.mesh.unit.metres);
  }
  Value made = parse_toml(text, standalone_file);
  spell_out_probes(root);
  drop_keys(root, {"three_phase"});
  // Those resistances are the warm ones.
  if (Value* temperatures = root.find("temperature")) drop_keys(*temperatures, {"windings"});
  drop_keys(*root.find("mesh"), {"length", "extrude", "lengths", "end_turns"});
  if (const Value* windings = made.find("winding")) set_key(root, "winding", *windings);
  if (Value* rotor = root.find("rotor"); rotor != nullptr && solved.spec.rotor.period > 0)
    set_number(*rotor, "period", solved.spec.rotor.period / degree);
  if (root.find("symmetry") == nullptr) set_key(root, "symmetry", {});
  Value& symmetry = *root.find("symmetry");
  if (symmetry.find("planes") == nullptr) set_key(symmetry, "planes", {.kind = Value::Kind::list});
  symmetry.find("planes")->items.emplace_back(*made.find("plane")).key.clear();
}

/// A copy is named by its content, so that it replaces no other file.
void copy_tables(Value& materials, const std::filesystem::path& folder) {
  for (Value& material : materials.items) {
    for (Value& item : material.items) {
      const std::filesystem::path file = item.text;
      if (item.kind != Value::Kind::text || !file.is_absolute()) continue;
      const std::string bytes = read_bytes(file, max_text_bytes);
      const std::string mark = "-" + Digest().add(bytes).text().substr(0, 8);
      const std::string stem = file.stem().string();
      item.text = stem + (stem.ends_with(mark) ? "" : mark) + file.extension().string();
      write_file(folder / item.text, bytes);
    }
  }
}

}  // namespace

std::string at_order_two(const std::string& resolved, fe::Potential formulation,
                         const fe::Problem& solved) {
  Value root = parse_toml(resolved, standalone_file);
  Value& solver = *root.find("solver");
  set_number(solver, "order", 2);
  set_text(solver, "formulation", formulation == fe::Potential::vector ? "vector" : "scalar");
  drop_keys(solver, {"linear"});
  if (Value* rotor = root.find("rotor")) {
    set_text(*rotor, "interface", "free");
    set_number(*rotor, "interface_refine", solved.spec.rotor.interface_refine);
    if (const fe::Skew& skew = solved.spec.rotor.skew; skew.exists() && skew.steps == 0)
      set_number(*rotor, "skew_slices", skew.slices);
  }
  if (root.find("mesh")->find("length") != nullptr && !solved.mesh.is_section())
    spell_out_extrusion(root, solved);
  if (solved.conductors != nullptr) {
    drop_keys(*root.find("mesh"), {"skin_frequency"});
    set_text(solver, "eddy_formulation", "A");
  }
  return write_toml(root);
}

void check_standalone_folder(const std::filesystem::path& folder) {
  const auto starts_with = [](std::string_view heading) {
    return [heading](std::string_view content) { return content.starts_with(heading); };
  };
  check_replaceable(folder / standalone_file, starts_with(standalone_heading),
                    "machine file of ours");
  for (const char* mesh : {standalone_mesh, coarser_mesh})
    check_replaceable(folder / mesh, starts_with(fe::written_mesh_heading), "mesh of ours");
}

std::filesystem::path write_standalone_machine(const std::filesystem::path& folder,
                                               const std::string& resolved, std::string_view mesh,
                                               const std::optional<fe::CoarserMesh>& coarser) {
  make_folder_for(folder / standalone_file);
  Value root = parse_toml(resolved, standalone_file);
  // Formulas have become numbers, so nothing uses the parameters any more.
  drop_keys(root, {"part"});
  drop_keys(*root.find("mesh"),
            {"parameters", "refine", "gap_size", "air", "heal", "layers", "coarser"});
  set_text(*root.find("mesh"), "file", standalone_mesh);
  if (coarser) {
    Value table;
    set_text(table, "file", coarser_mesh);
    set_number(table, "times", coarser->times);
    set_number(table, "interface_refine", coarser->interface_refine);
    set_key(*root.find("mesh"), "coarser", std::move(table));
    write_file(folder / coarser_mesh, fe::write_msh(coarser->load()));
  }
  if (Value* materials = root.find("materials")) copy_tables(*materials, folder);
  write_file(folder / standalone_mesh, mesh);
  write_file(folder / standalone_file, fmt::format("{}{}", standalone_heading, write_toml(root)));
  return folder / standalone_file;
}

}  // namespace fluxlink::io
