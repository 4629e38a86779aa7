#include "study/run_outputs.hpp"

#include "circuit/transient.hpp"
#include "core/text.hpp"
#include "results/result_folder.hpp"
#include "results/summary.hpp"

namespace fluxlink::study {
namespace {

/// Passes the rows on to the folder, and keeps their statistics and the progress.
class Monitor : public WaveformSink {
 public:
  Monitor(RunOutputs& outputs, double stop_time) : outputs_(outputs), stop_time_(stop_time) {}

  void begin(const std::vector<std::string>& columns) override {
    outputs_.results.begin(columns);
    system::catch_stop_signals();
    statistics.begin(columns);
  }

  void add(std::span<const double> row) override {
    if (system::stop_requested()) throw Interrupted();
    outputs_.results.add(row);
    statistics.add(row);
    outputs_.progress(row[0] / stop_time_);
  }

  SignalStatistics statistics{0};

 private:
  RunOutputs& outputs_;
  double stop_time_;
};

}  // namespace

std::string name_with_folder(const std::filesystem::path& file) {
  const std::filesystem::path whole = std::filesystem::absolute(file).lexically_normal();
  return (whole.parent_path().filename() / whole.filename()).string();
}

std::string title_of(const std::string& file, const std::vector<std::string>& overrides) {
  std::vector<std::string> words = {name_with_folder(file)};
  words.insert(words.end(), overrides.begin(), overrides.end());
  return join(words);
}

RunOutputs::RunOutputs(const OutputOptions& options, const std::string& file)
    : raw(options.raw),
      messages(*options.messages),
      console(messages),
      results(options.out, options.follows_a_trial ? Warn(ignore_warning) : console.notice()),
      report(results, console.warnings(), title_of(file, options.overrides)) {}

void RunOutputs::progress(double share_done) {
  console.progress(share_done);
  report.refresh(share_done);
}

coupling::RunSummary RunOutputs::conclude(const std::function<coupling::RunSummary()>& compute) {
  try {
    coupling::RunSummary summary = compute();
    console.end_progress();
    report.finish(summary);
    if (raw) io::write_spice_raw(results);
    results.finish(io::summary_json(summary, console.warnings()));
    return summary;
  } catch (const std::exception& error) {
    console.end_progress();
    report.fail(error.what());
    if (results.has_rows()) {
      messages << "The run stopped early. The waveforms so far are in "
               << results.waveforms_file().string()
               << (results.has_checkpoint() ? ", and the same command with --resume goes on.\n"
                                            : "\n");
    }
    throw;
  }
}

coupling::RunSummary run_netlist(const std::string& file, const OutputOptions& options) {
  RunOutputs outputs(options, file);
  circuit::Netlist netlist = circuit::read_netlist(file, outputs.console.warn());
  const circuit::TransientAnalysis analysis = netlist.required_analysis();
  Monitor monitor(outputs, analysis.stop);
  return outputs.conclude([&] {
    const long steps = circuit::run_transient(std::move(netlist), monitor, outputs.console.warn());
    return coupling::RunSummary{.window_start = analysis.start,
                                .window_end = analysis.stop,
                                .signals = monitor.statistics.summaries(),
                                .circuit_steps = steps};
  });
}

}  // namespace fluxlink::study
