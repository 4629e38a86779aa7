#pragma once

#include "fe/survey/field_course.hpp"

namespace fluxlink::fe {

/// Gives the survey its losses, their error and its warnings. Returns each cell's W/m^3.
std::vector<double> survey_iron(const Watch& watch, const FieldCourse& course, Survey& survey);

std::vector<Demagnetization> survey_magnets(const Watch& watch, const FieldCourse& course);

}  // namespace fluxlink::fe
