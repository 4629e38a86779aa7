#include "results/report/drive_report.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>

#include "coupling/record/doubts.hpp"
#include "results/report/page.hpp"

namespace fluxlink::io {
namespace {

nlohmann::ordered_json drive_point_json(const coupling::DrivePoint& point) {
  return {{"speed_rpm", point.speed / rpm},
          {"torque", point.torque},
          {"power", point.torque * point.speed},
          {"efficiency", point.efficiency()},
          {"i_d", point.current.real()},
          {"i_q", point.current.imag()},
          {"voltage", point.voltage},
          {"copper_loss", point.copper},
          {"iron_loss", point.iron},
          {"friction_and_windage", point.drag},
          {"share_of_knee", point.share_of_knee}};
}

std::string drive_errors_text(const coupling::Envelope& envelope) {
  return fmt::format(
      "The most torque may be off by {}{} from the table of {} solves.{}",
      envelope.mesh_error ? coupling::percent(*envelope.mesh_error) + " from the mesh, and " : "",
      coupling::percent(envelope.table_error), envelope.solves,
      envelope.has_iron_loss ? "" : " The model has no iron loss.");
}

}  // namespace

std::string drive_points_csv(const std::vector<coupling::DrivePoint>& points) {
  std::string csv;
  const nlohmann::ordered_json names = drive_point_json({});
  for (const auto& entry : names.items()) csv += entry.key() + ",";
  csv.back() = '\n';
  for (const coupling::DrivePoint& point : points) {
    for (const auto& value : drive_point_json(point))
      csv += fmt::format("{:.7g},", value.get<double>());
    csv.back() = '\n';
  }
  return csv;
}

std::string drive_report(const std::string& title, const coupling::Envelope& envelope,
                         const std::vector<std::string>& warnings) {
  using Json = nlohmann::ordered_json;
  Json data = {{"kind", "drive"},
               {"title", title},
               {"warnings", warnings},
               {"errors", drive_errors_text(envelope)},
               {"voltage", envelope.limits.voltage},
               {"current", envelope.limits.current},
               {"speed_step", envelope.speed_step / rpm},
               {"torque_step", envelope.torque_step},
               {"edge", Json::array()},
               {"map", Json::array()}};
  for (const coupling::DrivePoint& point : envelope.edge)
    data["edge"].push_back(drive_point_json(point));
  for (const coupling::DrivePoint& point : envelope.map)
    data["map"].push_back(drive_point_json(point));
  return report_page(data);
}

std::string drive_text(const coupling::Envelope& envelope) {
  using coupling::DrivePoint;
  const DrivePoint strongest = std::ranges::max(envelope.edge, {}, &DrivePoint::torque);
  const DrivePoint most_powerful = std::ranges::max(
      envelope.edge, {}, [](const DrivePoint& point) { return point.torque * point.speed; });
  const DrivePoint best = std::ranges::max(envelope.map.empty() ? envelope.edge : envelope.map, {},
                                           &DrivePoint::efficiency);
  return fmt::format(
      "The most torque is {:.4g} N m, and the most power {:.4g} W at {:.0f} rpm. There is torque "
      "up to {:.0f} rpm.\n"
      "The best efficiency is {:.1f} %, at {:.3g} N m and {:.0f} rpm.\n{}\n",
      strongest.torque, most_powerful.torque * most_powerful.speed, most_powerful.speed / rpm,
      envelope.edge.back().speed / rpm, 100 * best.efficiency(), best.torque, best.speed / rpm,
      drive_errors_text(envelope));
}

}  // namespace fluxlink::io
