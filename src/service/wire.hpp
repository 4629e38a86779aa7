#pragma once

#include <fluxlink.hh>

#include <functional>

#include "fluxlink/field_model.hpp"

// Between the field-model interface's values and the IDL's.

namespace fluxlink::service {

Fluxlink::Reals to_wire(std::span<const double> values);
Fluxlink::Texts to_wire(const std::vector<std::string>& texts);
Fluxlink::EddyCurrents to_wire(const EddyCurrents& eddy);
Fluxlink::Machine to_wire(const MachineInfo& machine);
Fluxlink::OperatingPoint to_wire(const OperatingPoint& point);
Fluxlink::Linearization to_wire(const Linearization& field);

std::vector<double> from_wire(const Fluxlink::Reals& values);
std::vector<std::string> from_wire(const Fluxlink::Texts& texts);
MachineInfo from_wire(const Fluxlink::Machine& machine);
OperatingPoint from_wire(const Fluxlink::OperatingPoint& point);
/// Throws unless it has finite values for this many windings.
Linearization from_wire(const Fluxlink::Linearization& field, std::size_t windings);
Linearization from_wire(const Fluxlink::Evaluation& evaluation, std::size_t windings);
EddyCurrents from_wire(const Fluxlink::EddyCurrents& eddy, const MachineInfo& machine);

Fluxlink::PointList to_wire(const std::vector<OperatingPoint>& points);
std::vector<OperatingPoint> from_wire(const Fluxlink::PointList& points);
Fluxlink::Survey to_wire(const Survey& survey);
/// All but its density.
Survey from_wire(const Fluxlink::Survey& survey);

/// Points, cells, and then the cells' data.
std::vector<const FieldPicture::Array*> arrays_of(const FieldPicture& picture);
Fluxlink::FieldLayout layout_of(const FieldPicture& picture);
/// `read` gives a chunk of an array from an index on. Throws unless they make up a whole picture.
FieldPicture from_wire(const Fluxlink::FieldLayout& layout,
                       const std::function<Fluxlink::Reals*(const char*, long)>& read);

}  // namespace fluxlink::service
