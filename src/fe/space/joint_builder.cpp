#include "fe/space/joint_builder.hpp"

namespace fluxlink::fe {
namespace {

// Shares of the air's own permeance, or reluctance. Each lies far above the rounding, and far below
// what iron with a relative permeability of 1e4 would notice.
constexpr double slack = 1e-9;
constexpr double spring_on_potential = 1e-4;
constexpr double spring_on_flux = 1e-5;

}  // namespace

Joint JointBuilder::build(int unknowns, std::span<const std::array<double, 2>> scales) && {
  const bool flux = multiplier_ == Multiplier::flux;
  Joint joint{.bands = std::move(seams_.bands), .harmonics = std::move(seams_.harmonics)};
  for (const int side : {0, 1}) {
    joint.samples[side].resize(unknowns, seams_.samples);
    joint.samples[side].setFromTriplets(entries_[side].begin(), entries_[side].end());
    joint.samples[side].prune(1.0, 1e-13);
    std::vector<Eigen::Triplet<double>>& entries = seams_.unresolved[side];
    for (Eigen::Triplet<double>& entry :
         std::span(entries).first(scales.empty() ? 0 : entries.size())) {
      const double scale = scales[entry.row()][side] * scales[entry.col()][side];
      entry = {entry.row(), entry.col(), scale > 0 ? entry.value() / scale : 0};
    }
    joint.give[side].resize(seams_.samples, seams_.samples);
    joint.give[side].setFromTriplets(entries.begin(), entries.end());
  }
  joint.slack.resize(joint.size());
  for (int k = 0; const double width : seams_.widths)
    joint.slack[k++] = flux ? slack / (mu0 * width) : slack * mu0 * width;
  return joint;
}

void add_springs(Joint& joint, const Domain& domain, Multiplier multiplier,
                 std::span<const int> floating) {
  for (const int unknown : floating) {
    const double permeance = mu0 * bounding_box(domain.mesh).diagonal().norm();
    joint.springs.push_back({unknown, multiplier == Multiplier::flux
                                          ? spring_on_potential * permeance
                                          : spring_on_flux / permeance});
  }
}

}  // namespace fluxlink::fe
