#include "service/wire.hpp"

#include <algorithm>
#include <cmath>

namespace fluxlink::service {
namespace {

Fluxlink::Reals reals(std::span<const double> values) {
  Fluxlink::Reals sequence;
  sequence.length(values.size());
  std::ranges::copy(values, sequence.get_buffer());
  return sequence;
}

std::vector<double> values(const Fluxlink::Reals& sequence) {
  return {sequence.get_buffer(), sequence.get_buffer() + sequence.length()};
}

std::vector<double> checked(std::vector<double> values, std::size_t size) {
  if (values.size() != size ||
      !std::ranges::all_of(values, [](double value) { return std::isfinite(value); })) {
    throw std::runtime_error("the field server's reply is not what the IDL promises");
  }
  return values;
}

}  // namespace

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
  return {point.time, point.angle, reals(point.currents)};
}

OperatingPoint from_wire(const Fluxlink::OperatingPoint& point) {
  return {point.time, point.angle, values(point.currents)};
}

Fluxlink::Linearization to_wire(const Linearization& field) {
  Fluxlink::Linearization wire;
  wire.flux = reals(field.flux);
  wire.tangent_inductance = reals(field.tangent_inductance.entries());
  wire.flux_per_radian = reals(field.flux_per_radian);
  wire.torque = field.torque;
  wire.energy = field.energy;
  wire.warnings.length(field.warnings.size());
  for (CORBA::ULong k = 0; k < wire.warnings.length(); ++k) {
    wire.warnings[k] = field.warnings[k].c_str();
  }
  wire.cost = {field.cost.solves, field.cost.factorizations, field.cost.newton_iterations};
  return wire;
}

Linearization from_wire(const Fluxlink::Linearization& field, std::size_t windings) {
  checked({field.torque, field.energy}, 2);
  Linearization result{
      .flux = checked(values(field.flux), windings),
      .tangent_inductance = Matrix(static_cast<int>(windings)),
      .flux_per_radian = checked(values(field.flux_per_radian), windings),
      .torque = field.torque,
      .energy = field.energy,
      .cost = {field.cost.solves, field.cost.factorizations, field.cost.newton_iterations}};
  std::ranges::copy(checked(values(field.tangent_inductance), windings * windings),
                    result.tangent_inductance.entries().begin());
  for (CORBA::ULong k = 0; k < field.warnings.length(); ++k) {
    result.warnings.emplace_back(field.warnings[k].in());
  }
  return result;
}

}  // namespace fluxlink::service
