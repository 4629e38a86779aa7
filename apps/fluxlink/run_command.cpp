// The commands that run a case: run, sweep and envelope.

#include <fmt/core.h>

#include <iostream>

#include "common/run_arguments.hpp"
#include "fluxlink/arguments.hpp"
#include "fluxlink/commands.hpp"
#include "study/local/drive_study.hpp"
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
  command.option("--solve", arguments->solved, "KEY=LOW:HIGH",
                 "At each point, find the value of this key that meets --for");
  command.option("--for", arguments->target, "FIGURE=VALUE",
                 "What --solve is to meet, such as \"mean i(vbat)=1\"");
  command.option("--measured", arguments->measured, "FILE",
                 "A table of points to draw over the report's curve");
  arguments->add_to(command);
  arguments->accuracy.add_to(command, false);
  command.action([arguments] { study::run_sweep(*arguments, arguments->start(), std::cout); });
}

void define_envelope_command(Command command) {
  struct Arguments : study::EnvelopeOptions {
    int threads = 0;
    FieldOptions field;
  };
  const auto arguments = std::make_shared<Arguments>();
  coupling::DriveLimits& limits = arguments->limits;
  command.required("CASE", arguments->case_file, "FILE", "A case file with [dq]");
  command.amount("--voltage", limits.voltage, "VOLTS", "The most that a phase may have, as a peak");
  command.amount("--current", limits.current, "AMPERES",
                 "The most that a phase may have, as a peak");
  command.amount("--speed", limits.speed, "RPM", "Where the map ends");
  command.required("--out", arguments->out, "DIR", "The folder for the results");
  command.common(arguments->overrides, arguments->threads);
  arguments->field.add_to(command);
  command.action([arguments, &limits] {
    if (!(limits.voltage > 0 && limits.current > 0 && limits.speed > 0))
      throw InputError(
          {}, "an envelope needs its limits; give --voltage, --current and --speed, each above 0");
    limits.speed *= rpm;
    arguments->field.apply(arguments->threads);
    study::run_envelope(*arguments, std::cout);
  });
}

}  // namespace fluxlink::apps
