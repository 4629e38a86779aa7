#include "fluxlink/client.hpp"

#include "core/text.hpp"
#include "coupling/account/completion.hpp"
#include "coupling/circuit/coupled_circuit.hpp"
#include "coupling/dq/axes.hpp"
#include "coupling/run.hpp"
#include "input/case_file.hpp"
#include "results/summary.hpp"
#include "service/remote_model.hpp"

namespace fluxlink {
namespace {

struct Collector : WaveformSink {
  void begin(const std::vector<std::string>& columns) override { result.columns = columns; }
  void add(std::span<const double> row) override {
    result.rows.emplace_back(row.begin(), row.end());
  }

  void give_currents(const MachineInfo& machine, WaveformSink& sink) const {
    const std::vector<std::size_t> wanted = coupling::time_and_currents(result.columns, machine);
    std::vector<double> values(wanted.size());
    for (const std::vector<double>& row : result.rows) {
      for (std::size_t k = 0; k < wanted.size(); ++k) values[k] = row[wanted[k]];
      sink.add(values);
    }
  }

  CaseResult result;
};

}  // namespace

std::unique_ptr<FieldModel> connect(const std::string& server,
                                    const std::filesystem::path& tls_folder) {
  service::ClientOptions options{.server = server, .notice = print_warning};
  if (!tls_folder.empty())
    options.credentials = service::read_credentials(tls_folder, service::Role::client);
  return service::connect(options);
}

CaseResult run_case(const FieldModel& model, const std::filesystem::path& file,
                    const std::vector<std::string>& overrides, const Warn& warn) {
  io::CaseFile read = io::read_case(file, io::parse_overrides(overrides));
  if (!read.machine_overrides.empty()) {
    throw InputError(read.machine_overrides[0].place,
                     "the model is made already; give this to load_machine, less \"machine.\"");
  }
  if (read.accuracy.share > 0) {
    throw InputError(read.accuracy.place,
                     "the model is made already; load the machine that `fluxlink run --accuracy "
                     "--write-machine` has written, and set run.accuracy to 0");
  }
  std::vector<std::string> warnings;
  const Warn keep = [&](const std::string& message) { warn(warnings.emplace_back(message)); };
  Collector collector;
  const io::CaseNetlist netlist(read, keep);
  coupling::find_dq_axes(read.settings, model);
  coupling::Trail trail;
  coupling::RunSummary summary =
      coupling::run(model, netlist.build(keep).circuit, read.settings,
                    {.waveforms = collector, .warn = keep, .trail = &trail});
  const auto make_circuit = [&] {
    return std::make_unique<coupling::CoupledCircuit>(netlist.build(ignore_warning).circuit,
                                                      read.settings, model.info(), ignore_warning);
  };
  const auto run_on = [&](const FieldModel& second) {
    coupling::NoWaveforms nowhere;
    return coupling::run(second, netlist.build(ignore_warning).circuit, read.settings,
                         {.waveforms = nowhere, .warn = ignore_warning});
  };
  std::vector<coupling::Comparison> comparisons;
  coupling::complete_summary(
      summary, {read.settings, model.info(), trail, make_circuit, run_on}, model,
      [&](WaveformSink& sink) { collector.give_currents(model.info(), sink); }, comparisons, keep,
      keep);
  collector.result.summary = io::summary_json(summary, warnings);
  return std::move(collector.result);
}

}  // namespace fluxlink
