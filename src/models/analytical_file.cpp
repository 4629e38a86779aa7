#include "models/analytical_file.hpp"

#include <fmt/core.h>

#include <set>

#include "config/toml.hpp"
#include "core/constants.hpp"
#include "core/files.hpp"
#include "core/text.hpp"
#include "models/temperature.hpp"
#include "reduced/analytical/gap_series.hpp"

namespace fluxlink::io {
namespace {

using reduced::ClawDimensions;

constexpr int analytical_format = 1;
constexpr std::pair<const char*, double ClawDimensions::*> lengths[] = {
    {"bore_radius", &ClawDimensions::bore_radius},
    {"gap", &ClawDimensions::gap},
    {"stack_length", &ClawDimensions::stack_length},
    {"claw_base_width", &ClawDimensions::claw_base_width},
    {"claw_tip_width", &ClawDimensions::claw_tip_width},
    {"slot_opening", &ClawDimensions::slot_opening},
    {"tooth_width", &ClawDimensions::tooth_width}};

Table root_of(ConfigFile& config) {
  return config.root(analytical_format,
                     {analytical_table, "phases", "field", "open_circuit", "temperature"});
}

std::vector<std::array<double, 2>> read_slot_leakage(Table& table) {
  const char* key = "slot_leakage";
  if (!table.is_list(key)) return {{0, table.number(key, Sign::positive)}};
  std::vector<std::array<double, 2>> points;
  for (const std::vector<double>& row : table.number_rows(key, 2)) {
    if (row[1] <= 0 || (!points.empty() && row[0] <= points.back()[0]))
      throw table.error(
          key, "must list [tesla, henries], with flux densities that rise and inductances above 0");
    points.push_back({row[0], row[1]});
  }
  return points;
}

reduced::OpenCircuit read_test(Table table, int pole_pairs, const Warn& warn) {
  table.allow({"speed_rpm", "file", "rows", "amplitude", "signed"});
  const double speed = table.number("speed_rpm", Sign::positive);
  OpenCircuitTest test{.electrical_speed = speed * rpm * pole_pairs, .speed_rpm = speed};
  if (table.has("amplitude")) test.rms = table.choice("amplitude", {"peak", "rms"}) == 1;
  if (table.has("signed")) test.has_signs = table.boolean("signed", false);
  if (table.one_of({"file", "rows"}) == "file") {
    const std::filesystem::path file = table.path("file");
    return read_open_circuit(
        parse_number_table(read_text(file, table.place("file")), file.string()), test, warn);
  }
  NumberTable numbers{table.place("rows").file};
  for (std::vector<double>& row : table.number_rows("rows", 1 + reduced::mmf_orders.size()))
    numbers.rows.push_back({table.place("rows").line, std::move(row)});
  return read_open_circuit(numbers, test, warn);
}

/// A wrong speed, unit or number of turns shows here.
void check_magnitude(const reduced::AnalyticalParameters& read, const Place& place,
                     const Warn& warn) {
  const reduced::GapSeries gap(read.dimensions);
  const double ideal = gap.ideal_mmf()[0] * gap.inductance(1, 0, 3)[1];
  const double share = read.open_circuit.flux[0][0] / read.open_circuit.field_currents[0] / ideal;
  if (share > 0.3 && share < 1.3) return;
  warn(place.prefix(fmt::format(
      "the first open-circuit voltage is {:.2g} times what this gap gives with ideal iron; "
      "check the speed, the turns and the units, and that it is a phase's voltage",
      share)));
}

}  // namespace

ClawDimensions read_dimensions(ConfigFile& config) {
  Keys keys = {"poles", "phase_turns", "field_turns", "unit", "torque"};
  for (const auto& [key, member] : lengths) keys.emplace_back(key);
  Table table = root_of(config).table(analytical_table).allow(keys);
  ClawDimensions size{.poles = table.integer("poles", 4, 1000),
                      .phase_turns = table.number("phase_turns", Sign::positive),
                      .field_turns = table.number("field_turns", Sign::positive)};
  if (size.poles % 2 != 0)
    throw table.error("poles", "must be even; it counts north and south claws");
  const double metres =
      std::array{1.0, 1e-2, 1e-3, 0.0254}[table.choice("unit", {"m", "cm", "mm", "in"})];
  for (const auto& [key, member] : lengths)
    size.*member = metres * table.number(key, Sign::positive);
  const double pole_pitch = 2 * pi * (size.bore_radius - size.gap) / size.poles;
  if (size.gap > size.bore_radius / 10)
    throw table.error("gap", "must be under a tenth of bore_radius");
  if (size.claw_base_width + size.claw_tip_width >= 2 * pole_pitch ||
      size.claw_base_width >= 2 * (size.bore_radius - size.gap))
    throw table.error("claw_base_width", "and claw_tip_width make the claws touch; lower them");
  if (size.slot_opening >= pole_pitch / 3 || size.tooth_width >= pole_pitch / 3) {
    throw table.error(
        size.slot_opening >= pole_pitch / 3 ? "slot_opening" : "tooth_width",
        fmt::format("must be under the slot pitch of {:.4g}", pole_pitch / 3 / metres));
  }
  return size;
}

reduced::AnalyticalParameters read_analytical(ConfigFile& config, const Warn& warn) {
  reduced::AnalyticalParameters read{read_dimensions(config)};
  Table root = root_of(config);
  read.torque = static_cast<reduced::TorqueMethod>(
      root.table(analytical_table)
          .choice("torque", {"coenergy", "inductances", "dq"}, "inductances"));

  Table phases = root.table("phases").allow({"names", "resistance", "axis", "end_leakage",
                                             "slot_leakage", "temperature", "reference_temperature",
                                             "resistance_coefficient"});
  if (root.has("temperature")) root.table("temperature").allow({"windings"});
  const Temperatures temperatures = read_temperatures(root);
  const std::vector<std::string> names = phases.texts("names");
  if (names.size() != 3)
    throw phases.error("names", R"(must name three phases, such as ["a", "b", "c"])");
  const std::vector<double> ohms = phases.numbers("resistance");
  if ((ohms.size() != 1 && ohms.size() != 3) || std::ranges::min(ohms) < 0)
    throw phases.error("resistance", "must be the ohms of a phase, or a list of all three");
  const double warming = Warming(phases, temperatures.windings).of_resistance();
  for (std::size_t k = 0; k < 3; ++k)
    read.windings[k] = {names[k], warming * ohms[k % ohms.size()]};
  read.axis = phases.number("axis", Sign::any, 0) * degree;
  read.end_leakage = phases.number("end_leakage", Sign::non_negative, 0);
  read.slot_leakage = read_slot_leakage(phases);

  Table field = root.table("field").allow({"name", "resistance", "leakage", "temperature",
                                           "reference_temperature", "resistance_coefficient"});
  read.windings[3] = {field.text("name"), field.number("resistance", Sign::non_negative)};
  read.windings[3].resistance *= Warming(field, temperatures.windings).of_resistance();
  read.field_leakage = field.number("leakage", Sign::positive);
  std::set<std::string> different;
  for (const WindingInfo& winding : read.windings) different.insert(lower(winding.name));
  if (different.size() != 4 || different.contains(""))
    throw phases.error("names", "and field.name must be four different names");

  read.open_circuit = read_test(root.table("open_circuit"), read.dimensions.pole_pairs(), warn);
  check_magnitude(read, root.place("open_circuit"), warn);
  return read;
}

std::string analytical_toml(const reduced::AnalyticalParameters& parameters,
                            const std::string& origin) {
  constexpr double speed_rpm = 1800;
  const ClawDimensions& size = parameters.dimensions;
  const auto& [a, b, c, field] = parameters.windings;
  std::string text = fmt::format(
      "# {}\nformat = {}\n\n[{}]\npoles = {}\nphase_turns = {}\nfield_turns = {}\nunit = \"mm\"\n",
      origin, analytical_format, analytical_table, size.poles, size.phase_turns, size.field_turns);
  for (const auto& [key, member] : lengths)
    text += fmt::format("{} = {:.10g}\n", key, 1e3 * size.*member);
  text +=
      fmt::format("\n[phases]\nnames = [{}, {}, {}]\nresistance = [{}, {}, {}]\naxis = {:.4f}\n",
                  toml_string(a.name), toml_string(b.name), toml_string(c.name), a.resistance,
                  b.resistance, c.resistance, parameters.axis / degree);
  text += "slot_leakage = [  # [T in the teeth, H]; it includes the end turns'\n";
  for (const auto& [tesla, henries] : parameters.slot_leakage)
    text += fmt::format("  [{:.6g}, {:.4e}],\n", tesla, henries);
  text += fmt::format("]\n\n[field]\nname = {}\nresistance = {}\nleakage = {:.5g}\n",
                      toml_string(field.name), field.resistance, parameters.field_leakage);
  text += fmt::format(
      "\n[open_circuit]\nspeed_rpm = {}\nsigned = true\nrows = [  # A, and peak volts of harmonics "
      "1, 3, 5 and 7\n",
      speed_rpm);
  const reduced::OpenCircuit& test = parameters.open_circuit;
  for (std::size_t row = 0; row < test.flux.size(); ++row) {
    text += fmt::format("  [{:.6g}", test.field_currents[row]);
    for (std::size_t k = 0; k < reduced::mmf_orders.size(); ++k)
      text += fmt::format(", {:.6g}", test.flux[row][k] * reduced::mmf_orders[k] * speed_rpm * rpm *
                                          size.pole_pairs());
    text += "],\n";
  }
  return text + "]\n";
}

}  // namespace fluxlink::io
