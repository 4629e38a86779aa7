#include "common/case_run.hpp"
#include "fe/finite_element_model.hpp"
#include "fe/resources.hpp"
#include "fluxlink/commands.hpp"
#include "io/machine/machine_file.hpp"

namespace fluxlink::apps {
namespace {

struct Arguments : CommonOptions {
  std::string case_file;
  std::string out;
};

void run(const Arguments& arguments) {
  fe::set_thread_limit(arguments.threads);
  fe::keep_freed_memory();
  Console console;
  const io::CaseFile file =
      io::read_case(arguments.case_file, io::parse_overrides(arguments.overrides));
  if (file.machine.path.empty()) {
    throw InputError(file.machine.place,
                     "the case names no machine; add [machine] with file = \"machine.toml\"");
  }
  circuit::Circuit circuit = read_case_netlist(file, console.warn()).circuit;
  const io::MachineFile machine = io::read_machine(file.machine.path, file.machine_overrides,
                                                   console.warn(), file.machine.place);
  const fe::FiniteElementModel model(io::build_machine(machine, console.warn()));
  io::ResultFolder results(arguments.out);
  results.attach_machine(machine.resolved);
  run_case(model, file, std::move(circuit), results, console);
}

}  // namespace

void define_run_command(Command command) {
  const auto arguments = std::make_shared<Arguments>();
  command.required("CASE", arguments->case_file, "FILE", "The case file");
  command.required("--out", arguments->out, "DIR", "The folder for the results");
  arguments->add_to(command);
  command.action([arguments] { run(*arguments); });
}

}  // namespace fluxlink::apps
