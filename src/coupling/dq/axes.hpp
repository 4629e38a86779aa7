#pragma once

#include "coupling/case/case.hpp"
#include "fluxlink/field_model.hpp"

namespace fluxlink::coupling {

/// If the case has [dq]: finds its frame in five solves, and turns its impressed current into those
/// of the phases. Throws an InputError unless they are three balanced phases with a d axis.
void find_dq_axes(Case& settings, const FieldModel& model);

/// The inductances along d and along q, as the two parts of one value.
DqValue dq_inductances(const DqFrame& frame, const Matrix& inductance, double rotor_angle);

}  // namespace fluxlink::coupling
