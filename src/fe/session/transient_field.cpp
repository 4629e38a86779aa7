#include "fe/session/transient_field.hpp"

#include <fmt/core.h>

#include <numeric>
#include <utility>

#include "core/dense.hpp"
#include "fe/linear/assembly.hpp"
#include "fe/session/picture.hpp"

namespace fluxlink::fe {
namespace {

/// Adds a level, times a weight, to what a picture shows.
void add_level(const Problem& machine, const TimeLevel& level, double weight, CellFields& fields) {
  std::vector<int> tets(machine.mesh.cells());
  std::iota(tets.begin(), tets.end(), 0);
  for (int k = 0; const Stop& stop : machine.sliding.stops(level.angle)) {
    const VectorXd& x = level.potentials[k++];
    fields.add(weight * stop.weight,
               {machine.carried(
                    field_at_points(machine.space.op(), machine.space.dofs(stop.station), tets, x),
                    tets, level.angle),
                x});
  }
  const Conductors& conductors = *machine.conductors;
  const std::vector<Vec3> densities = conductors.current_densities(level.rate);
  const VectorXd losses = conductors.losses(level.rate);
  const int points = machine.space.op().points;
  fields.loss_density.resize(tets.size());
  fields.heat.resize(tets.size());
  for (int cell = 0; cell < conductors.cells.count(); ++cell) {
    const int tet = conductors.cells.tets[cell];
    const double volume = machine.volume_of(tet);
    for (int point = cell * points; point < (cell + 1) * points; ++point)
      fields.j[tet] += weight / points * densities[point];
    fields.loss_density[tet] += weight * losses[cell] / volume;
    fields.heat[tet] += weight * level.heat[cell] / volume;
  }
}

}  // namespace

TransientField::Trial TransientField::solve(const OperatingPoint& point) {
  const Conductors& conductors = *machine_.conductors;
  TimeStep step = history_.step_to(point.time);
  const int size = conductors.coefficients.unknowns;
  Trial trial{.level = {point.time, point.angle, step.gain},
              .currents = point.currents,
              .c_response = MatrixXd::Zero(size, std::ssize(point.currents))};
  TimeLevel& level = trial.level;
  level.c = level.rate = VectorXd::Zero(size);
  if (hastener_ && step.gain > 0)
    step.rest += trial.shift = hastener_->shift(history_.levels()[0].time, point.time);

  // The torque is the slope of a coenergy that has the step's own term in it.
  const auto step_energy = [&](const VectorXd& c) {
    if (step.gain == 0) return 0.0;
    const VectorXd change = c - step.rest;
    return machine_.copies() * step.gain / 2 * change.dot(conductors.mass(change).col(0));
  };
  const auto take = [&](const Position& position, double weight, const SparseMatrix& reading,
                        Linearization field) {
    const VectorXd c = reading * position.x().head(reading.cols());
    field.energy += step_energy(c);
    if (weight == 0) return field;
    const MatrixXd responses = position.responses();
    level.c += weight * c;
    trial.c_response += weight * (reading * responses.topRows(reading.cols()));
    level.potentials.emplace_back(position.x().head(machine_.space.unknowns()));
    trial.responses.emplace_back(responses.topRows(machine_.space.unknowns()));
    trial.iron = position.nonlinear_field();
    trial.diffusion_times = skin_.diffusion_times(position.table(), position.x());
    return field;
  };
  trial.field = machine_.sliding.linearize(point.angle, point.currents, [&](const Stop& stop) {
    if (step.gain > 0) {
      Linearization field = positions_.solve(stop.station, point.currents, step);
      return take(positions_.latest(), stop.weight, positions_.latest().reading(),
                  std::move(field));
    }
    Position position(machine_, stop.station);
    if (!trial.iron.empty()) position.anticipate(trial.iron);
    Linearization field = position.solve(point.currents);
    positions_.remember(stop.station, position.nonlinear_field());
    const SparseMatrix reading = conductors.reading(conductors.dofs(stop.station));
    return take(position, stop.weight, reading.leftCols(machine_.space.unknowns()),
                std::move(field));
  });
  level.energy = trial.field.energy -= step_energy(level.c);
  if (step.gain > 0) level.rate = step.gain * (level.c - step.rest);
  if (trial.shift.size() > 0) level.c -= trial.shift;
  trial.weighted_response = machine_.copies() * conductors.mass(trial.c_response);
  return trial;
}

Linearization TransientField::evaluate(OperatingPoint point) {
  point.time = history_.snap(point.time);
  trial_ = solve(point);
  trial_.field.eddy = eddy_currents();
  return trial_.field;
}

void TransientField::commit() {
  history_.add(std::move(trial_.level));
  if (trial_.shift.size() == 0) return;
  history_.shift(trial_.shift);
  if (hastener_) hastener_->follow(history_, trial_.shift, positions_.latest());
}

void TransientField::hasten(double period, std::vector<int> held) {
  hastener_.reset();
  if (period > 0) hastener_ = std::make_unique<Hastener>(machine_, period, std::move(held));
}

EddyCurrents TransientField::settle(std::span<const double> currents) {
  VectorXd change(currents.size());
  for (int k = 0; k < change.size(); ++k)
    change[k] = currents[k] - std::exchange(trial_.currents[k], currents[k]);
  if (change.isZero(0)) return trial_.field.eddy;
  TimeLevel& level = trial_.level;
  for (std::size_t k = 0; k < level.potentials.size(); ++k)
    level.potentials[k] += trial_.responses[k] * change;
  const VectorXd moved = trial_.c_response * change;
  level.c += moved;
  level.rate += level.gain * moved;
  return trial_.field.eddy = eddy_currents();
}

// For any gain g the true field obeys this step's equation with rest = c - c'/g. Its derivative in
// time gives D = Z'M (g c' - c''), with Z = dc/di. The higher derivatives are divided differences
// of the last three rates.
EddyCurrents TransientField::eddy_currents() const {
  const Conductors& conductors = *machine_.conductors;
  const TimeLevel& level = trial_.level;
  const MatrixXd& weighted = trial_.weighted_response;
  const double copies = machine_.copies();
  const std::vector<const TimeLevel*> past = history_.before(level.time);
  const double step = past.empty() ? 0 : level.time - past[0]->time;
  const VectorXd second = past.empty() ? level.rate : VectorXd((level.rate - past[0]->rate) / step);
  const VectorXd losses = conductors.losses(level.rate);
  const VectorXd of_second = conductors.losses(second);
  const double change = copies * step * step * of_second.sum();  // the loss of the rate's change

  const VectorXd first =
      hastener_ ? VectorXd(level.rate + hastener_->rate(level.time)) : level.rate;

  EddyCurrents eddy{
      .flux_per_second = plain_vector(weighted.transpose() * (level.gain * first - second)),
      .losses = plain_vector(copies * by_region(conductors.cells, losses)),
      .step_losses =
          plain_vector(copies * by_region(conductors.cells, history_.step_losses(level)).max(0)),
      .skin_ratios = skin_.ratios(trial_.diffusion_times, losses, of_second),
      .inductance_slope = plain_matrix(
          (level.gain * weighted.transpose().lazyProduct(trial_.c_response)).transpose())};

  // The error of the rate, and the time for which it adds up: as long as it keeps its direction.
  const EddyOptions& options = machine_.spec.eddy;
  const double lead = options.scheme == TimeScheme::theta ? options.theta - 0.5 : 0.5;
  VectorXd defect = lead * step * second;
  eddy.loss_error = lead * std::sqrt(change * copies * losses.sum());
  double lasts = 0;
  if (past.size() == 2) {
    const double span = level.time - past[1]->time;
    const VectorXd third =
        2 / span * (second - (past[0]->rate - past[1]->rate) / (past[0]->time - past[1]->time));
    const double of_third = third.dot(conductors.mass(third).col(0));
    if (of_third > 0) lasts = std::min(std::sqrt(of_second.sum() / of_third), 100 * step);
    if (history_.order_to(level.time) == 2) {
      defect = step * span / 6 * third;
      eddy.loss_error = change / 3;
    } else if (options.scheme == TimeScheme::theta) {
      defect += step * step / 12 * third;
      eddy.loss_error += change / 6;
    }
  }
  eddy.flux_error = plain_vector(weighted.transpose() * defect);
  // What has added up is a slow error, which meets a larger inductance than this step's: that goes
  // with a power of the time, such as the root in a thin skin.
  const double steps = std::max(1.0, level.gain * lasts);
  for (int k = 0; k < weighted.cols(); ++k) {
    const double power = eddy.inductance_slope(k, k) / trial_.field.tangent_inductance(k, k);
    eddy.flux_error[k] *= std::pow(steps, 1 - power);
  }
  return eddy;
}

FieldPicture TransientField::picture(OperatingPoint point) {
  point.time = history_.snap(point.time);
  const std::deque<TimeLevel>& levels = history_.levels();
  CellFields fields(machine_);
  if (levels.empty() || point.time > levels[0].time) {
    const bool is_trial = !trial_.level.potentials.empty() && trial_.level.time == point.time &&
                          trial_.level.angle == point.angle && trial_.currents == point.currents;
    TimeLevel level = is_trial ? trial_.level : solve(point).level;
    level.heat = history_.heat_up_to(level);
    add_level(machine_, level, 1, fields);
  } else if (point.time == levels[0].time) {
    add_level(machine_, levels[0], 1, fields);
  } else if (point.time >= levels.back().time) {
    const double share = (point.time - levels[1].time) / (levels[0].time - levels[1].time);
    add_level(machine_, levels[0], share, fields);
    add_level(machine_, levels[1], 1 - share, fields);
  } else {
    throw std::invalid_argument(fmt::format(
        "the field before {} s is no longer known; ask before the next step is committed",
        levels.back().time));
  }
  return draw(machine_, point.angle, point.currents, std::move(fields));
}

void TransientField::restore(std::span<const double> saved) {
  history_.restore(saved);
  trial_ = {};
  hastener_.reset();
  if (history_.levels().empty()) return;
  const TimeLevel& last = history_.levels()[0];
  const Stop stop = machine_.sliding.stops(last.angle)[0];
  positions_.remember(stop.station,
                      field_at_points(machine_.space.op(), machine_.space.dofs(stop.station),
                                      machine_.materials.nonlinear(), last.potentials[0]));
}

}  // namespace fluxlink::fe
