#pragma once

#include "results/report/run_report.hpp"
#include "study/console.hpp"

namespace fluxlink::study {

struct OutputOptions {
  std::vector<std::string> overrides;
  std::string out;
  bool raw = false;
  bool follows_a_trial = false;  ///< whose results are replaced with no word
  std::ostream* messages = &std::cerr;
};

/// A run's folder, its report and what it tells the user.
struct RunOutputs {
  /// The report is titled by the file that is run, and by its overrides.
  RunOutputs(const OutputOptions& options, const std::string& file);

  /// Saves the summary that `compute` returns. If it fails, says what was kept.
  coupling::RunSummary conclude(const std::function<coupling::RunSummary()>& compute);
  void progress(double share_done);

  bool raw;
  std::ostream& messages;
  Console console;
  io::ResultFolder results;
  io::RunReport report;
};

/// Runs a netlist by its .tran line.
coupling::RunSummary run_netlist(const std::string& file, const OutputOptions& options);

/// A file's name with its folder's, and its overrides.
std::string title_of(const std::string& file, const std::vector<std::string>& overrides);
std::string name_with_folder(const std::filesystem::path& file);

}  // namespace fluxlink::study
