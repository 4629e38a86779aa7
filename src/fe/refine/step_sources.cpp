// A residual changes a figure by its product with the field that the figure's own slope would
// drive. The elements have got most of that field right, so what counts is that field's residual.

#include "fe/refine/step_sources.hpp"

#include <algorithm>
#include <numeric>

#include "core/dense.hpp"
#include "fe/linear/assembly.hpp"
#include "fe/session/skin.hpp"

namespace fluxlink::fe {
namespace {

constexpr std::size_t of_energy = 0;
constexpr std::size_t of_loss = 1;
constexpr std::size_t first_flux = 2;
constexpr double idle_share = 0.05;  ///< of the largest of a kind, as in the error bars

/// The materials as a solution has them.
struct Tangent {
  Tangent(const Machine& machine, const Position& position)
      : h(position.flux_density()), reluctivities(Eigen::ArrayXd::Zero(std::ssize(h) / 4)) {
    for (int point = 0; point < std::ssize(h); ++point) {
      const int tet = point / 4;
      const Material::Response response =
          machine.materials.of(tet).respond(h[point] - machine.remanence(tet));
      h[point] = response.h;
      slopes.push_back(response.slope);
      reluctivities[tet] += response.slope.trace() / 12;
    }
  }

  /// H of a small change of the unknowns.
  [[nodiscard]] std::vector<Vec3> strength(const Machine& machine, const DofTable& table,
                                           const VectorXd& x) const {
    std::vector<int> tets(reluctivities.size());
    std::iota(tets.begin(), tets.end(), 0);
    std::vector<Vec3> field = field_at_points(machine.space.op(), table, tets, x);
    for (std::size_t point = 0; point < field.size(); ++point)
      field[point] = slopes[point] * field[point];
    return field;
  }

