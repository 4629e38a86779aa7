#include "fe/mesh/cad_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <map>
#include <set>

#include "core/text.hpp"

namespace fluxlink::fe {
namespace {

/// The statements of a STEP file that are about units or other files, in lower case, with no
/// comments and no spaces outside of strings.
struct Statements {
  explicit Statements(std::string_view text) {
    std::string statement;
    bool in_string = false;
    for (std::size_t at = 0; at < text.size() && !ended; ++at) {
      const char letter = text[at];
      if (letter == '\'') in_string = !in_string;
      if (!in_string && text.substr(at, 2) == "/*") {
        at = std::min(text.find("*/", at + 2), text.size()) + 1;
      } else if (!in_string && letter == ';') {
        keep(lower(statement));
        statement.clear();
        end = at + 1;
      } else if (in_string ? letter != '\n'
                           : std::isspace(static_cast<unsigned char>(letter)) == 0) {
        statement += letter;
      }
    }
  }

  void keep(const std::string& statement) {
    ended = statement == "end-iso-10303-21";
    if (statement.find("_unit") != std::string::npos ||
        statement.find("=document_file(") != std::string::npos)
      by_number[statement.substr(0, statement.find('='))] = statement;
  }

  std::map<std::string, std::string> by_number;  ///< such as "#80"
  bool ended = false;
  std::size_t end = 0;
};

/// What lies between `open` and the next `close`; empty if there is no such thing.
std::string_view between(std::string_view text, std::string_view open, char close) {
  const std::size_t start = text.find(open);
  if (start == std::string_view::npos) return {};
  text.remove_prefix(start + open.size());
  return text.substr(0, text.find(close));
}

/// As a machine file calls it, or else as the STEP file does.
std::string name_of_unit(std::string_view statement) {
  std::string name(between(statement, "conversion_based_unit('", '\''));
  if (name.empty()) {
    name = between(statement, "si_unit(", ')');
    std::erase_if(
        name, [](char letter) { return std::isalpha(static_cast<unsigned char>(letter)) == 0; });
  }
  if (name.ends_with("meter")) name.replace(name.size() - 2, 2, "re");
  for (const auto& [word, ours] : {std::pair{"metre", "m"},
                                   {"centimetre", "cm"},
                                   {"millimetre", "mm"},
                                   {"micrometre", "um"},
                                   {"micron", "um"},
                                   {"inch", "in"}}) {
    if (name == word) return ours;
  }
  return name;
}

/// Those that shapes are given in; an inch, say, is defined by a further one.
std::set<std::string> length_units(const Statements& statements) {
  std::set<std::string> units;
  for (const auto& [number, statement] : statements.by_number) {
    const std::string_view assigned = between(statement, "global_unit_assigned_context((", ')');
    for (const std::string_view reference : split(assigned, ',')) {
      const auto unit = statements.by_number.find(std::string(reference));
      if (unit != statements.by_number.end() &&
          unit->second.find("length_unit") != std::string::npos)
        units.insert(name_of_unit(unit->second));
    }
  }
  return units;
}

void check_unit(const std::set<std::string>& units, const std::string& file, const LengthUnit& unit,
                const Place& place) {
  if (units.contains(unit.name)) return;
  if (units.empty())
    throw InputError(
        {file},
        "it has no shape with a unit of length; export its solids again, as AP203, AP214 or AP242");
  const std::string& own = *units.begin();
  const bool known = std::set<std::string>{"m", "cm", "mm", "um", "in"}.contains(own);
  throw InputError(
      place,
      fmt::format(
          "{} is drawn in {}, and mesh.unit is \"{}\"; {}", file, quote(own), unit.name,
          known ? fmt::format(
                      "set unit = \"{}\", and give every point and length in this file in it", own)
                : "export it again in m, cm, mm, um or inches"));
}

}  // namespace

MeshFileKind kind_of_mesh_file(const std::filesystem::path& file) {
  const std::string ending = lower(file.extension().string());
  if (ending == ".geo") return MeshFileKind::script;
  if (ending == ".step" || ending == ".stp") return MeshFileKind::step;
  return ending == ".brep" || ending == ".brp" ? MeshFileKind::brep : MeshFileKind::finished;
}

std::string clean_step(std::string_view bytes, const std::string& file, const LengthUnit& unit,
                       const Place& unit_place) {
  const std::string decoded = decode_text(bytes);
  const std::size_t start = decoded.find("ISO-10303-21");
  if (start == std::string::npos)
    throw InputError({file},
                     "this is no STEP file, which starts with ISO-10303-21; unpack it, or export "
                     "it again as plain STEP");
  const std::string_view text = std::string_view(decoded).substr(start);
  const Statements statements(text);
  if (!statements.ended)
    throw InputError(
        {file}, "the file is cut short, or a quote in it is not closed; copy or export it again");
  for (const auto& [number, statement] : statements.by_number) {
    const std::string_view other = between(statement, "=document_file('", '\'');
    if (kind_of_mesh_file(other) != MeshFileKind::step) continue;
    throw InputError(
        {file}, fmt::format("it keeps a part in another file, {}; export the assembly as one file",
                            quote(other)));
  }
  check_unit(length_units(statements), file, unit, unit_place);
  return std::string(text.substr(0, statements.end)) + '\n';
}

std::string clean_brep(std::string_view bytes, const std::string& file) {
  const std::string text = decode_text(bytes);
  const std::size_t start = text.find("CASCADE Topology");
  // The last lines refer to the outermost shape, as "+1 0".
  const std::size_t last = text.rfind('*');
  if (start == std::string::npos || text.find("\nTShapes ") == std::string::npos ||
      last == std::string::npos || text.find_first_of("+-", last) == std::string::npos)
    throw InputError(
        {file},
        "this is no BREP file in OpenCASCADE's text form, or it is cut short; export it again");
  return text.substr(start);
}

}  // namespace fluxlink::fe
