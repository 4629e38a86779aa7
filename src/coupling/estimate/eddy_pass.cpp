#include "coupling/estimate/eddy_pass.hpp"

#include <algorithm>
#include <cmath>

#include "core/constants.hpp"
#include "core/dense.hpp"
#include "core/system.hpp"
#include "core/text.hpp"
#include "coupling/field/field_access.hpp"

namespace fluxlink::coupling {
namespace {

constexpr std::size_t window_steps = 13;  ///< a prime, so that slots do not alias into the mean
constexpr std::size_t lead_steps = 6;
constexpr std::size_t quick_steps = 10;
constexpr std::size_t quick_lead = 4;

/// By conductor, after the lead: the heat, and its skin ratio's square times that.
struct Heat {
  Heat(const EddyPass::Steps& steps, const std::vector<Linearization>& fields)
      : joules(Eigen::ArrayXd::Constant(std::ssize(fields[0].eddy.losses), 1e-300)), skin(joules) {
    const std::vector<Knot>& knots = steps.knots;
    for (std::size_t k = steps.lead; k < knots.size(); ++k) {
      const Eigen::ArrayXd in_step =
          dense(fields[k].eddy.losses) * (knots[k].pose.time - knots[k - 1].pose.time);
      joules += in_step;
      skin += in_step * dense(fields[k].eddy.skin_ratios).array().square();
    }
  }

  Eigen::ArrayXd joules;
  Eigen::ArrayXd skin;
};

/// Every `stride`th, up to and with the last.
std::vector<Knot> thinned(std::span<const Knot> knots, double stride, std::size_t count) {
  std::vector<Knot> kept;
  for (std::size_t k = count + 1; k-- > 0;) {
    const long place = std::ssize(knots) - 1 - std::lround(static_cast<double>(k) * stride);
    const Knot& knot = knots[std::max(place, 0L)];
    if (kept.empty() || kept.back().pose.time < knot.pose.time) kept.push_back(knot);
  }
  return kept;
}

}  // namespace

EddyPass::EddyPass(const Trail& trail, const RunSummary& summary) : trail_(trail) {
  std::vector<Knot>& knots = trail_.knots;
  const double slow = (summary.window_end - summary.window_start) / (2 * pi);
  std::size_t hottest = 0;
  for (std::size_t k = 1; k < knots.size(); ++k) {
    Linearization& field = knots[k].field;
    const double step = knots[k].pose.time - knots[k - 1].pose.time;
    const RowMatrix more =
        std::log(std::max(slow / step, 1.0)) * dense(field.eddy.inductance_slope);
    field.tangent_inductance = plain_matrix(dense(field.tangent_inductance) + more);
    const std::size_t next = std::min(k + 1, knots.size() - 1);
    field.eddy.flux_per_second =
        plain_vector(dense(field.eddy.flux_per_second) -
                     more * (dense(knots[next].currents) - dense(knots[k - 1].currents)) /
                         (knots[next].pose.time - knots[k - 1].pose.time));
    if (knots[hottest].pose.time < summary.window_start ||
        total_loss(field.eddy) > total_loss(knots[hottest].field.eddy))
      hottest = k;
  }
  const auto inside = [&](const Knot& knot) { return knot.pose.time > summary.window_start; };
  const double stride =
      std::max(1.0, static_cast<double>(std::ranges::count_if(knots, inside)) / window_steps);
  const std::vector<Knot> long_steps = thinned(knots, stride, window_steps + lead_steps);
  const std::size_t lead = std::ranges::find_if(long_steps, inside) - long_steps.begin();
  runs_.push_back({long_steps, std::max<std::size_t>(1, lead)});
  // Under BDF2 the loss's error in time is a third of the square of the radians in a step.
  const double radians = std::sqrt(3 * summary.loss_error_estimate.value_or(0));
  if (radians * stride < 1.5) return;
  const double short_stride = std::max(1.0, std::floor(0.6 / radians));
  const auto end = std::max(hottest, static_cast<std::size_t>(short_stride) * quick_steps) + 1;
  const std::vector<Knot> short_steps =
      thinned(std::span(knots).first(std::min(end, knots.size())), short_stride, quick_steps);
  if (short_steps.size() > quick_lead + 1) runs_.push_back({short_steps, quick_lead});
}

int EddyPass::steps() const {
  std::size_t count = 0;
  for (const Steps& steps : runs_) count += steps.knots.size();
  return static_cast<int>(count);
}

EddyPass::Fields EddyPass::step_through(const FieldModel& model) const {
  Fields all;
  for (const Steps& steps : runs_) {
    std::vector<Linearization>& fields = all.emplace_back();
    FieldAccess field(model, ignore_warning);
    for (const Knot& knot : steps.knots) {
      if (system::stop_requested()) throw Interrupted();
      fields.push_back(field.solve(knot.pose, knot.currents).field);
      field.commit();
    }
  }
  return all;
}

EddyPass::Result EddyPass::compare(const Fields& first, const Fields& second,
                                   std::span<const int> connected) const {
  Result result;
  const auto& [knots, lead] = runs_[0];
  for (std::size_t k = lead; k < knots.size(); ++k)
    result.comparisons.push_back(coupling::compare(knots[k], first[0][k], second[0][k], connected));
  const Heat own(runs_.back(), first.back());
  const Heat other(runs_.back(), second.back());
  result.loss_shares = plain_vector(other.joules / own.joules - 1);
  const Eigen::ArrayXd squares = (own.skin / own.joules).min(other.skin / other.joules);
  for (int k = 0; k < squares.size(); ++k) {
    if (own.joules[k] <= 1e-2 * own.joules.sum()) continue;
    result.skin_ratio = std::max(result.skin_ratio, std::sqrt(own.skin[k] / own.joules[k]));
    if (squares[k] > 1) result.too_coarse_in = k;
  }
  return result;
}

}  // namespace fluxlink::coupling
