#include "io/machine/field_report.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace fluxlink::io {
namespace {

using Json = nlohmann::ordered_json;

std::vector<std::vector<double>> rows_of(const Matrix& matrix) {
  std::vector<std::vector<double>> rows;
  for (int row = 0; row < matrix.size(); ++row) {
    const auto entries = matrix.entries().subspan(row * matrix.size(), matrix.size());
    rows.emplace_back(entries.begin(), entries.end());
  }
  return rows;
}

std::vector<std::string> winding_names(const fe::Machine& machine) {
  std::vector<std::string> names;
  names.reserve(machine.info.windings.size());
  for (const WindingInfo& winding : machine.info.windings) names.push_back(winding.name);
  return names;
}

}  // namespace

std::string field_json(const fe::Snapshot& snapshot) {
  const Linearization& field = snapshot.linearization();
  const Json json = {{"windings", winding_names(snapshot.machine())},
                     {"currents", snapshot.currents()},
                     {"flux", field.flux},
                     {"tangent_inductance", rows_of(field.tangent_inductance)},
                     {"secant_inductance", rows_of(snapshot.secant_inductance())},
                     {"flux_per_radian", field.flux_per_radian},
                     {"torque", field.torque},
                     {"energy", field.energy},
                     {"unknowns", snapshot.machine().space.unknowns()},
                     {"newton_iterations", field.cost.newton_iterations}};
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::string field_text(const fe::Snapshot& snapshot) {
  const Linearization& field = snapshot.linearization();
  const std::vector<std::string> names = winding_names(snapshot.machine());
  std::string text = fmt::format("{:26}", "winding");
  for (const std::string& name : names) text += fmt::format(" {:>13}", name);
  const auto add_row = [&](std::string_view label, const std::vector<double>& values) {
    text += fmt::format("\n{:26}", label);
    for (const double value : values) text += fmt::format(" {:13.6g}", value);
  };
  const auto add_matrix = [&](std::string_view label, const Matrix& matrix) {
    text += fmt::format("\n{}", label);
    std::size_t next = 0;
    for (const std::vector<double>& row : rows_of(matrix)) add_row("  " + names[next++], row);
  };
  add_row("current (A)", snapshot.currents());
  add_row("flux (Wb)", field.flux);
  add_row("flux per radian (Wb/rad)", field.flux_per_radian);
  add_matrix("tangent inductance (H)", field.tangent_inductance);
  add_matrix("secant inductance (H)", snapshot.secant_inductance());
  add_row("torque (N m)", {field.torque});
  add_row("energy (J)", {field.energy});
  return text + fmt::format("\n{} unknowns, {} Newton iterations\n",
                            snapshot.machine().space.unknowns(), field.cost.newton_iterations);
}

}  // namespace fluxlink::io