  std::vector<Vec3> h;
  std::vector<Mat3> slopes;
  Eigen::ArrayXd reluctivities;
};

/// The slope of the losses with the rate, each as a share of its own size.
VectorXd weighted_rate(const Conductors& conductors, const VectorXd& rate,
                       const Eigen::ArrayXd& watts) {
  const Eigen::ArrayXd weights = watts.sum() / watts.max(idle_share * watts.maxCoeff() + 1e-300);
  VectorXd weighted = rate;
  for (int cell = 0; cell < conductors.cells.count(); ++cell) {
    for (const Dof& dof : conductors.coefficients.of(cell))
      weighted[dof.index] = weights[conductors.cells.regions[cell]] * rate[dof.index];
  }
  return weighted;
}

}  // namespace

StepSources::StepSources(const Machine& machine, const Residuals& residuals)
    : machine_(machine),
      residuals_(residuals),
      figures_(first_flux + machine.windings.size(),
               {std::vector<ElementError>(machine.domain.mesh.tets.size())}),
      watts_(Eigen::ArrayXd::Zero(std::ssize(machine.conductors->cells.names))),
      of_slope_(watts_),
      skin_(watts_) {}

void StepSources::blame(Figure& figure, const Residual& cause, const Residual& effect) {
  for (int tet = 0; ElementError & error : figure.errors) {
    const double amount = cause.roots[tet] * effect.roots[tet];
    error.amount += amount;
    error.variation += amount * (cause.variations[tet] + effect.variations[tet]).cast<double>();
    ++tet;
  }
}

void StepSources::follow(Position& position, const TimeLevel& level, const Linearization& field,
                         bool counts) {
  const Conductors& conductors = *machine_.conductors;
  const Tangent tangent(machine_, position);
  const FieldAndCurrent now{tangent.h, conductors.current_densities(level.rate)};
  FieldAndCurrent change = std::exchange(last_, now);
  const TimeLevel before = std::exchange(last_level_, level);
  if (!counts || change.h.empty()) return;
  const double seconds = level.time - before.time;
  for (const auto part : {&FieldAndCurrent::h, &FieldAndCurrent::j}) {
    std::ranges::transform(
        now.*part, change.*part, (change.*part).begin(),
        [&](const Vec3& to, const Vec3& from) { return Vec3((to - from) / seconds); });
  }
  const auto residual = [&](const FieldAndCurrent& of) {
    return residuals_.of(of, tangent.reluctivities, level.gain);
  };
  const auto of_response = [&](const VectorXd& x, const VectorXd& driven) {
    return residual({tangent.strength(machine_, position.table(), x),
                     conductors.current_densities(level.gain * (position.reading() * x) - driven)});
  };

  const Residual own = residual(now);
  blame(figures_[of_energy], own, own);
  figures_[of_energy].value += std::abs(field.energy);
  const MatrixXd responses = position.responses();
  for (int k = 0; k < responses.cols(); ++k) {
    blame(figures_[first_flux + k], own, of_response(responses.col(k), 0 * level.rate));
    figures_[first_flux + k].value += std::abs(field.flux[k]);
  }

  const Eigen::ArrayXd watts = dense(field.eddy.losses);
  const Eigen::ArrayXd of_slope =
      machine_.domain.copies() *
      by_region(conductors.cells, conductors.losses((level.rate - before.rate) / seconds));
  watts_ += watts;
  of_slope_ += of_slope;
  skin_ += watts * dense(field.eddy.skin_ratios).array().square();
  // A conductor feels only how an error changes. One that stands still does so if it is passed by.
  Residual felt = residual(change);
  std::array<bool, 2> passed{};  // the stator, and the rotor
  for (const int tet : conductors.cells.tets)
    passed[machine_.rotor.holds[tet] ? 0 : 1] = level.angle != before.angle;
  const double frequency = std::sqrt(of_slope_.sum() / (watts_.sum() + 1e-300));
  for (int tet = 0; tet < felt.roots.size(); ++tet) {
    if (!passed[machine_.rotor.holds[tet] ? 1 : 0] || frequency * own.roots[tet] < felt.roots[tet])
      continue;
    felt.roots[tet] = frequency * own.roots[tet];
    felt.variations[tet] = own.variations[tet];
  }
  const VectorXd driven = weighted_rate(conductors, level.rate, watts_);
  const VectorXd load = position.reading().transpose() * conductors.mass(2 * driven);
  blame(figures_[of_loss], felt, of_response(position.response_to(load), 2 * driven));
  figures_[of_loss].value += watts.sum();
}

void StepSources::add(const StepSources& other) {
  for (std::size_t k = 0; k < figures_.size(); ++k) {
    figures_[k].value += other.figures_[k].value;
    for (int tet = 0; const auto& [amount, variation] : other.figures_[k].errors) {
      figures_[k].errors[tet].amount += amount;
      figures_[k].errors[tet++].variation += variation;
    }
  }
  watts_ += other.watts_;
  of_slope_ += other.of_slope_;
  skin_ += other.skin_;
}

Eigen::ArrayXd StepSources::relative_errors() const {
  double least_flux = 0;
  for (const Figure& flux : std::span(figures_).subspan(first_flux))
    least_flux = std::max(least_flux, idle_share * flux.value);
  Eigen::ArrayXd shares = Eigen::ArrayXd::Zero(std::ssize(figures_));
  for (std::size_t k = 0; k < figures_.size(); ++k) {
    const double size = std::max(figures_[k].value, k < first_flux ? 0 : least_flux) + 1e-300;
    for (const ElementError& error : figures_[k].errors)
      shares[static_cast<Eigen::Index>(k)] += error.amount / size;
  }
  return shares;
}

std::vector<ElementError> StepSources::errors() const {
  const Eigen::ArrayXd off = relative_errors();
  std::vector<ElementError> all(machine_.domain.mesh.tets.size());
  for (int k = 0; const Figure& figure : figures_) {
    double total = 1e-300;
    for (const ElementError& error : figure.errors) total += error.amount;
    const double weight = std::pow(off[k++], 2) / total;
    for (int tet = 0; const auto& [amount, variation] : figure.errors) {
      all[tet].amount += weight * amount;
      all[tet++].variation += weight * variation;
    }
  }
  return all;
}

double StepSources::unresolved_frequency() const {
  const auto unresolved = skin_ > watts_ && watts_ > idle_share * idle_share * watts_.sum();
  return unresolved.select((of_slope_ / watts_).sqrt(), 0).maxCoeff() / (2 * pi);
}

}  // namespace fluxlink::fe
