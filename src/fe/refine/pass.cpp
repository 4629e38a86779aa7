#include "fe/refine/pass.hpp"

#include <algorithm>
#include <numeric>

#include "core/parallel.hpp"
#include "fe/linear/resources.hpp"
#include "fe/refine/bisection.hpp"

namespace fluxlink::fe {

Pass::Pass(Mesh mesh, MachineSpec spec, std::span<const OperatingPoint> points, const Place& place)
    : snapshots_(points.size()) {
  for (RegionSpec& region : spec.regions) region.material.conductivity = 0;
  spec.rotor.interface = InterfaceKind::free;
  spec.rounded = true;
  spec.emf = EmfMethod::exact;
  spec.linear = LinearMethod::automatic;
  spec.formulation = Potential::vector;
  spec.order = 2;
  // The errors of flux and coenergy are its square, but a probe's is as large.
  spec.solver.tolerance = 1e-3;
  vector_ = std::make_unique<const Machine>(std::move(mesh), spec);
  scalar_ = counterpart(*vector_, place);
  // Newton's many first steps are taken where they cost least.
  spec.order = 1;
  spec.solver.tolerance = 1e-2;
  const auto guide = vector_->materials.nonlinear().empty()
                         ? nullptr
                         : std::make_unique<const Machine>(vector_->domain.mesh, spec);
  const int unknowns = vector_->space.unknowns();
  const int lanes = std::min(solves_at_once(unknowns), static_cast<int>(points.size()));
  share_blas_threads(unknowns, std::max(lanes, 1));
  in_parallel(lanes, points.size(), [&](int /*lane*/, std::size_t k) {
    const BusyThread thread = BusyThread::wait(unknowns);
    const auto solve = [&](const Machine& machine, const Snapshot* start) {
      return std::make_unique<const Snapshot>(machine, points[k].angle, points[k].currents,
                                              Snapshot::Detail::field, start);
    };
    snapshots_[k][0] = solve(*vector_, guide ? solve(*guide, nullptr).get() : nullptr);
    snapshots_[k][1] = solve(*scalar_, snapshots_[k][0].get());
  });
}

std::vector<Bracket> Pass::brackets() const {
  std::vector<Bracket> all;
  all.reserve(snapshots_.size());
  for (const auto& [vector, scalar] : snapshots_) all.emplace_back(*vector, *scalar);
  return all;
}

// A factor is made in double precision, and grows quicker than the mesh.
double Pass::bytes_for(std::size_t tets) const {
  constexpr double by_element = 6000;
  const double growth =
      static_cast<double>(tets) / static_cast<double>(vector_->domain.mesh.tets.size());
  const double solve = snapshots_.empty() ? 0 : 2 * static_cast<double>(snapshots_[0][0]->bytes());
  return by_element * static_cast<double>(tets) +
         solve * std::pow(growth, vector_->space.gauged() ? 1.3 : 1);
}

// Each point counts alike, however strong its field.
Mesh Pass::refined(double share, std::span<const int> spots) const {
  constexpr int around_a_spot = 3;
  const Mesh& mesh = vector_->domain.mesh;
  std::vector<double> errors(mesh.tets.size());
  for (const Bracket& both : brackets()) {
    const std::vector<double> joules = disagreement(both);
    const double total = std::reduce(joules.begin(), joules.end()) + 1e-300;
    for (std::size_t tet = 0; tet < errors.size(); ++tet) errors[tet] += joules[tet] / total;
  }
  std::vector<int> halvings =
      share < 1 ? plan_halvings(errors, share) : std::vector<int>(errors.size());
  std::vector<bool> at_spot(mesh.nodes.size());
  for (const int tet : spots) {
    for (const int node : mesh.tets[tet]) at_spot[node] = true;
  }
  for (std::size_t tet = 0; tet < errors.size(); ++tet) {
    if (std::ranges::any_of(mesh.tets[tet], [&](int node) { return at_spot[node]; }))
      halvings[tet] = std::max(halvings[tet], around_a_spot);
  }
  return bisect(vector_->domain, vector_->curvature, halvings);
}

}  // namespace fluxlink::fe
