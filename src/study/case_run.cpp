#include "study/case_run.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/constants.hpp"
#include "core/text.hpp"
#include "coupling/account/completion.hpp"
#include "coupling/circuit/coupled_circuit.hpp"
#include "coupling/dq/axes.hpp"
#include "ngspice/hosted_circuit.hpp"
#include "results/result_folder.hpp"
#include "results/vtk.hpp"

namespace fluxlink::study {
namespace {

std::string describe_motion(const coupling::Motion& motion) {
  if (motion.free()) return motion.line ? ", moving freely" : ", turning freely";
  if (motion.follows_position()) return ", led along its stroke";
  if (motion.at_rest()) return " at rest";
  const double unit = motion.line ? 1 : rpm;
  const auto [least, most] = std::ranges::minmax(motion.speed.values);
  return fmt::format(" at {:g}{} {}", least / unit,
                     least == most ? "" : fmt::format(" to {:g}", most / unit),
                     motion.line ? "m/s" : "rpm");
}

}  // namespace

void CaseOptions::check_resumable() const {
  if (!resume || simulator == "native") return;
  throw InputError(
      {"--resume"},
      "ngspice cannot save its state, so its runs cannot go on; run from the start, or "
      "with --simulator native");
}

CaseRun::CaseRun(const CaseOptions& options)
    : resume_(options.resume),
      outputs_(options, options.case_file),
      file_(io::read_case(options.case_file, io::parse_overrides(options.overrides))),
      netlist_(file_, console().warn()) {
  coupling::CouplingOptions& coupling = file_.settings.coupling;
  coupling.tolerance /= options.strictness;
  coupling.least_steps_per_period =
      static_cast<int>(coupling.least_steps_per_period * std::sqrt(options.strictness));
  if (options.simulator == "native") circuit_ = netlist_.build(console().warn()).circuit;
  attach_case(file_.resolved);
  outputs_.report.set_subject("A served machine" + describe_motion(file_.settings.motion));
  if (!file_.settings.length.steady) outputs_.report.set_interval(file_.settings.interval);
}

void CaseRun::attach_case(const std::string& toml) {
  results().attach_case((circuit_ ? "" : "# Run this with --simulator ngspice.\n") + toml);
}

void CaseRun::attach_machine(const std::string& toml, bool can_be_run) {
  results().attach_machine(toml);
  outputs_.report.set_subject(name_with_folder(file_.machine.path) +
                              describe_motion(file_.settings.motion));
  if (can_be_run) attach_case(file_.resolved_with_machine);
}

bool CaseRun::finds_steady_state_directly(const MachineInfo& machine) const {
  return circuit_ && coupling::can_find_steady_state(file_.settings, machine);
}

void CaseRun::look_for_checkpoint(const FieldModel& model) {
  if (identity_) return;
  identity_ = {file_.digest + (circuit_ ? "" : " in ngspice"), netlist_.digest(),
               model.info().identity};
  if (resume_) saved_ = results().resume(*identity_);
  if (saved_ && finds_steady_state_directly(model.info())) knots_ = saved_->state;
}

bool CaseRun::is_finished(const FieldModel& model) {
  look_for_checkpoint(model);
  return results().is_finished();
}

coupling::RunSummary CaseRun::run(const FieldModel& model, const coupling::Origin& neighbour) {
  look_for_checkpoint(model);
  // With nothing to lose, it goes on to its first checkpoint.
  if (system::stop_requested() && results().holds_a_run()) throw Interrupted();
  if (saved_ && saved_->state.empty()) {
    saved_.reset();
    results().start_afresh();
  }
  const Warn warn = console().warn();
  const MachineInfo& machine = model.info();
  coupling::find_dq_axes(file_.settings, model);
  const bool needs_trail = file_.settings.error_bars != coupling::ErrorBars::off ||
                           file_.settings.dq || machine.has_iron_loss || machine.has_knees;
  if (saved_) std::ranges::for_each(saved_->warnings, warn);
  if (saved_)
    outputs_.report.restore_field_steps(file_.settings.length.steady ? std::vector<double>()
                                                                     : saved_->field_steps);
  const coupling::RunOutput output{
      .waveforms = results(),
      .warn = warn,
      .between_steps = std::bind_front(&CaseRun::between_steps, this),
      .picture =
          [&](std::size_t index, const FieldPicture& picture) {
            results().write(fmt::format("field-{}.vtu", index + 1), io::vtk_xml(picture));
          },
      .frame = std::bind_front(io::write_frame, std::ref(results())),
      .last_picture = std::bind_front(&io::RunReport::set_picture, &outputs_.report),
      .field_step = std::bind_front(&io::RunReport::add_field_step, &outputs_.report),
      .loss_density =
          [&](const FieldPicture& picture) {
            results().write("loss-density.vtu", io::vtk_xml(picture));
          },
      .trail = needs_trail ? &trail_ : nullptr};
  const auto compute = [&] {
    if (circuit_) {
      return coupling::run(model, *std::move(circuit_), file_.settings, output,
                           saved_ ? coupling::Origin{&saved_->state} : neighbour);
    }
    const auto hosted =
        ngspice::host(netlist_.cards, netlist_.name, file_.settings, model.info(), warn);
    return coupling::run(model, *hosted, file_.settings, output);
  };
  return outputs_.conclude([&] {
    coupling::RunSummary summary = compute();
    console().end_progress();
    const auto read_currents = [&](WaveformSink& sink) {
      results().flush();
      results().replay(coupling::time_and_currents(results().columns(), machine), sink);
    };
    const FieldPicture density =
        coupling::complete_summary(summary, finished(machine), model, read_currents, comparisons_,
                                   warn, file_.accuracy.share > 0 ? ignore_warning : warn);
    if (!density.cell_data.empty()) results().write("iron-loss-density.vtu", io::vtk_xml(density));
    // With no state it still tells a sweep what has been run here.
    if (!results().has_checkpoint()) save({});
    return summary;
  });
}

coupling::FinishedRun CaseRun::finished(const MachineInfo& machine) const {
  const auto make_circuit = [this, &machine]() -> std::unique_ptr<coupling::CircuitSide> {
    if (!circuit_)
      return ngspice::host(netlist_.cards, netlist_.name, file_.settings, machine, ignore_warning);
    return std::make_unique<coupling::CoupledCircuit>(netlist_.build(ignore_warning).circuit,
                                                      file_.settings, machine, ignore_warning);
  };
  const auto run_on = [this](const FieldModel& model) {
    coupling::NoWaveforms nowhere;
    const coupling::RunOutput output{.waveforms = nowhere,
                                     .warn = ignore_warning,
                                     .between_steps = [](double share, const auto& /*state*/) {
                                       if (system::stop_requested() && share < 1)
                                         throw Interrupted();
                                     }};
    if (circuit_)
      return coupling::run(model, netlist_.build(ignore_warning).circuit, file_.settings, output);
    const auto hosted =
        ngspice::host(netlist_.cards, netlist_.name, file_.settings, model.info(), ignore_warning);
    return coupling::run(model, *hosted, file_.settings, output);
  };
  return {file_.settings, machine, trail_, make_circuit, run_on};
}

void CaseRun::save(SavedState state) {
  results().save({.identity = identity_.value(),
                  .warnings = console().warnings(),
                  .state = std::move(state),
                  .field_steps = outputs_.report.field_steps()});
}

void CaseRun::between_steps(double share_done, const std::function<SavedState()>& state) {
  using Clock = std::chrono::steady_clock;
  results().flush_if_due();
  const bool stopping = system::stop_requested() && share_done < 1;
  const Clock::time_point now = Clock::now();
  if (state && file_.settings.length.steady) knots_ = state();
  if (state && (!knots_.empty() || stopping || share_done == 1 || now >= next_checkpoint_)) {
    save(state());
    // Every second, unless that would take over 1 % of the run.
    next_checkpoint_ =
        now + std::max<Clock::duration>(std::chrono::seconds(1), 100 * (Clock::now() - now));
  }
  if (stopping) throw Interrupted();
  outputs_.progress(share_done);
}

}  // namespace fluxlink::study
