#pragma once

#include "coupling/estimate/error_bars.hpp"
#include "coupling/run.hpp"
#include "input/case_file.hpp"
#include "study/run_outputs.hpp"

namespace fluxlink::study {

struct CaseOptions : OutputOptions {
  std::string case_file;
  std::string simulator = "native";
  bool resume = false;
  double strictness = 1;  ///< divides the tolerance, where its steps have missed an accuracy

  /// Throws an InputError if --resume could not go on within a run.
  void check_resumable() const;
};

/// A run of a case. It finds what mistakes it can before there is a model, which may take long.
class CaseRun {
 public:
  explicit CaseRun(const CaseOptions& options);

  [[nodiscard]] const io::CaseFile& file() const { return file_; }
  [[nodiscard]] Console& console() { return outputs_.console; }
  [[nodiscard]] io::ResultFolder& results() { return outputs_.results; }

  /// The resolved machine file. If it `can_be_run`, the resolved case names it.
  void attach_machine(const std::string& toml, bool can_be_run);

  [[nodiscard]] bool finds_steady_state_directly(const MachineInfo& machine) const;

  /// Whether it is to be resumed, and its folder shows that it has ended.
  [[nodiscard]] bool is_finished(const FieldModel& model);
  /// On a model in this process, or behind a server. It can be called once. Unless it is resumed, a
  /// steady state may start from the knots of a `neighbour`.
  coupling::RunSummary run(const FieldModel& model, const coupling::Origin& neighbour = {});
  /// Those of earlier runs on the same model spare its error bars some solves. It adds its own.
  [[nodiscard]] std::vector<coupling::Comparison>& comparisons() { return comparisons_; }
  /// Once it has run on this machine.
  [[nodiscard]] coupling::FinishedRun finished(const MachineInfo& machine) const;
  /// Of the case and its netlist.
  [[nodiscard]] std::string digest() const { return file_.digest + netlist_.digest(); }
  /// Of a steady state that was sought directly; else empty.
  [[nodiscard]] const SavedState& knots() const { return knots_; }

 private:
  void attach_case(const std::string& toml);
  void look_for_checkpoint(const FieldModel& model);
  void save(SavedState state);
  void between_steps(double share_done, const std::function<SavedState()>& state);

  bool resume_;
  RunOutputs outputs_;
  io::CaseFile file_;
  io::CaseNetlist netlist_;
  std::optional<circuit::Circuit> circuit_;  // for our own simulator
  std::optional<io::RunIdentity> identity_;
  std::optional<io::Checkpoint> saved_;
  SavedState knots_;
  coupling::Trail trail_;
  std::vector<coupling::Comparison> comparisons_;
  std::chrono::steady_clock::time_point next_checkpoint_;
};

}  // namespace fluxlink::study
