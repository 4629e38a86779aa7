#pragma once

#include "circuit/netlist/netlist.hpp"
#include "common/console.hpp"
#include "coupling/run_summary.hpp"
#include "io/case_file.hpp"
#include "io/result_folder.hpp"

namespace fluxlink::apps {

/// The case's netlist; an empty circuit if it names none.
circuit::Netlist read_case_netlist(const io::CaseFile& file, const Warn& warn);

/// Runs the case on a model, in this process or behind a server.
void run_case(const FieldModel& model, const io::CaseFile& file, circuit::Circuit circuit,
              io::ResultFolder& results, Console& console);

/// Saves and prints the summary that `compute` returns. If it fails, says what was kept.
void report_run(io::ResultFolder& results, Console& console,
                const std::function<coupling::RunSummary()>& compute);

}  // namespace fluxlink::apps
