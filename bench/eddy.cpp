// What eddy currents add to a field step of the alternator on its rectifier, on one mesh, in whole
// processes.
//
//   bench-eddy [KEY=VALUE]...     keys of tests/data/lock-step-alternator/case.toml, as for --set

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "support/servers.hpp"
#include "timing.hpp"

namespace fluxlink::test {
namespace {

/// Seconds.
double one_step(const Command& settings, const std::string& conductivity) {
  const Scratch folder;
  Command command = {program_path("fluxlink"), "run",
                     source_file("tests/data/lock-step-alternator/case.toml"), "--out",
                     folder.path()};
  for (const std::string& setting :
       settings + Command{"run.error_bars=false",
                          "machine.materials.rotor_steel.conductivity=" + conductivity})
    command = command + Command{"--set", setting};
  Outcome outcome;
  const double seconds = bench::seconds_of([&] { outcome = run(command); });
  if (outcome.status != 0) throw std::runtime_error(outcome.err);
  const auto summary = nlohmann::json::parse(read_text(folder.file("summary.json")));
  const int steps = summary["field_steps"];
  fmt::print(
      "{:>4} S/m: {:5.1f} s for {} steps and {} solves, {:.0f} ms a step; estimated error {:.1e}\n",
      conductivity, seconds, steps, summary["field_solves"].get<int>(), 1e3 * seconds / steps,
      summary["coupling_error_estimate"].get<double>());
  return seconds / steps;
}

void benchmark(const Command& settings) {
  Command check = {program_path("fluxlink"), "check",
                   source_file("tests/data/lock-step-alternator/case.toml")};
  for (const std::string& setting : settings) check = check + Command{"--set", setting};
  run(check);  // meshes it
  const double without = one_step(settings, "0");
  const double with = one_step(settings, "5e6");
  fmt::print("with eddy currents / without: {:.2f}\n", with / without);
}

}  // namespace
}  // namespace fluxlink::test

int main(int argc, char** argv) {
  return fluxlink::bench::guarded([&] { fluxlink::test::benchmark({argv + 1, argv + argc}); });
}
