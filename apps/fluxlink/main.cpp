#include "common/circuit_command.hpp"
#include "fluxlink/commands.hpp"

int main(int argc, char** argv) {
  using namespace fluxlink::apps;
  return run_program("fluxlink", what_fluxlink_does, argc, argv, [](Command program) {
    define_new_command(program.subcommand("new", "Copy an example to start from"));
    define_run_command(program.subcommand("run", "Co-simulate a case in one process"));
    define_sweep_command(program.subcommand("sweep", "Run a case for several values of its keys"));
    define_envelope_command(
        program.subcommand("envelope", "Draw a motor's torque over speed, and its efficiency map"));
    define_field_command(program.subcommand("field", "Solve a machine at one operating point"));
    define_map_command(program.subcommand("map", "Tabulate a machine as a flux map"));
    define_identify_command(
        program.subcommand("identify", "Make the analytical model of a claw-pole machine"));
    define_export_command(
        program.subcommand("export", "Write a model as an FMU, a subcircuit or flux tables"));
    add_circuit_command(program);
    define_check_command(program.subcommand("check", "Say what a file means, without solving"));
  });
}
