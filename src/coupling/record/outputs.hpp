#pragma once

#include <functional>
#include <optional>

#include "core/archive.hpp"
#include "core/signals.hpp"
#include "coupling/case/dq.hpp"
#include "coupling/case/sample.hpp"
#include "coupling/record/power_account.hpp"
#include "fluxlink/error.hpp"
#include "fluxlink/field_model.hpp"

namespace fluxlink::coupling {

/// Energies over the summary's window, in joules. The first two should equal the next three.
struct EnergyBalance {
  double terminals = 0;  ///< into all windings
  double shaft = 0;      ///< into the rotor
  double losses = 0;     ///< in the windings
  double stored = 0;     ///< the rise of the field's energy
  double eddy_losses = 0;

  /// About what flows in or out, to and fro too: at the terminals or into the field, and at the
  /// shaft.
  double electrical_turnover = 0;
  double shaft_turnover = 0;

  [[nodiscard]] double left_over() const {
    return terminals + shaft - losses - stored - eddy_losses;
  }
  /// False where energy only goes to and fro, as in a lossless choke or by cogging. Every term is
  /// then near zero, and their balance means nothing.
  [[nodiscard]] bool flows() const;
  /// What is left over, as a share of the largest term; 0 if none flows.
  [[nodiscard]] double error() const;
};

struct Trail;

/// What the signals' error bars come to, each as a share of its signal's RMS.
struct ErrorEstimate {
  double worst = 0;
  std::string signal;  ///< that has the worst
  double of_mesh = 0;  ///< the worst that the mesh alone leaves
  int solves = 0;      ///< that the estimate took
  /// For each signal, its mean and its RMS as the second model would give them.
  std::vector<std::array<double, 2>> second_model;
};

struct Figure {
  double value = 0;
  std::optional<double> error;
};

struct IronLosses {
  std::vector<IronLoss> regions;
  double step_error = 0;        ///< W
  int solves = 0;               ///< that the run had not made
  std::optional<double> error;  ///< W, of mesh and steps together
};

/// Of a case with [dq].
struct DqSummary {
  DqFrame frame;
  std::optional<double> power_factor;
  /// Flux over current, less the idle flux; where that axis has current enough.
  std::optional<Figure> ld;
  std::optional<Figure> lq;
  std::optional<DqValue> tangent_inductances;
};

/// Of a free mover, over the whole run.
struct Impacts {
  std::vector<Impact> first;  ///< up to a thousand
  long count = 0;
};

struct RunSummary {
  double window_start = 0;
  double window_end = 0;
  bool periodic = false;  ///< the window is one period of constant speed, or one at rest
  std::vector<SignalSummary> signals;
  EnergyBalance energy;
  /// The estimated RMS error of the winding currents in the window, as a share of their RMS.
  std::optional<double> error_estimate;
  /// With conductors: that of their mean loss, as a share of it; and each one's skin ratio, as the
  /// RMS over time, weighted by its loss.
  std::optional<double> loss_error_estimate;
  std::vector<double> skin_ratios;
  std::optional<ErrorEstimate> errors;
  std::string why_no_errors;  ///< empty too if none were asked for
  FieldCost cost;
  long field_steps = 0;
  long repeated_steps = 0;  ///< attempts at a field step that failed
  long circuit_steps = 0;
  std::optional<PowerAccount> power;  ///< unless it goes on from the first release's checkpoint
  std::optional<double> efficiency_error;
  std::optional<IronLosses> iron;
  std::vector<Demagnetization> magnets;
  std::optional<DqSummary> dq;
  bool of_mover = false;
  std::optional<Impacts> impacts;

  /// Throws std::out_of_range if there is none.
  [[nodiscard]] const SignalSummary& signal(std::string_view name) const;
};

/// Where a run's results go. All but the first two may be empty.
struct RunOutput {
  WaveformSink& waveforms;  ///< gets only accepted steps, so it holds no row that a failure undoes
  Warn warn;
  /// Called at the start and after each field step, with the share of the run that is done. Within
  /// the call, `state`, unless it is empty, gives all that is needed to go on from there. It may
  /// throw to end the run.
  std::function<void(double share_done, const std::function<SavedState()>& state)> between_steps;
  /// Gets the field at each of the case's `field_times`, with its index there.
  std::function<void(std::size_t, const FieldPicture&)> picture;
  /// Gets each of the case's `frames`, with the times of all up to it.
  std::function<void(std::span<const double> times, const FieldPicture&)> frame;
  /// Gets the field of the last solve, or of the largest currents if they have died away since.
  /// A model may have none to show.
  std::function<void(const OperatingPoint&, FieldPicture)> last_picture;
  /// Hears of each field step, with the largest estimated error of a current in it, or 0.
  std::function<void(double start, double end, double error)> field_step;
  /// Gets the sector as it was meshed, with the `mean_loss_density` of its eddy currents, if it has
  /// any, over the time that the frames would span.
  std::function<void(const FieldPicture&)> loss_density;
  Trail* trail = nullptr;  ///< is filled, for add_error_bars()
};

}  // namespace fluxlink::coupling
