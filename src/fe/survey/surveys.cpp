#include "fe/survey/surveys.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/constants.hpp"
#include "core/text.hpp"
#include "fe/linear/resources.hpp"
#include "fe/material/waveform_loss.hpp"

namespace fluxlink::fe {
namespace {

/// One of a watch's points.
struct WatchedPoint {
  int element;
  int number;  ///< in that
  int region;
  double volume;
};

WatchedPoint point_of(const Watch& watch, Eigen::Index index) {
  const ElementOperator& op = watch.machine.space.op();
  const int element = watch.elements[index / op.points];
  const auto number = static_cast<int>(index % op.points);
  return {element, number, watch.region_of[index / op.points], op.weight(element, number)};
}

/// What `measure` finds at each point, from its number, its block and its first row there. The
/// points are taken in blocks whose waveforms fit into the processor's cache.
template <class Found, class MakeMeasure>
std::vector<Found> at_each_point(const Watch& watch, const FieldCourse& course,
                                 const MakeMeasure& make_measure) {
  constexpr Eigen::Index size = 32;
  std::vector<Found> found(watch.elements.size() * watch.machine.space.op().points);
  share_work(static_cast<int>((std::ssize(found) + size - 1) / size), [&](int job) {
    const Eigen::Index first = job * size;
    const Eigen::Index count = std::min(size, std::ssize(found) - first);
    const FieldCourse::Block block = course.block(first, count);
    auto measure = make_measure();
    for (Eigen::Index k = 0; k < count; ++k) found[first + k] = measure(first + k, block, 3 * k);
  });
  return found;
}

/// From B as the mean over a stack to B in its sheets. The air between them carries next to
/// nothing.
Mat3 into_sheets(const Material& material) {
  const Mat3 across = material.stacking_direction * material.stacking_direction.transpose();
  return (Mat3::Identity() - across) / material.stacking_factor + across;
}

/// How much of a material's loss is from where its table does not reach.
struct TableUse {
  const LossLaw* law = nullptr;
  double watts = 0;
  double outside = 0;
  double hertz = 0;  ///< summed over that, as is the next
  double tesla = 0;

  void add(const LossLaw& its_law, const WaveformLoss& loss, double kilograms) {
    law = &its_law;
    const double own = kilograms * loss.total();
    watts += own;
    if (law->covers(loss.hertz(), loss.peak)) return;
    outside += own;
    hertz += own * loss.hertz();
    tesla += own * loss.peak;
  }

  void add_warning(const std::string& material, std::vector<std::string>& warnings) const {
    constexpr double notable = 0.1;
    if (!(outside > notable * watts)) return;
    warnings.push_back(fmt::format(
        "{:.0f} % of the iron loss in {} is from outside its table, at about {:.0f} Hz and {:.2g} "
        "T; "
        "the table ends at {:g} Hz and {:g} T, so add rows for more frequencies or flux "
        "densities{}",
        100 * outside / watts, quote(material), hertz / outside, tesla / outside,
        law->highest_hertz(), law->highest_tesla(),
        law->is_of_one_frequency() ? ", or give loss_eddy" : ""));
  }
};

}  // namespace

std::vector<double> survey_iron(const Watch& watch, const FieldCourse& course, Survey& survey) {
  const Problem& machine = watch.machine;
  using Found = std::pair<WaveformLoss, double>;  // with its error as a share
  const LossMeter shared(course.times());
  const std::vector<Found> found = at_each_point<Found>(watch, course, [&] {
    return [&, meter = shared](Eigen::Index index, const FieldCourse::Block& block,
                               Eigen::Index row) mutable {
      const Material& material = machine.materials.of(point_of(watch, index).element);
      const Mat3 map = into_sheets(material);
      const WaveformLoss loss =
          meter.loss(*material.loss, map.lazyProduct(block.b.middleRows<3>(row)));
      const double error = (map.cwiseAbs2() * block.square_rate_errors.segment<3>(row)).sum();
      return Found{loss, std::min(error / (loss.square_rate + 1e-300), 1.0)};
    };
  });

  for (const std::string& region : watch.regions) survey.iron.push_back({region});
  std::vector<double> densities(machine.mesh.cells());
  std::map<std::string, TableUse> uses;
  for (Eigen::Index index = 0; index < std::ssize(found); ++index) {
    const auto& [loss, error] = found[index];
    const WatchedPoint point = point_of(watch, index);
    const Material& material = machine.materials.of(point.element);
    const double kilograms =
        material.build_factor * material.density * material.stacking_factor * point.volume;
    const double of_machine = machine.copies() * kilograms;
    IronLoss& sum = survey.iron[point.region];
    sum.hysteresis += of_machine * loss.hysteresis;
    sum.eddy += of_machine * loss.eddy;
    sum.excess += of_machine * loss.excess;
    survey.iron_step_error += of_machine * error * (loss.eddy + 0.75 * loss.excess);
    uses[material.name].add(*material.loss, loss, kilograms);
    if (point.element < machine.mesh.cells())
      densities[point.element] += kilograms * loss.total() / machine.volume_of(point.element);
  }
  for (const auto& [material, use] : uses) use.add_warning(material, survey.warnings);
  return densities;
}

std::vector<Demagnetization> survey_magnets(const Watch& watch, const FieldCourse& course) {
  const Problem& machine = watch.machine;
  using Found = std::pair<double, Eigen::Index>;  // the field, and its time
  const std::vector<Found> found = at_each_point<Found>(watch, course, [&] {
    return [&](Eigen::Index index, const FieldCourse::Block& block, Eigen::Index row) {
      const WatchedPoint point = point_of(watch, index);
      const Vec3 remanence = machine.remanence_at(point.element, point.number);
      Eigen::Index when = 0;
      const double least = remanence.normalized()
                               .transpose()
                               .lazyProduct(block.b.middleRows<3>(row))
                               .minCoeff(&when);
      return Found{(remanence.norm() - least) /
                       (mu0 * machine.materials.of(point.element).relative_permeability),
                   when};
    };
  });

  std::vector<Demagnetization> worst;
  for (const std::string& region : watch.regions) worst.push_back({region, -INFINITY});
  std::vector<double> volumes(worst.size());
  for (Eigen::Index index = 0; index < std::ssize(found); ++index) {
    const auto [field, when] = found[index];
    const WatchedPoint point = point_of(watch, index);
    Demagnetization& magnet = worst[point.region];
    magnet.knee = machine.materials.of(point.element).knee;
    volumes[point.region] += point.volume;
    if (field > magnet.knee) magnet.share_past_knee += point.volume;
    if (field <= magnet.field) continue;
    magnet.field = field;
    magnet.time = course.times()[when];
    magnet.angle = course.angle_at(magnet.time);
    if (point.element < machine.mesh.cells())
      Vec3::Map(magnet.at.data()) = machine.mesh.cell_centre(point.element);
  }
  for (std::size_t k = 0; k < worst.size(); ++k) worst[k].share_past_knee /= volumes[k];
  return worst;
}

}  // namespace fluxlink::fe
