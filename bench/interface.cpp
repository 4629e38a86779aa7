// A step to a new angle on the free interface. Each run has a process of its own, and one thread.
//
//   bench-interface [sector] [whole] [strips] [KEY=VALUE]...    by default all; the machine's keys
//
// `sector` compares it with lock-step on the same mesh. `whole` turns the example's alternator with
// no symmetry, and `strips` its lock-step form, whose sliding surface has far more faces.

#include <fmt/core.h>

#include <ctime>

#include "core/signed_sets.hpp"
#include "fe/linear/joining_clock.hpp"
#include "fe/linear/resources.hpp"
#include "fe/machine/machine.hpp"
#include "fe/mesh/mesh_builder.hpp"
#include "fe/session/finite_element_model.hpp"
#include "models/machine_file.hpp"
#include "own_process.hpp"

namespace fluxlink::bench {
namespace {

struct Result {
  int unknowns = 0;
  int multipliers = 0;
  double seconds = 0;  ///< of the processor; this and the next three are for one step
  double joining_share = 0;
  double factorizations = 0;
  double iterations = 0;
  double flux = 0;
  double megabytes = 0;
};

/// All the sectors, as one mesh.
fe::Mesh whole_of(const fe::Domain& sector) {
  const fe::Mesh& mesh = sector.mesh;
  const int sectors = sector.symmetry.sectors;
  const auto nodes = static_cast<int>(mesh.nodes.size());
  SignedSets same(mesh.nodes.size() * sectors);
  fe::MeshBuilder builder(mesh.file, {});
  for (int copy = 0; copy < sectors; ++copy) {
    for (const fe::Vec3& node : mesh.nodes) builder.add_node(sector.symmetry.map(copy) * node);
    for (const fe::FaceImage& pair : sector.side_pairs()) {
      for (int k = 0; k < 3; ++k) {
        same.tie(copy * nodes + pair.nodes[k],
                 (copy + 1) % sectors * nodes + sector.topology.faces[pair.from][k]);
      }
    }
  }
  for (const fe::Group& group : mesh.volumes) {
    builder.name_group(3, group.number, group.name);
    for (int copy = 0; copy < sectors; ++copy) {
      for (const int tet : group.elements) {
        std::array<int, 4> corners = mesh.tets[tet];
        for (int& node : corners) node = same.find(copy * nodes + node).root;
        builder.add_tet(corners, {&group.number, 1});
      }
    }
  }
  return std::move(builder).finish();
}

/// The alternator at full load, in steps of a degree, which is one strip.
Result turn(const std::string& folder, const std::vector<std::string>& settings, bool whole) {
  const int steps = whole ? 4 : 40;
  fe::set_thread_limit(1);
  const io::MachineFile file = io::read_machine(FLUXLINK_EXAMPLES "/" + folder + "/machine.toml",
                                                io::parse_overrides(settings), warn);
  fe::Mesh mesh = fe::load_mesh(file.mesh, warn);
  fe::MachineSpec spec = io::with_added_air(file.spec, mesh);
  if (whole)
    mesh = whole_of(
        *fe::make_domain(std::move(mesh), std::exchange(spec.symmetry, {}), {}, spec.rotor));
  const auto machine = std::make_shared<const fe::Machine>(std::move(mesh), spec);
  const fe::FiniteElementModel model(machine);
  const auto session = model.open_session();
  const auto solve = [&](int step) {
    const double angle = step * degree;
    const auto phase = [&](int k) { return 61 * std::cos(6 * angle + (86 - 120 * k) * degree); };
    return session->evaluate(0, {0, angle, {phase(0), phase(1), phase(2), 5}});
  };
  solve(-1);
  solve(0);
  Result result{machine->space.unknowns(), machine->space.joint().size()};
  const double joining = fe::JoiningClock::seconds();
  const std::clock_t before = std::clock();
  const double seconds = seconds_of([&] {
    for (int step = 1; step <= steps; ++step) {
      const Linearization field = solve(step);
      result.factorizations += 1.0 * field.cost.factorizations / steps;
      result.iterations += 1.0 * field.cost.newton_iterations / steps;
      result.flux = field.flux[3];
    }
  });
  result.seconds = static_cast<double>(std::clock() - before) / CLOCKS_PER_SEC / steps;
  result.joining_share = (fe::JoiningClock::seconds() - joining) / seconds;
  return result;
}

void benchmark(std::vector<std::string> arguments) {
  const bool sector = std::erase(arguments, "sector") > 0;
  const bool whole = std::erase(arguments, "whole") > 0;
  const bool strips = std::erase(arguments, "strips") > 0;
  const bool all = !sector && !whole && !strips;
  const auto run = [&](const char* name, const std::string& folder,
                       std::vector<std::string> settings, bool no_symmetry) {
    settings.insert(settings.end(), arguments.begin(), arguments.end());
    const Result result = in_own_process([&] { return turn(folder, settings, no_symmetry); });
    fmt::print(
        "{:26} {:7} unknowns, {:5} multipliers: {:7.3f} s a step, {:2.0f} % on the interface; "
        "{:.2f} factorizations, {:.1f} iterations; {:5.0f} MB; flux {:.5f}\n",
        name, result.unknowns, result.multipliers, result.seconds, 100 * result.joining_share,
        result.factorizations, result.iterations, result.megabytes, result.flux);
    return result;
  };
  const std::string on_strips = "../tests/data/lock-step-alternator";
  if (sector || all) {
    const Result free = run("sector, free", on_strips, {"rotor.interface=free"}, false);
    const Result locked = run("sector, lock-step", on_strips, {"rotor.interface=lock-step"}, false);
    fmt::print("free against lock-step: {:.2f} times the time, {:.2f} times the memory\n",
               free.seconds / locked.seconds, free.megabytes / locked.megabytes);
  }
  if (whole || all) {
    std::vector<std::string> settings = {"mesh.parameters.refine=1.34"};
    for (const char* phase : {"a", "b", "c"}) {
      for (const char* key : {"copies=12", "pitch=30", "alternating=true"})
        settings.push_back(fmt::format("winding.{}.coil.0.{}", phase, key));
    }
    run("whole machine", "claw-pole", settings, true);
  }
  if (strips || all) {
    run("whole machine, on strips", on_strips,
        {"rotor.interface=free", "mesh.parameters.refine=1.12"}, true);
  }
}

}  // namespace
}  // namespace fluxlink::bench

int main(int argc, char** argv) {
  fluxlink::fe::keep_freed_memory();
  return fluxlink::bench::guarded([&] { fluxlink::bench::benchmark({argv + 1, argv + argc}); });
}
