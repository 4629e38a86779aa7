// The commands that write waveforms: run, sweep and circuit.

#include <fmt/core.h>

#include "common/run_arguments.hpp"
#include "fluxlink/arguments.hpp"
#include "fluxlink/commands.hpp"
#include "results/summary.hpp"
#include "study/local/runs.hpp"

namespace fluxlink::apps {
namespace {

struct RunArguments : study::SweepOptions {
  int threads = 0;
  FieldOptions field;
  std::string model;
  AccuracyOptions accuracy;

  void add_to(Command& command) {
    add_case(command, *this, threads);
    field.add_to(command);
    command.option("--model", model, "FILE",
                   "A flux map or an analytical model, in place of the case's machine");
  }

  cluster::Ranks start() {
    if (!model.empty())
      overrides.push_back("machine.file=" + std::filesystem::absolute(model).string());
    if (const double share = accuracy.read().share; share > 0)
      overrides.push_back(fmt::format("run.accuracy={}", share));
    machine_folder = accuracy.machine_folder;
    return start_ranks(field, threads);
  }
};

}  // namespace

void define_run_command(Command command) {
  const auto arguments = std::make_shared<RunArguments>();
  arguments->add_to(command);
  arguments->accuracy.add_to(command);
  command.action([arguments] { study::run_case(*arguments, arguments->start(), std::cout); });
}

void define_sweep_command(Command command) {
  const auto arguments = std::make_shared<RunArguments>();
  command.repeated("--vary", arguments->varied, "KEY=V1,V2,...",
                   "Run with each of these values; several give every combination");
  command.option("--measured", arguments->measured, "FILE",
                 "A table of points to draw over the report's curve");
  arguments->add_to(command);
  arguments->accuracy.add_to(command, false);
  command.action([arguments] { study::run_sweep(*arguments, arguments->start(), std::cout); });
}

void define_circuit_command(Command command) {
  struct Arguments : study::OutputOptions {
    std::string netlist;
    int threads = 0;
  };
  const auto arguments = std::make_shared<Arguments>();
  command.required("NETLIST", arguments->netlist, "FILE", "A SPICE netlist with a .tran line");
  add_outputs(command, *arguments, arguments->threads);
  command.action([arguments] {
    if (!arguments->overrides.empty())
      throw InputError({"--set " + arguments->overrides[0]},
                       "a netlist has no keys; edit the file");
    std::cout << io::summary_text(study::run_netlist(arguments->netlist, *arguments));
  });
}

}  // namespace fluxlink::apps
