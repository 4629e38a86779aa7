#pragma once

#include "cluster/shared_model.hpp"
#include "models/model_file.hpp"
#include "study/case_run.hpp"

namespace fluxlink::study {

/// Runs cases one after another. It builds a new model only when the machine differs from the last,
/// and starts each steady state from the one before.
class Runner {
 public:
  enum class Cases { one, many };

  /// The ranks in `helpers` must be in help().
  Runner(const cluster::Ranks& ranks, std::vector<int> helpers, Cases cases = Cases::many)
      : cases_(cases), shared_(!helpers.empty()), helpers_(ranks, std::move(helpers)) {}

  struct Outcome {
    std::optional<coupling::RunSummary> summary;  ///< none if it had finished before
    std::string json;
    std::optional<ConvergenceError> shortfall;  ///< of the accuracy that the case asks for
  };
  /// If the case asks for an accuracy, it refines the mesh and runs again until that is reached. A
  /// run that has finished is taken as it is only `if_unfinished`.
  Outcome run(CaseOptions options, bool if_unfinished);
  /// The summary, if the run is to be resumed and has ended as asked.
  std::optional<std::string> finished(const CaseOptions& options);
  /// That of the last run, with its mesh.
  void write_machine(const std::filesystem::path& folder) const;

 private:
  /// On the case's own machine, unless there is a `refined` one. Valid until the next call.
  const FieldModel& model_for(CaseRun& run, CaseOptions options,
                              const std::optional<std::filesystem::path>& refined);
  /// What the case's refined machine is listed under.
  std::string key_of(CaseRun& run);
  coupling::RunSummary run_on(const FieldModel& model, CaseRun& run);
  /// On one model, whatever accuracy that gives.
  Outcome attempt(const FieldModel& model, CaseRun& run, bool if_unfinished);

  Cases cases_;
  bool shared_;
  cluster::Helpers helpers_;
  io::NamedFile machine_;
  std::vector<io::Override> overrides_;
  std::string resolved_;
  std::vector<std::string> mesh_warnings_;
  std::unique_ptr<FieldModel> model_;
  std::vector<coupling::Comparison> comparisons_;  // on that model
  SavedState knots_;
  std::string machine_of_knots_;
  std::string unrefined_;  // the resolved file of the last machine that was to be refined
  std::string unrefined_identity_;
  std::optional<std::filesystem::path> refined_;  // as far as it has been
};

/// Throws an InputError if the case names none, or asks what that model has not.
io::ModelFile read_model_of(const io::CaseFile& file, const Warn& warn);

/// Throws what reading the case's machine file would. Returns whether the model has a field.
bool check_machine_file(const io::CaseFile& file);

struct RunOptions : CaseOptions {
  std::string machine_folder;  ///< to write the machine to, as it was solved in the end
};

/// With the other ranks as helpers. The first writes the summary to `table`, and then throws if the
/// accuracy was not reached.
void run_case(const RunOptions& options, const cluster::Ranks& ranks, std::ostream& table);

/// Solves fields for another rank's Runner.
void help(const cluster::Ranks& ranks, int leader);

struct SweepOptions : RunOptions {
  std::vector<std::string> varied;  ///< each as KEY=V1,V2,...
  std::string solved;               ///< KEY=LOW:HIGH, if each point is to be solved for a key
  std::string target;               ///< FIGURE=VALUE, for that
  std::string measured;             ///< a table's file, if any
};

/// Every rank calls it. The first writes the results to `table`, and then throws if a point failed.
void run_sweep(const SweepOptions& arguments, const cluster::Ranks& ranks, std::ostream& table);

}  // namespace fluxlink::study
