#include "circuit/solve/initial_point.hpp"

#include <fmt/core.h>

#include <cmath>

namespace fluxlink::circuit {
namespace {

constexpr int max_iterations = 200;

/// If Newton's method fails from zero, every node is tied to ground, and let go by degrees.
Point solve_from_zero(Equations& equations, const Stage& stage) {
  Point known{.x = std::vector<double>(equations.circuit().unknowns.size())};
  Point point = known;
  if (equations.solve(stage, known.x, point, max_iterations)) return point;
  for (int decade = -1; decade <= 13; ++decade) {
    point = known;
    if (!equations.solve(stage, known.x, point, max_iterations,
                         decade == 13 ? 0 : std::pow(10.0, -decade))) {
      throw ConvergenceError(fmt::format(
          "the circuit has no solution at time 0: {} does not settle; look for a source that "
          "drives it with no resistance in series",
          equations.culprit()));
    }
    known = point;
  }
  return point;
}

}  // namespace

Point operating_point(Equations& equations) {
  Point point = solve_from_zero(equations, {});
  const Circuit& circuit = equations.circuit();
  for (std::size_t k = 0; k < point.x.size(); ++k) {
    if (circuit.unknowns[k].quantity == Quantity::current || std::abs(point.x[k]) < 1e8) continue;
    throw InputError({circuit.file},
                     fmt::format("at time 0 a current source has no path, and drives {} to {:.1e} "
                                 "V; let it start from 0, or give it a resistor",
                                 circuit.unknowns[k].name, point.x[k]));
  }
  return point;
}

Point point_from_initial_values(Equations& equations, double instant) {
  const std::vector<double> zeros(equations.circuit().unknowns.size());
  Point given{.x = zeros};
  equations.update_charges(given);
  for (const auto& [rows, charge] : equations.circuit().initial_charges) rows.add(given.q, charge);
  // Values that contradict a source jump in the first instant; the second finds what follows.
  const Point jumped = solve_from_zero(equations, {1 / instant, given.q, zeros});
  return solve_from_zero(equations, {1 / instant, jumped.q, zeros});
}

}  // namespace fluxlink::circuit
