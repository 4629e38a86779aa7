#pragma once

#include <cmath>

#include "core/constants.hpp"
#include "fluxlink/field_model.hpp"
#include "models/machine_file.hpp"
#include "support/support.hpp"

// The alternator with magnets between its claws, for the validation and the benchmark.

namespace fluxlink::test {

inline constexpr std::array three_models = {"vector", "scalar", "hybrid"};

inline std::shared_ptr<const fe::Machine> alternator_with_magnets(
    std::string_view model, std::vector<std::string> settings = {}) {
  if (model == "scalar") settings.emplace_back("solver.formulation=scalar");
  const auto file =
      source_file(model == "hybrid" ? "tests/data/lock-step-alternator/hybrid-magnets.toml"
                                    : "tests/data/lock-step-alternator/magnets.toml");
  return io::build_machine(io::read_machine(file, io::parse_overrides(settings), print_warning),
                           print_warning);
}

/// From a phase's axis to the rotor's.
inline double electrical_angle(double degrees, int phase) {
  return 6 * (degrees - 20) * degree - 2 * pi / 3 * phase;
}

/// It generates, with 60 A at 45 degrees from the q axis and against the field.
inline OperatingPoint full_load(double degrees) {
  OperatingPoint point{0, degrees * degree, {0, 0, 0, 5}};
  for (int phase = 0; phase < 3; ++phase)
    point.currents[phase] = -60 * std::cos(electrical_angle(degrees, phase) + pi / 4);
  return point;
}

}  // namespace fluxlink::test
