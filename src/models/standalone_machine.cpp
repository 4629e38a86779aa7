#include "models/standalone_machine.hpp"

#include <fmt/core.h>

#include "config/toml.hpp"
#include "core/files.hpp"
#include "fe/mesh/msh_writer.hpp"

namespace fluxlink::io {
namespace {

constexpr const char* standalone_file = "machine.toml";
constexpr const char* standalone_mesh = "refined.msh";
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
                         double interface_refine) {
  Value root = parse_toml(resolved, standalone_file);
  Value& solver = *root.find("solver");
  set_key(solver, "order", {.kind = Value::Kind::number, .number = 2});
  set_text(solver, "formulation", formulation == fe::Potential::vector ? "vector" : "scalar");
  drop_keys(solver, {"linear"});
  if (Value* rotor = root.find("rotor")) {
    set_text(*rotor, "interface", "free");
    set_key(*rotor, "interface_refine", {.kind = Value::Kind::number, .number = interface_refine});
  }
  return write_toml(root);
}

void check_standalone_folder(const std::filesystem::path& folder) {
  const auto starts_with = [](std::string_view heading) {
    return [heading](std::string_view content) { return content.starts_with(heading); };
  };
  check_replaceable(folder / standalone_file, starts_with(standalone_heading),
                    "machine file of ours");
  check_replaceable(folder / standalone_mesh, starts_with(fe::written_mesh_heading),
                    "mesh of ours");
}

std::filesystem::path write_standalone_machine(const std::filesystem::path& folder,
                                               const std::string& resolved, std::string_view mesh) {
  make_folder_for(folder / standalone_file);
  Value root = parse_toml(resolved, standalone_file);
  // Formulas have become numbers, so nothing uses the parameters any more.
  drop_keys(root, {"part"});
  drop_keys(*root.find("mesh"), {"parameters", "refine", "gap_size", "air"});
  set_text(*root.find("mesh"), "file", standalone_mesh);
  if (Value* materials = root.find("materials")) copy_tables(*materials, folder);
  write_file(folder / standalone_mesh, mesh);
  write_file(folder / standalone_file, fmt::format("{}{}", standalone_heading, write_toml(root)));
  return folder / standalone_file;
}

}  // namespace fluxlink::io
