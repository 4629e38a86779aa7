#include "service/wire.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>

namespace fluxlink::service {
namespace {

void require(bool promised) {
  if (!promised) throw std::runtime_error("the field server's reply is not what the IDL promises");
}

std::vector<double> checked(std::vector<double> values, std::size_t size) {
  require(values.size() == size &&
          std::ranges::all_of(values, [](double value) { return std::isfinite(value); }));
  return values;
}

}  // namespace

Fluxlink::Reals to_wire(std::span<const double> values) {
  Fluxlink::Reals sequence;
  sequence.length(values.size());
  std::ranges::copy(values, sequence.get_buffer());
  return sequence;
}

std::vector<double> from_wire(const Fluxlink::Reals& values) {
  return {values.get_buffer(), values.get_buffer() + values.length()};
}

Fluxlink::Texts to_wire(const std::vector<std::string>& texts) {
  Fluxlink::Texts sequence;
  sequence.length(texts.size());
  for (CORBA::ULong k = 0; k < sequence.length(); ++k) sequence[k] = texts[k].c_str();
  return sequence;
}

std::vector<std::string> from_wire(const Fluxlink::Texts& texts) {
  std::vector<std::string> list;
  for (CORBA::ULong k = 0; k < texts.length(); ++k) list.emplace_back(texts[k].in());
  return list;
}

Fluxlink::EddyCurrents to_wire(const EddyCurrents& eddy) {
  return {to_wire(eddy.flux_per_second),
          to_wire(eddy.losses),
          to_wire(eddy.step_losses),
          to_wire(eddy.skin_ratios),
          to_wire(eddy.inductance_slope.entries()),
          to_wire(eddy.flux_error),
          eddy.loss_error};
}

EddyCurrents from_wire(const Fluxlink::EddyCurrents& eddy, const MachineInfo& machine) {
  const std::size_t windings = machine.windings.size();
  EddyCurrents result{checked(from_wire(eddy.flux_per_second), windings),
                      checked(from_wire(eddy.losses), machine.conductors.size()),
                      checked(from_wire(eddy.step_losses), machine.conductors.size()),
                      checked(from_wire(eddy.skin_ratios), machine.conductors.size()),
                      Matrix(static_cast<int>(windings)),
                      checked(from_wire(eddy.flux_error), windings),
                      checked({eddy.loss_error}, 1)[0]};
  std::ranges::copy(checked(from_wire(eddy.inductance_slope), windings * windings),
                    result.inductance_slope.entries().begin());
  return result;
}

Fluxlink::Machine to_wire(const MachineInfo& machine) {
  Fluxlink::Machine wire;
  wire.windings.length(machine.windings.size());
  for (CORBA::ULong k = 0; k < wire.windings.length(); ++k) {
    wire.windings[k].name = machine.windings[k].name.c_str();
    wire.windings[k].resistance = machine.windings[k].resistance;
  }
  wire.period = machine.period;
  wire.strip_angle = machine.strip_angle;
  wire.linear = machine.linear;
  return wire;
}

MachineInfo from_wire(const Fluxlink::Machine& machine) {
  MachineInfo info{
      .period = machine.period, .strip_angle = machine.strip_angle, .linear = machine.linear};
  for (CORBA::ULong k = 0; k < machine.windings.length(); ++k) {
    info.windings.push_back({machine.windings[k].name.in(), machine.windings[k].resistance});
  }
  return info;
}

Fluxlink::OperatingPoint to_wire(const OperatingPoint& point) {
  return {point.time, point.angle, to_wire(point.currents)};
}

OperatingPoint from_wire(const Fluxlink::OperatingPoint& point) {
  return {point.time, point.angle, from_wire(point.currents)};
}

Fluxlink::Linearization to_wire(const Linearization& field) {
  Fluxlink::Linearization wire;
  wire.flux = to_wire(field.flux);
  wire.tangent_inductance = to_wire(field.tangent_inductance.entries());
  wire.flux_per_radian = to_wire(field.flux_per_radian);
  wire.torque = field.torque;
  wire.energy = field.energy;
  wire.warnings = to_wire(field.warnings);
  wire.cost = {field.cost.solves, field.cost.factorizations, field.cost.newton_iterations};
  return wire;
}

Linearization from_wire(const Fluxlink::Linearization& field, std::size_t windings) {
  checked({field.torque, field.energy}, 2);
  Linearization result{
      .flux = checked(from_wire(field.flux), windings),
      .tangent_inductance = Matrix(static_cast<int>(windings)),
      .flux_per_radian = checked(from_wire(field.flux_per_radian), windings),
      .torque = field.torque,
      .energy = field.energy,
      .warnings = from_wire(field.warnings),
      .cost = {field.cost.solves, field.cost.factorizations, field.cost.newton_iterations}};
  std::ranges::copy(checked(from_wire(field.tangent_inductance), windings * windings),
                    result.tangent_inductance.entries().begin());
  return result;
}

Linearization from_wire(const Fluxlink::Evaluation& evaluation, std::size_t windings) {
  Linearization result = from_wire(evaluation.field, windings);
  if (evaluation.torque_per_radian.length() > 0)
    result.torque_per_radian = checked(from_wire(evaluation.torque_per_radian), 1)[0];
  return result;
}

Fluxlink::PointList to_wire(const std::vector<OperatingPoint>& points) {
  Fluxlink::PointList list;
  list.length(points.size());
  for (CORBA::ULong k = 0; k < list.length(); ++k) list[k] = to_wire(points[k]);
  return list;
}

std::vector<OperatingPoint> from_wire(const Fluxlink::PointList& points) {
  std::vector<OperatingPoint> list;
  for (CORBA::ULong k = 0; k < points.length(); ++k) list.push_back(from_wire(points[k]));
  return list;
}

Fluxlink::Survey to_wire(const Survey& survey) {
  Fluxlink::Survey wire;
  wire.iron.length(survey.iron.size());
  for (CORBA::ULong k = 0; const IronLoss& loss : survey.iron)
    wire.iron[k++] = {loss.region.c_str(), loss.hysteresis, loss.eddy, loss.excess};
  wire.iron_step_error = survey.iron_step_error;
  if (!survey.density.cell_data.empty()) wire.density = layout_of(survey.density);
  wire.magnets.length(survey.magnets.size());
  for (CORBA::ULong k = 0; const Demagnetization& magnet : survey.magnets) {
    wire.magnets[k++] = {magnet.region.c_str(), magnet.field, magnet.knee,
                         magnet.time,           magnet.angle, to_wire(magnet.at),
                         magnet.share_past_knee};
  }
  wire.warnings = to_wire(survey.warnings);
  wire.cost = {survey.cost.solves, survey.cost.factorizations, survey.cost.newton_iterations};
  return wire;
}

Survey from_wire(const Fluxlink::Survey& survey) {
  Survey result{
      .iron_step_error = checked({survey.iron_step_error}, 1)[0],
      .warnings = from_wire(survey.warnings),
      .cost = {survey.cost.solves, survey.cost.factorizations, survey.cost.newton_iterations}};
  for (CORBA::ULong k = 0; k < survey.iron.length(); ++k) {
    const Fluxlink::IronLoss& loss = survey.iron[k];
    checked({loss.hysteresis, loss.eddy, loss.excess}, 3);
    result.iron.push_back({loss.region.in(), loss.hysteresis, loss.eddy, loss.excess});
  }
  for (CORBA::ULong k = 0; k < survey.magnets.length(); ++k) {
    const Fluxlink::Demagnetization& magnet = survey.magnets[k];
    checked({magnet.field, magnet.knee, magnet.time, magnet.angle, magnet.share_past_knee}, 5);
    const std::vector<double> at = checked(from_wire(magnet.at), 3);
    result.magnets.push_back({magnet.region.in(),
                              magnet.field,
                              magnet.knee,
                              magnet.time,
                              magnet.angle,
                              {at[0], at[1], at[2]},
                              magnet.share_past_knee});
  }
  return result;
}

std::vector<const FieldPicture::Array*> arrays_of(const FieldPicture& picture) {
  std::vector arrays = {&picture.points, &picture.cells, &picture.images};
  for (const FieldPicture::Array& array : picture.cell_data) arrays.push_back(&array);
  return arrays;
}

Fluxlink::FieldLayout layout_of(const FieldPicture& picture) {
  Fluxlink::FieldLayout layout;
  for (const FieldPicture::Array* array : arrays_of(picture)) {
    layout.length(layout.length() + 1);
    layout[layout.length() - 1] = {array->name.c_str(), array->components,
                                   std::ssize(array->values)};
  }
  return layout;
}

FieldPicture from_wire(const Fluxlink::FieldLayout& layout,
                       const std::function<Fluxlink::Reals*(const char*, long)>& read) {
  FieldPicture picture;
  for (CORBA::ULong k = 0; k < layout.length(); ++k) {
    FieldPicture::Array array{layout[k].name.in(), layout[k].components};
    // The name goes into files that other programs parse.
    require(!array.name.empty() && std::ranges::all_of(array.name, [](unsigned char letter) {
      return std::isalnum(letter) != 0 || letter == '_';
    }));
    while (std::ssize(array.values) < layout[k].length) {
      const Fluxlink::Reals_var chunk = read(array.name.c_str(), std::ssize(array.values));
      require(chunk->length() > 0);
      array.values.insert(array.values.end(), chunk->get_buffer(),
                          chunk->get_buffer() + chunk->length());
    }
    array.values = checked(std::move(array.values), layout[k].length);
    require(array.components > 0 && array.values.size() % array.components == 0);
    if (k < 3) {
      FieldPicture::Array& part = k == 0 ? picture.points : k == 1 ? picture.cells : picture.images;
      require(array.name == part.name && array.components == part.components);
      part = std::move(array);
    } else {
      require(array.values.size() / array.components == picture.cells.values.size() / 4);
      picture.cell_data.push_back(std::move(array));
    }
  }
  const auto points = static_cast<double>(picture.points.values.size()) / 3;
  require(
      std::ranges::all_of(picture.cells.values, [&](double k) { return k >= 0 && k < points; }));
  return picture;
}

}  // namespace fluxlink::service
