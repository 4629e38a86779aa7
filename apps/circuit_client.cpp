#include "common/case_run.hpp"
#include "common/program.hpp"
#include "service/remote_model.hpp"

namespace fluxlink::apps {
namespace {

struct Arguments : CommonOptions {
  std::string case_file;
  std::string server;
  std::string out;
};

void run(const Arguments& arguments) {
  Console console;
  const service::Address address = service::parse_address(arguments.server, {"--server"});
  const io::CaseFile file =
      io::read_case(arguments.case_file, io::parse_overrides(arguments.overrides));
  if (!file.machine_overrides.empty()) {
    throw InputError(
        file.machine_overrides[0].place,
        "the machine belongs to the server; give this to fe-server, less \"machine.\"");
  }
  circuit::Circuit circuit = read_case_netlist(file, console.warn()).circuit;
  const std::unique_ptr<FieldModel> model = service::connect(address);
  io::ResultFolder results(arguments.out);
  run_case(*model, file, std::move(circuit), results, console);
}

void define(Command command) {
  const auto arguments = std::make_shared<Arguments>();
  command.required("CASE", arguments->case_file, "FILE", "The case file");
  command.required("--server", arguments->server, "HOST:PORT", "Where fe-server listens");
  command.required("--out", arguments->out, "DIR", "The folder for the results");
  arguments->add_to(command);
  command.action([arguments] { run(*arguments); });
}

}  // namespace
}  // namespace fluxlink::apps

int main(int argc, char** argv) {
  return fluxlink::apps::run_program("circuit-client",
                                     "Runs a case's circuit, with the field from an fe-server.",
                                     argc, argv, fluxlink::apps::define);
}
