#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "core/error.hpp"

namespace fluxlink::coupling {

/// How a winding is fed: from two nodes of the circuit, or else by an impressed current.
struct WindingFeed {
  std::string name;
  std::optional<std::array<std::string, 2>> nodes;  ///< positive current enters the first
  double current = 0;
  Place place;
};

struct Motion {
  double speed = 0;  ///< rad/s
  double start_angle = 0;
  Place place;
};

/// One of `stop_time` and `periods` is set.
struct RunLength {
  double stop_time = 0;
  double periods = 0;
  double period = 0;  ///< s; what a period is at rest
  Place place;
};

enum class Scheme {
  hold,        ///< L and E stay as they were at the start of a step (Lange et al.)
  look_ahead,  ///< the field is solved at the step's end first, and flux is interpolated
};

struct CouplingOptions {
  Scheme scheme = Scheme::look_ahead;
  /// Field steps in an electrical period, rounded to whole strips. 0 takes every strip.
  int steps_per_period = 0;
};

/// Everything in a case file but the files that it names, in SI units.
struct Case {
  std::vector<WindingFeed> windings;
  Place windings_place;
  Motion motion;
  RunLength length;
  CouplingOptions coupling;
};

}  // namespace fluxlink::coupling
