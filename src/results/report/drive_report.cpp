#include "results/report/drive_report.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>

#include "coupling/record/doubts.hpp"
#include "results/account.hpp"
#include "results/report/page.hpp"

namespace fluxlink::io {
namespace {

nlohmann::ordered_json drive_point_json(const coupling::DrivePoint& point, bool with_errors) {
  nlohmann::ordered_json json = {{"speed_rpm", point.speed / rpm},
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
  if (with_errors) {
    json["torque_error"] = point.torque_error;
    json["efficiency_error"] = point.efficiency_error;
  }
  return json;
}

std::string drive_errors_text(const coupling::Envelope& envelope) {
  const coupling::DrivePoint worst =
      std::ranges::max(envelope.edge, {}, &coupling::DrivePoint::torque_error);
  return fmt::format(
      "Along the envelope the torque may be off by up to {:.2g} N m, which is {} of it at {:.0f} "
      "rpm. That is from {}the table of {} solves{}.{}",
      worst.torque_error, coupling::percent(worst.torque_error / worst.torque), worst.speed / rpm,
      envelope.has_mesh_errors ? "the mesh and " : "", envelope.solves,
      envelope.has_mesh_errors ? "" : ", and leaves out the mesh",
      envelope.has_iron_loss ? "" : " The model has no iron loss.");
}

}  // namespace

std::string drive_points_csv(const std::vector<coupling::DrivePoint>& points, bool with_errors) {
  std::string csv;
  const nlohmann::ordered_json names = drive_point_json({}, with_errors);
  for (const auto& entry : names.items()) csv += entry.key() + ",";
  csv.back() = '\n';
  for (const coupling::DrivePoint& point : points) {
    for (const auto& value : drive_point_json(point, with_errors))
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
    data["edge"].push_back(drive_point_json(point, envelope.has_mesh_errors));
  for (const coupling::DrivePoint& point : envelope.map)
    data["map"].push_back(drive_point_json(point, envelope.has_mesh_errors));
  return report_page(data);
}

std::string drive_text(const coupling::Envelope& envelope) {
  using coupling::DrivePoint;
  const DrivePoint strongest = std::ranges::max(envelope.edge, {}, &DrivePoint::torque);
  const DrivePoint most_powerful = std::ranges::max(
      envelope.edge, {}, [](const DrivePoint& point) { return point.torque * point.speed; });
  const DrivePoint best = std::ranges::max(envelope.map.empty() ? envelope.edge : envelope.map, {},
                                           &DrivePoint::efficiency);
  const auto figure = [&](double value, double error, double unit = 1) {
    return with_error(value, envelope.has_mesh_errors ? std::optional(error) : std::nullopt, unit);
  };
  return fmt::format(
      "The peak torque is {} N m, and the peak power {} W at {:.0f} rpm. There is torque "
      "up to {:.0f} rpm.\n"
      "The best efficiency is {} %, at {:.3g} N m and {:.0f} rpm.\n{}\n",
      figure(strongest.torque, strongest.torque_error),
      figure(most_powerful.torque, most_powerful.torque_error, 1 / most_powerful.speed),
      most_powerful.speed / rpm, envelope.edge.back().speed / rpm,
      figure(best.efficiency(), best.efficiency_error, 0.01), best.torque, best.speed / rpm,
      drive_errors_text(envelope));
}

}  // namespace fluxlink::io
