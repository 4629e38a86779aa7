#include "study/local/case_refinement.hpp"

#include "fe/machine/second_machine.hpp"

namespace fluxlink::study {

void check_refinable(const MachineInfo& machine, const Place& place) {
  if (!machine.has_history()) return;
  throw InputError(place,
                   "a mesh is not yet refined for eddy currents; set the conductivities to 0, or "
                   "set solver.order = 2 and read the run's error bars");
}

// Each pass is judged at other points than the last, for whose very angles the mesh was made.
Goal goal_of_case(const coupling::RunSummary& summary, const coupling::FinishedRun& run,
                  double accuracy) {
  constexpr double left_to_the_coupling = 0.15;
  const auto comparisons = std::make_shared<std::vector<coupling::Comparison>>();
  const auto points = [&, comparisons] {
    const std::vector<coupling::Knot> knots = coupling::telling_knots(summary, run, *comparisons);
    comparisons->clear();
    std::vector<OperatingPoint> all;
    for (const coupling::Knot& knot : knots) {
      comparisons->push_back({knot});
      all.push_back({0, knot.pose.angle, knot.currents});
    }
    return all;
  };
  const auto judge = [&, comparisons](std::span<const fe::Bracket> brackets) {
    for (std::size_t k = 0; k < brackets.size(); ++k) {
      (*comparisons)[k] =
          coupling::compare((*comparisons)[k].knot, brackets[k].scalar.linearization(),
                            brackets[k].vector.linearization(), run.connected());
    }
    const coupling::ErrorEstimate estimate = coupling::foresee_errors(
        summary, run, {.least_share = fe::least_share_across, .most_share = fe::most_share_across},
        *comparisons);
    return Verdict{estimate.of_mesh, estimate.signal};
  };
  return {(1 - left_to_the_coupling) * accuracy, points, judge};
}

}  // namespace fluxlink::study
