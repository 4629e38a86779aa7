#pragma once

#include <fmt/core.h>

#include "coupling/run.hpp"
#include "fe/session/finite_element_model.hpp"
#include "input/case_file.hpp"
#include "models/machine_file.hpp"
#include "support/slab.hpp"
#include "support/support.hpp"

// Runs in this process, with the pictures that eddy currents give.

namespace fluxlink::test {

struct EddyRun {
  Waveforms waveforms;
  coupling::RunSummary summary;
  std::vector<FieldPicture> pictures;
  FieldPicture loss_density;
  Warnings warnings;

  [[nodiscard]] const SignalSummary& signal(const std::string& name) const {
    return summary.signals.at(waveforms.column(name) - 1);
  }
};

inline EddyRun run_eddy(const std::shared_ptr<const fe::Machine>& machine,
                        const io::CaseFile& file) {
  EddyRun run;
  const Warn warn = run.warnings.sink();
  run.summary = coupling::run(
      fe::FiniteElementModel(machine), io::CaseNetlist(file, warn).build(warn).circuit,
      file.settings,
      {.waveforms = run.waveforms,
       .warn = warn,
       .picture = [&](std::size_t,
                      const FieldPicture& picture) { run.pictures.push_back(picture); },
       .loss_density = [&](const FieldPicture& picture) { run.loss_density = picture; }});
  return run;
}

/// A case file below the project's root, with --set arguments.
inline EddyRun run_eddy(const std::string& case_file, const std::vector<std::string>& settings) {
  const io::CaseFile file = io::read_case(source_file(case_file), io::parse_overrides(settings));
  return run_eddy(
      io::build_machine(io::read_machine(file.machine.path, file.machine_overrides, no_warning),
                        no_warning),
      file);
}

/// Takes a step to each point in one session, as a run would, and returns the results.
inline std::vector<Linearization> step_through(const fe::Machine& machine,
                                               const std::vector<OperatingPoint>& points) {
  const fe::FiniteElementModel model({&machine, [](const fe::Machine*) {}});
  const auto session = model.open_session();
  std::vector<Linearization> results;
  for (const OperatingPoint& point : points) {
    results.push_back(session->evaluate(std::ssize(results), point));
    session->commit(std::ssize(results) - 1);
  }
  return results;
}

/// Calls `visit` with each cell's index, centre and volume.
template <class Visit>
void for_each_cell(const FieldPicture& picture, Visit&& visit) {
  for (std::size_t cell = 0; cell < picture.cells.values.size() / 4; ++cell) {
    std::array<fe::Vec3, 4> at;
    for (int k = 0; k < 4; ++k)
      at[k] = fe::Vec3(
          &picture.points.values[3 * static_cast<int>(picture.cells.values[4 * cell + k])]);
    visit(cell, fe::Vec3((at[0] + at[1] + at[2] + at[3]) / 4),
          (at[1] - at[0]).cross(at[2] - at[0]).dot(at[3] - at[0]) / 6);
  }
}

/// Bz at a point. A picture has the cells' means, so a plane is fitted to the nearest.
inline double bz_at(const FieldPicture& picture, const fe::Vec3& point) {
  constexpr int count = 16;
  std::vector<std::pair<fe::Vec3, double>> cells;
  for_each_cell(picture, [&](std::size_t cell, const fe::Vec3& centre, double) {
    cells.emplace_back(centre - point, picture.cell_array("B").values[3 * cell + 2]);
  });
  std::ranges::partial_sort(cells, cells.begin() + count, {},
                            [](const auto& cell) { return cell.first.norm(); });
  Eigen::Matrix4d normal = Eigen::Matrix4d::Zero();
  Eigen::Vector4d side = Eigen::Vector4d::Zero();
  for (const auto& [offset, bz] : std::span(cells).first(count)) {
    const Eigen::Vector4d row(1, 1e3 * offset.x(), 1e3 * offset.y(), 1e3 * offset.z());
    normal += row * row.transpose();
    side += bz * row;
  }
  return normal.inverse().row(0).dot(side);
}

/// Bz on both lines of TEAM problem 7 at 50 Hz and both instants: the RMS deviation from the
/// measurements as a share of the line's peak, for the worse line.
inline double team7_deviation(const std::vector<std::string>& settings) {
  // In gauss, every 18 mm from x = 0, at the current's peak and a quarter period later.
  constexpr double measured[2][2][17] = {
      {{-4.9, -17.88, -22.13, -20.19, -15.67, 0.36, 43.64, 78.11, 71.55, 60.44, 53.91, 52.62, 53.81,
        56.91, 59.24, 52.78, 27.61},
       {-1.16, 2.84, 4.15, 4, 3.07, 2.31, 1.89, 4.97, 12.61, 14.15, 13.04, 12.4, 12.05, 12.27,
        12.66, 9.96, 2.36}},
      {{-1.83, -8.5, -13.6, -15.21, -14.48, -5.62, 28.77, 60.34, 61.84, 56.64, 53.4, 52.36, 53.93,
        56.82, 59.48, 52.08, 26.56},
       {-1.63, -0.6, -0.43, 0.11, 1.26, 3.4, 6.53, 10.25, 11.83, 11.83, 11.01, 10.58, 10.8, 10.54,
        10.62, 9.03, 1.79}}};
  const EddyRun run = run_eddy("examples/team7/case.toml", settings);
  double worst = 0;
  for (const int line : {0, 1}) {
    for (const int instant : {0, 1}) {
      double squares = 0;
      for (int k = 0; k < 17; ++k) {
        const double bz = bz_at(run.pictures.at(instant), {0.018 * k, 0.072 * (line + 1), 0.034});
        squares += std::pow(1e4 * bz - measured[line][instant][k], 2) / 17;
      }
      const double share = std::sqrt(squares) / std::ranges::max(measured[line][0]);
      fmt::print("y = {} mm, {} degrees: {:.1f} % of the peak\n", 72 * (line + 1), 90 * instant,
                 100 * share);
      worst = worse(worst, share);
    }
  }
  fmt::print("{:.3f} W, {} field solves, {} factorizations\n{}", run.signal("loss(plate)").mean,
             run.summary.cost.solves, run.summary.cost.factorizations, run.warnings.text);
  return worst;
}

}  // namespace fluxlink::test
