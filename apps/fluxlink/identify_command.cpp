#include <fmt/core.h>

#include <iostream>

#include "core/files.hpp"
#include "core/text.hpp"
#include "fluxlink/arguments.hpp"
#include "fluxlink/commands.hpp"
#include "inspect/describe.hpp"
#include "models/analytical_file.hpp"
#include "models/model_file.hpp"
#include "reduced/build/identify.hpp"
#include "study/console.hpp"

namespace fluxlink::apps {
namespace {

struct IdentifyArguments : CommonOptions {
  std::string machine;
  std::string dimensions;
  std::string current;
  std::string out;
  FieldOptions field;
};

void run_identify(const IdentifyArguments& arguments) {
  arguments.field.apply(arguments.threads);
  study::Console console;
  // It may hold a user's own measurements.
  if (std::error_code ignored; std::filesystem::exists(arguments.out, ignored))
    throw InputError({arguments.out}, "this is there already; delete it, or choose another --out");
  make_folder_for(arguments.out);
  io::ConfigFile config(arguments.dimensions, {});
  const reduced::ClawDimensions dimensions = io::read_dimensions(config);
  const std::unique_ptr<FieldModel> machine =
      io::load_model(arguments.machine, arguments.overrides, console.warn());
  const auto [field, range, place] =
      by_winding("--current", {arguments.current}, names_of(machine->info().windings),
                 "the field winding's NAME=LO:HI:COUNT, such as field=0:6:13")[0];
  const reduced::Axis axis = read_axis(range, place);
  std::vector<double> currents;
  for (int k = axis.low == 0 ? 1 : 0; k < axis.count; ++k) currents.push_back(axis.at(k));
  if (axis.low < 0 || currents.size() < 2)
    throw InputError(place, "give two currents or more above 0, such as 0:6:13");

  reduced::PointSolver solver(*machine, console.warn(),
                              {.progress = std::bind_front(&study::Console::progress, &console)});
  const reduced::AnalyticalParameters found =
      reduced::identify(dimensions, solver, field, currents);
  console.end_progress();
  write_file(
      arguments.out,
      io::analytical_toml(
          found, fmt::format("An analytical model, from open-circuit solves of {}.",
                             quote(std::filesystem::path(arguments.machine).filename().string()))));
  std::cout << io::describe_model(*io::load_model(arguments.out, {}, console.warn()));
}

}  // namespace

void define_identify_command(Command command) {
  const auto arguments = std::make_shared<IdentifyArguments>();
  command.required("MACHINE", arguments->machine, "FILE", "The machine file");
  command.required("--dimensions", arguments->dimensions, "FILE",
                   "A file with the [claw_pole] table");
  command.required("--current", arguments->current, "NAME=LO:HI:COUNT",
                   "The field winding, and its currents");
  command.required("--out", arguments->out, "FILE", "The analytical model");
  arguments->add_to(command);
  arguments->field.add_to(command);
  command.action([arguments] { run_identify(*arguments); });
}

}  // namespace fluxlink::apps
