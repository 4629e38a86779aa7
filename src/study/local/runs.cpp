#include "study/local/runs.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <future>

#include "core/text.hpp"
#include "coupling/record/doubts.hpp"
#include "models/model_file.hpp"
#include "results/summary.hpp"
#include "study/local/case_refinement.hpp"

namespace fluxlink::study {
namespace {

constexpr auto handed_on = io::ModelFile::Leftovers::handed_on;
constexpr int most_runs = 4;  ///< for an accuracy; the second is mostly the last

/// What a summary has that is wider than the accuracy, if any is asked for.
std::optional<Verdict> excess_of(const std::string& json, const io::Accuracy& accuracy) {
  if (accuracy.share == 0) return std::nullopt;
  const nlohmann::json summary = nlohmann::json::parse(json);
  if (!summary.contains("error_bars")) {
    // Refinement mends a skin that is too thin for any bars.
    if (summary.contains("skin_ratios")) return Verdict{INFINITY};
    throw ConvergenceError("the accuracy cannot be told, as the run has no error bars: " +
                           summary.value("no_error_bars", ""));
  }
  const Verdict reached{summary["error_bars"]["worst"], summary["error_bars"]["signal"]};
  return reached.error > accuracy.share ? std::optional(reached) : std::nullopt;
}

bool is_the_couplings(const Verdict& excess, const coupling::RunSummary& summary,
                      const io::Accuracy& accuracy) {
  return summary.errors && excess.error - summary.errors->of_mesh > 0.7 * accuracy.share;
}

/// So that the steps leave a quarter of the accuracy, within reason.
double strictness_for(const Verdict& excess, const io::Accuracy& accuracy) {
  return std::min(4 * excess.error / accuracy.share, 30.0);
}

/// Whether it is solved as a refined machine would be, so that only a finer mesh can gain anything.
bool is_as_refined(const fe::MachineSpec& spec) {
  return spec.order == 2 && spec.formulation == quickest_formulation(spec);
}

/// The share of the mesh's error that may stay beside what the coupling leaves.
double share_to_stay(const Verdict& excess, const coupling::ErrorEstimate& errors,
                     const io::Accuracy& accuracy) {
  constexpr double margin = 0.9;
  return margin * std::max(1 - (excess.error - accuracy.share) / errors.of_mesh, 0.1);
}

}  // namespace

io::ModelFile read_model_of(const io::CaseFile& file, const Warn& warn) {
  if (file.machine.path.empty()) {
    throw InputError(file.machine.place,
                     "the case names no machine; add [machine] with file = \"machine.toml\"");
  }
  io::ModelFile model =
      io::read_model(file.machine.path, file.machine_overrides, warn, file.machine.place);
  if (!model.has_field && (file.settings.frames > 0 || !file.settings.field_times.empty())) {
    throw InputError(file.machine.place,
                     "this model has no field to show; remove the case's "
                     "[output], or run the machine file itself");
  }
  if (!model.has_field && file.accuracy.share > 0) {
    throw InputError(file.accuracy.place,
                     "this model has no mesh to refine; run the machine file itself, or give "
                     "--accuracy to `fluxlink map`");
  }
  return model;
}

const FieldModel& Runner::model_for(CaseRun& run, CaseOptions options,
                                    const std::optional<std::filesystem::path>& refined) {
  io::CaseFile file = run.file();
  if (refined) {
    file.machine.path = *refined;
    file.machine_overrides.clear();
    std::erase_if(options.overrides, [](const std::string& setting) {
      return io::parse_overrides({setting})[0].key[0] == "machine";
    });
    options.overrides.push_back("machine.file=" + io::toml_string(refined->string()));
  }
  const io::ModelFile machine = read_model_of(file, run.console().warn());
  run.attach_machine(machine.resolved, machine.has_keys);
  machine_ = file.machine;
  overrides_ = file.machine_overrides;
  if (!model_ || machine.resolved != resolved_) {
    model_.reset();
    mesh_warnings_.clear();
    comparisons_.clear();
    resolved_ = machine.resolved;
    const Warn keep = [&](const std::string& warning) { mesh_warnings_.push_back(warning); };
    model_ =
        machine.build(keep, cases_ == Cases::many ? handed_on : io::ModelFile::Leftovers::freed);
    // A formula is quicker than a message to another rank.
    if (machine.has_field)
      model_ = helpers_.share(std::move(model_), {options.case_file, options.overrides});
  }
  std::ranges::for_each(mesh_warnings_, run.console().warn());
  return *model_;
}

std::string Runner::key_of(CaseRun& run) {
  const io::ModelFile machine = read_model_of(run.file(), ignore_warning);
  if (machine.resolved != unrefined_) {
    unrefined_identity_ = machine.build(ignore_warning, handed_on)->info().identity;
    unrefined_ = machine.resolved;
    refined_.reset();
  }
  return unrefined_identity_ + run.digest();
}

coupling::RunSummary Runner::run_on(const FieldModel& model, CaseRun& run) {
  using Kind = coupling::Origin::Kind;
  const std::string& identity = model.info().identity;
  run.comparisons() = comparisons_;
  // The bars' model takes long to set up, and the first rounds leave threads idle.
  std::future<MeshCheck> ahead;
  if (run.file().settings.error_bars != coupling::ErrorBars::off && model.lanes() > 1 &&
      run.finds_steady_state_directly(model.info()))
    ahead = std::async(std::launch::async, &FieldModel::mesh_check, &model);
  coupling::RunSummary summary =
      run.run(model, {knots_.empty() ? nullptr : &knots_,
                      machine_of_knots_ == identity ? Kind::same_machine : Kind::other_machine});
  comparisons_ = run.comparisons();
  return summary;
}

std::optional<std::string> Runner::finished(const CaseOptions& options) {
  CaseRun run(options);
  const io::Accuracy& accuracy = run.file().accuracy;
  const auto refined =
      accuracy.share > 0 ? RefinedMachines(accuracy.place).find(key_of(run)) : std::nullopt;
  if (!run.is_finished(model_for(run, options, refined))) return std::nullopt;
  std::string json = run.results().summary();
  return excess_of(json, accuracy) ? std::nullopt : std::optional(std::move(json));
}

Runner::Outcome Runner::attempt(const FieldModel& model, CaseRun& run, bool if_unfinished) {
  Outcome outcome;
  if (!if_unfinished || !run.is_finished(model) ||
      excess_of(run.results().summary(), run.file().accuracy))
    outcome.summary = run_on(model, run);
  outcome.json = run.results().summary();
  if (!run.knots().empty())
    std::tie(knots_, machine_of_knots_) = std::tie(run.knots(), model.info().identity);
  return outcome;
}

Runner::Outcome Runner::run(CaseOptions options, bool if_unfinished) {
  std::optional<CaseRun> run(options);
  const io::Accuracy accuracy = run->file().accuracy;
  const std::string key = accuracy.share > 0 ? key_of(*run) : "";
  std::optional<RefinedMachines> cache;
  std::optional<std::filesystem::path> refined;
  if (accuracy.share > 0) refined = cache.emplace(accuracy.place).find(key);
  const bool known = refined.has_value();
  // The mesh of a sweep's last point is a good start, unless this one has begun on its own.
  if (cache && !refined && !(options.resume && io::has_checkpoint(options.out))) refined = refined_;
  const auto start_again = [&] {
    options.resume = false;
    options.follows_a_trial = true;
    run.emplace(options);
  };
  std::string why_short;
  for (int count = 1;; ++count) {
    const FieldModel& model = model_for(*run, options, refined);
    if (count == 1 && shared_ && !if_unfinished && !run->finds_steady_state_directly(model.info()))
      run->console().notice()("steps follow each other, so only one rank works on this run");
    if (cache && refined) cache->list(key, *(refined_ = refined));
    Outcome outcome = attempt(model, *run, if_unfinished);
    if (!cache || !outcome.summary) return outcome;
    const std::optional<Verdict> excess = excess_of(outcome.json, accuracy);
    const io::MachineFile file = io::read_machine(machine_.path, overrides_, ignore_warning);
    const MachineInfo info = model.info();
    // How much coarser that is holds only for the run that it was found on.
    const bool borrowed = count == 1 && !known && file.spec.coarser && info.has_history();
    if (!excess && !borrowed) return outcome;
    const Warn tell = run->console().notice();
    if (excess && refined && is_the_couplings(*excess, *outcome.summary, accuracy)) {
      const coupling::CouplingOptions& steps = run->file().settings.coupling;
      const bool adaptive =
          steps.scheme == coupling::Scheme::look_ahead && steps.steps_per_period == 0;
      if (adaptive && options.strictness == 1) {
        tell(fmt::format("the steps leave {}, so they are shortened", excess->text()));
        options.strictness = strictness_for(*excess, accuracy);
        start_again();
        continue;
      }
      why_short = adaptive ? "that is the coupling's, so lower coupling.tolerance"
                           : "that is the coupling's, so let the scheme look-ahead choose the "
                             "steps, or raise coupling.steps_per_period";
    } else if (why_short.empty() && count >= most_runs) {
      why_short = "finer elements do not mend it";
    }
    if (excess && !why_short.empty()) {
      outcome.shortfall = shortfall(accuracy, *excess, why_short);
      return outcome;
    }
    tell(excess ? fmt::format("this mesh leaves {}, so it is refined", excess->text())
                : "this mesh was refined for another run, so its bars are checked");
    model_.reset();
    const coupling::FinishedRun done = run->finished(info);
    Goal goal = goal_of_case(*outcome.summary, done, accuracy);
    // A mesh that has passed and then fallen short must pass by more.
    goal.error *= std::pow(0.75, refined ? count - 1 : 0);
    const bool needs_elements = excess && !info.has_history() && is_as_refined(file.spec);
    if (needs_elements)
      goal.share_of_first = share_to_stay(*excess, outcome.summary->errors.value(), accuracy);
    const Refinement refinement = refine(file, goal, accuracy.place, tell);
    why_short = refinement.why_short;
    if (needs_elements && refinement.passes == 1 && !why_short.empty()) {
      outcome.shortfall = shortfall(accuracy, *excess, why_short);
      return outcome;
    }
    if (!excess && refinement.passes == 1 && why_short.empty()) return outcome;
    refined = cache->store(file, refinement, quickest_formulation(file.spec));
    start_again();
  }
}

void Runner::write_machine(const std::filesystem::path& folder) const {
  study::write_machine(io::read_machine(machine_.path, overrides_, ignore_warning), folder);
}

bool check_machine_file(const io::CaseFile& file) {
  return read_model_of(file, ignore_warning).has_field;
}

void run_case(const RunOptions& options, const cluster::Ranks& ranks, std::ostream& table) {
  if (ranks.rank() > 0) return help(ranks, 0);
  system::catch_stop_signals();
  Runner runner(ranks, ranks.all_but_first(), Runner::Cases::one);
  options.check_resumable();
  const Runner::Outcome outcome = runner.run(options, false);
  table << io::summary_text(outcome.summary.value());
  if (!options.machine_folder.empty()) runner.write_machine(options.machine_folder);
  if (outcome.shortfall) throw ConvergenceError(*outcome.shortfall);
}

void help(const cluster::Ranks& ranks, int leader) {
  cluster::serve(ranks, leader, [](const cluster::Recipe& recipe) {
    const io::CaseFile file = io::read_case(recipe.file, io::parse_overrides(recipe.overrides));
    return read_model_of(file, ignore_warning).build(ignore_warning, handed_on);
  });
}

}  // namespace fluxlink::study
