#include <iostream>

#include "core/files.hpp"
#include "core/text.hpp"
#include "fe/linear/resources.hpp"
#include "fe/probe/bracket.hpp"
#include "fe/session/picture.hpp"
#include "fluxlink/arguments.hpp"
#include "fluxlink/commands.hpp"
#include "inspect/field_report.hpp"
#include "models/machine_file.hpp"
#include "models/model_file.hpp"
#include "results/vtk.hpp"
#include "study/console.hpp"

namespace fluxlink::apps {
namespace {

struct FieldArguments : CommonOptions {
  std::string machine;
  std::string angle = "0";
  std::vector<std::string> currents;
  bool json = false;
  std::string vtk;
  std::string bracket;
};

double read_angle(const std::string& given, const fe::MachineSpec& spec) {
  const Place place{"--angle " + given};
  const std::optional<double> degrees = parse_number(given);
  if (!degrees) throw InputError(place, "give a number of degrees, such as 7.5");
  if (*degrees != 0 && spec.rotor.regions.empty()) {
    throw InputError(place, "the machine has no rotor to turn; add [rotor] to its file");
  }
  return *degrees * degree;
}

void check_outputs(const FieldArguments& arguments, const io::MachineFile& file) {
  if (!arguments.vtk.empty() && file.mesh.file.empty())
    throw InputError({"--vtk"}, "a network alone has no field to show; leave this out");
  if (!arguments.vtk.empty()) check_replaceable(arguments.vtk, io::is_our_vtk, "picture of ours");
  if (arguments.bracket.empty()) return;
  namespace fs = std::filesystem;
  if (fs::weakly_canonical(fs::current_path() / arguments.bracket) ==
      fs::weakly_canonical(fs::current_path() / arguments.vtk))
    throw InputError({"--bracket"}, "--vtk names the same file; give each its own");
  if (file.spec.network.exists())
    throw InputError({"--bracket"},
                     "a [network] has only the scalar formulation; use the machine's whole mesh");
  check_replaceable(
      arguments.bracket,
      [](std::string_view content) { return content.starts_with(io::size_field_heading); },
      "size field of ours");
}

void run_field(const FieldArguments& arguments) {
  fe::set_thread_limit(arguments.threads);
  fe::keep_freed_memory();
  study::Console console;
  if (io::is_fast_model(arguments.machine))
    throw InputError(
        {arguments.machine},
        "this model has no field; name a machine file, or use it with `fluxlink run --model`");
  const io::MachineFile file =
      io::read_machine(arguments.machine, io::parse_overrides(arguments.overrides), console.warn());
  const double angle = read_angle(arguments.angle, file.spec);
  const std::vector<double> currents =
      read_currents(arguments.currents, names_of(file.spec.windings));
  check_outputs(arguments, file);
  const auto machine = io::build_machine(file, console.warn());
  const auto other_machine =
      arguments.bracket.empty() ? nullptr : fe::counterpart(*machine, {"--bracket"});
  const io::FieldReport report(*machine, angle, file.probes);
  const auto solve = [&](const fe::Machine& in) {
    fe::share_blas_threads(in.space.unknowns(), 1);
    const auto thread = fe::BusyThread::wait(in.space.unknowns());
    return std::make_unique<const fe::Snapshot>(in, angle, currents);
  };
  const auto snapshot = solve(*machine);
  const auto other = other_machine ? solve(*other_machine) : nullptr;
  for (const std::string& warning : snapshot->linearization().warnings) console.warn()(warning);
  std::cout << (arguments.json ? report.json(*snapshot, other.get())
                               : report.text(*snapshot, other.get()));

  const fe::Mesh& mesh = machine->domain.mesh;
  std::vector<double> joules;
  if (other) {
    joules = fe::disagreement({*snapshot, *other});
    write_file(arguments.bracket,
               io::size_field(mesh, fe::better_sizes(mesh, file.spec.order, joules)));
  }
  if (arguments.vtk.empty()) return;
  auto solution = snapshot->solutions().begin();
  FieldPicture picture =
      fe::picture_of(*machine, angle, currents, [&](fe::Station) { return solution++->field; });
  for (int tet = 0; tet < std::ssize(joules); ++tet)
    joules[tet] /= machine->domain.copies() * fe::tet_geometry(mesh, tet).volume;
  if (other) picture.cell_data.push_back({"disagreement", 1, std::move(joules)});
  io::write_vtk(arguments.vtk, picture);
}

}  // namespace

void define_field_command(Command command) {
  const auto arguments = std::make_shared<FieldArguments>();
  command.required("MACHINE", arguments->machine, "FILE", "The machine file");
  command.option("--angle", arguments->angle, "DEG", "The rotor's angle");
  command.repeated("--current", arguments->currents, "NAME=AMPS",
                   "A winding's current; the rest are 0");
  command.flag("--json", arguments->json, "Print one JSON object, in SI units");
  command.option("--vtk", arguments->vtk, "FILE", "Write the field for ParaView, as .vtu or .vtk");
  command.option(
      "--bracket", arguments->bracket, "FILE",
      "Solve both formulations, print the mesh's error bar, and write sizes for Gmsh, as .pos");
  arguments->add_to(command);
  command.action([arguments] { run_field(*arguments); });
}

}  // namespace fluxlink::apps
