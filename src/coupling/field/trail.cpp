#include "coupling/field/trail.hpp"

namespace fluxlink::coupling {

void Trail::add(Knot knot, int solves) {
  // Steps that cost no solve may come by the million, and a run's memory must not grow with them.
  constexpr int most_without_a_solve = 3000;
  if (kind != Kind::from_the_start) return;
  while (!knots.empty() && knots.back().pose.time >= knot.pose.time) knots.pop_back();
  knot.field.warnings.clear();
  knots.push_back(std::move(knot));
  if (std::ssize(knots) > most_without_a_solve + 2L * solves) *this = {Kind::too_long};
}

void Trail::keep(const Archive& archive) {
  if (archive.restores() && !archive.has("kind")) {
    *this = {Kind::not_saved};
    return;
  }
  auto number = static_cast<int>(kind);
  archive.keep("kind", number);
  kind = static_cast<Kind>(number);
  archive.keep_table("knots", knots);
}

}  // namespace fluxlink::coupling
