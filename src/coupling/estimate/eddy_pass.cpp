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

std::vector<Linearization> step_through(const FieldModel& model, const std::vector<Knot>& knots) {
  std::vector<Linearization> fields;
  if (knots.empty()) return fields;
  FieldAccess field(model, ignore_warning);
  for (const Knot& knot : knots) {
    if (system::stop_requested()) throw Interrupted();
    fields.push_back(field.solve(knot.pose, knot.currents).field);
    field.commit();
  }
  return fields;
}

/// By conductor, from a knot on: the heat, and its skin ratio's square times that.
struct Heat {
  Heat(const std::vector<Knot>& knots, const std::vector<Linearization>& fields, std::size_t first)
      : joules(Eigen::ArrayXd::Constant(std::ssize(fields[0].eddy.losses), 1e-300)), skin(joules) {
    for (std::size_t k = first; k < knots.size(); ++k) {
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
  slow_ = thinned(knots, stride, window_steps + lead_steps);
  lead_ = std::max<std::size_t>(1, std::ranges::find_if(slow_, inside) - slow_.begin());
  // Under BDF2 the loss's error in time is a third of the square of the radians in a step.
  const double radians = std::sqrt(3 * summary.loss_error_estimate.value_or(0));
  if (radians * stride < 1.5) return;
  const double short_stride = std::max(1.0, std::floor(0.6 / radians));
  const auto end = std::max(hottest, static_cast<std::size_t>(short_stride) * quick_steps) + 1;
  quick_ = thinned(std::span(knots).first(std::min(end, knots.size())), short_stride, quick_steps);
}

EddyPass::Result EddyPass::compare(const FieldModel& first, const FieldModel& second,
                                   std::span<const int> connected) const {
  std::array fields = {step_through(first, slow_), step_through(second, slow_)};
  Result result;
  for (std::size_t k = lead_; k < slow_.size(); ++k)
    result.comparisons.push_back(
        coupling::compare(slow_[k], fields[0][k], fields[1][k], connected));
  const bool quick = quick_.size() > quick_lead + 1;
  if (quick) fields = {step_through(first, quick_), step_through(second, quick_)};
  const Heat own(quick ? quick_ : slow_, fields[0], quick ? quick_lead : lead_);
  const Heat other(quick ? quick_ : slow_, fields[1], quick ? quick_lead : lead_);
  result.loss_shares = plain_vector(other.joules / own.joules - 1);
  const Eigen::ArrayXd squares = (own.skin / own.joules).min(other.skin / other.joules);
  for (int k = 0; k < squares.size(); ++k) {
    if (squares[k] > 1 && own.joules[k] > 1e-2 * own.joules.sum()) result.too_coarse_in = k;
  }
  return result;
}

}  // namespace fluxlink::coupling
