#include "coupling/estimate/comparison.hpp"

#include "core/dense.hpp"
#include "core/text.hpp"
#include "coupling/field/lanes.hpp"

namespace fluxlink::coupling {

Comparison compare(const Knot& knot, const Linearization& first, const Linearization& second,
                   std::span<const int> connected) {
  const Eigen::VectorXd flux = dense(second.flux) - dense(first.flux);
  const RowMatrix inductance = dense(second.tangent_inductance) - dense(first.tangent_inductance);
  Eigen::VectorXd own = Eigen::VectorXd::Zero(flux.size());
  for (const int k : connected) own += inductance.col(k) * knot.currents[k];
  return {knot,
          {.flux = plain_vector(flux),
           .own_flux = plain_vector(own),
           .inductance = plain_matrix(inductance),
           .torque = second.torque - first.torque,
           .coenergy = flux.dot(dense(knot.currents)) - second.energy + first.energy}};
}

std::vector<Linearization> solve_each(const FieldModel& model, std::span<const Knot> knots) {
  std::vector<Knot> solved(knots.begin(), knots.end());
  std::deque<bool> done(knots.size());
  std::vector<Lanes::Job> jobs;
  jobs.reserve(knots.size());
  for (std::size_t k = 0; k < knots.size(); ++k)
    jobs.push_back(
        {static_cast<double>(k) / static_cast<double>(knots.size()), &solved[k], &done[k]});
  if (!jobs.empty()) {
    FieldAccess first(model, ignore_warning);
    Lanes(model, first, ignore_warning).solve(jobs);
  }
  std::vector<Linearization> fields;
  fields.reserve(solved.size());
  for (Knot& knot : solved) fields.push_back(std::move(knot.field));
  return fields;
}

}  // namespace fluxlink::coupling
