#include "fe/refine/pass.hpp"

#include <algorithm>

#include "core/parallel.hpp"
#include "fe/linear/resources.hpp"
#include "fe/refine/bisection.hpp"
#include "fe/refine/error_sources.hpp"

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
  std::vector<ErrorSources> sources(points.size());
  in_parallel(lanes, points.size(), [&](int /*lane*/, std::size_t k) {
    const BusyThread thread = BusyThread::wait(unknowns);
    const auto solve = [&](const Machine& machine, const Snapshot* start) {
      return std::make_unique<Snapshot>(machine, points[k].angle, points[k].currents,
                                        Snapshot::Detail::field_and_slopes, start);
    };
    auto scalar = solve(*scalar_, guide ? solve(*guide, nullptr).get() : nullptr);
    auto vector = solve(*vector_, scalar.get());
    sources[k] = {*vector, *scalar};
    snapshots_[k] = {std::move(vector), std::move(scalar)};
  });
  errors_ = weigh(sources);
  errors_.resize(vector_->domain.mesh.tets.size());
  for (const ErrorSources& point : sources)
    interface_share_ += point.interface_share / static_cast<double>(sources.size());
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

// The interface's error falls with the third power of its functions' size, or quicker.
double Pass::interface_refine(double share) const {
  constexpr double allowed = 0.2;  // of the error that is to be left
  const double factor = std::clamp(std::cbrt(interface_share_ / (allowed * share)), 1.0, 1.4);
  return std::min(most_interface_refine,
                  std::round(100 * factor * vector_->spec.rotor.interface_refine) / 100);
}

Mesh Pass::refined(double share, std::span<const Spot> spots, double weight) const {
  // Only a new solution tells in which of an element's parts its error lies.
  const std::size_t most = 2 * errors_.size();
  std::vector<ElementError> errors = errors_;
  if (!spots.empty())
    weigh_for_spots(errors, *vector_, snapshots_[0][0]->solutions()[0].angle, spots, weight);
  return bisect(vector_->domain, vector_->curvature, errors, share, most);
}

}  // namespace fluxlink::fe
