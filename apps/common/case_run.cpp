#include "common/case_run.hpp"

#include <iostream>

#include "coupling/run.hpp"
#include "io/summary.hpp"

namespace fluxlink::apps {

circuit::Netlist read_case_netlist(const io::CaseFile& file, const Warn& warn) {
  if (file.netlist.path.empty()) return {.circuit = {.file = file.netlist.place.file}};
  circuit::Netlist netlist = circuit::read_netlist(file.netlist.path, warn, file.netlist.place);
  if (netlist.analysis && netlist.analysis->from_initial_values) {
    warn(file.netlist.place.prefix(
        "the netlist's uic and ic= have no effect in a case, which starts from the operating "
        "point; a .ic line sets node voltages"));
  }
  return netlist;
}

void run_case(const FieldModel& model, const io::CaseFile& file, circuit::Circuit circuit,
              io::ResultFolder& results, Console& console) {
  results.attach_case(file.resolved);
  report_run(results, console, [&] {
    console.progress(0);
    return coupling::run(model, std::move(circuit), file.settings,
                         {results, console.warn(), [&](double share_done) {
                            results.flush();
                            console.progress(share_done);
                          }});
  });
}

void report_run(io::ResultFolder& results, Console& console,
                const std::function<coupling::RunSummary()>& compute) {
  try {
    const coupling::RunSummary summary = compute();
    console.end_progress();
    results.finish(io::summary_json(summary, console.warnings()));
    std::cout << io::summary_text(summary);
  } catch (const std::exception&) {
    console.end_progress();
    if (results.has_rows()) {
      std::cerr << "The run stopped early. The waveforms so far are in "
                << results.waveforms_file().string() << '\n';
    }
    throw;
  }
}

}  // namespace fluxlink::apps
