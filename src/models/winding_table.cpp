#include <fmt/core.h>

#include "core/text.hpp"
#include "models/machine_tables.hpp"
#include "models/probes.hpp"

namespace fluxlink::io {
namespace {

fe::WindingSpec& add_winding(Table& table, const std::string& key, const std::string& name,
                             const Temperatures& temperatures, fe::MachineSpec& spec) {
  fe::WindingSpec winding{name, table.number("resistance", Sign::non_negative)};
  winding.resistance *= Warming(table, temperatures.windings).of_resistance();
  winding.parallel_paths = table.integer("parallel_paths", 1, 10000, 1);
  if (table.has("end_inductance"))
    winding.end_inductance = table.number("end_inductance", Sign::non_negative);
  for (const fe::WindingSpec& other : spec.windings) {
    if (lower(other.name) != lower(name)) continue;
    throw table.error(
        key, fmt::format("{} is taken, whatever its letter case; choose another", quote(name)));
  }
  return spec.windings.emplace_back(std::move(winding));
}

}  // namespace

void read_three_phase(Table table, const Temperatures& temperatures, fe::MachineSpec& spec) {
  constexpr int most_slots = 1200;
  table.allow({"slots", "poles", "layers", "pitch", "turns", "first_slot", "regions", "names",
               "resistance", "parallel_paths", "end_inductance", "temperature",
               "reference_temperature", "resistance_coefficient"});
  fe::ThreePhase& layout = spec.three_phase.emplace();
  layout.slots = table.integer("slots", 3, most_slots);
  layout.poles = table.integer("poles", 2, most_slots);
  if (layout.poles % 2 != 0) throw table.error("poles", "must be even; count poles, not pairs");
  layout.layers = table.integer("layers", 1, 2);
  layout.pitch =
      table.integer("pitch", 1, layout.slots - 1, std::max(1, layout.slots / layout.poles));
  layout.turns = table.number("turns", Sign::positive);
  layout.first_slot = table.number("first_slot") * degree;
  layout.regions = read_groups(table, "regions");
  layout.place = table.place("slots");
  const Keys names = table.has("names") ? table.texts("names") : Keys{"a", "b", "c"};
  if (names.size() != 3) throw table.error("names", R"(must be three, such as ["u", "v", "w"])");
  for (const std::string& name : names) add_winding(table, "names", name, temperatures, spec);
  layout.check(spec.windings[0].parallel_paths);
  if (spec.rotor.period == 0 && layout.poles > 2 * spec.symmetry.sectors / spec.symmetry.repeat()) {
    spec.rotor.period = 4 * pi / layout.poles;
    spec.rotor.period_place = table.place("poles");
  }
}

void read_windings(std::vector<Table> tables, double metres, bool in_network,
                   const Temperatures& temperatures, fe::MachineSpec& spec) {
  for (Table& table : tables) {
    table.allow({"name", "resistance", "parallel_paths", "end_inductance", "coil", "temperature",
                 "reference_temperature", "resistance_coefficient"});
    fe::WindingSpec& winding = add_winding(table, "name", table.text("name"), temperatures, spec);
    for (const Table& coil : table.tables("coil"))
      winding.coils.push_back(read_coil(coil, metres, spec.section.exists()));
    if (in_network && !winding.coils.empty())
      throw table.error(
          "coil",
          "cannot go with a [network]; give its turns to a branch, and make its regions air");
    if (!in_network && winding.coils.empty())
      throw table.error("coil", "is missing; add a [[winding.coil]] below it");
  }
}

}  // namespace fluxlink::io
