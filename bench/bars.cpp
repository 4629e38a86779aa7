// What the error bars add to the examples' runs, in whole processes.
//
//   bench-bars

#include <fmt/format.h>

#include "support/servers.hpp"
#include "timing.hpp"

namespace fluxlink::test {
namespace {

void compare(const std::string& example, const Command& options) {
  const Scratch folder;
  const std::string file = source_file("examples/" + example);
  const auto seconds_with = [&](const Command& more) {
    Outcome outcome;
    const double seconds = bench::seconds_of([&] {
      outcome = run(Command{"fluxlink", "run", file, "--out", folder.path()} + options + more);
    });
    if (outcome.status != 0) throw std::runtime_error(outcome.err);
    return seconds;
  };
  run({"fluxlink", "check", file});  // meshes it
  const double without = seconds_with({"--set", "run.error_bars=false"});
  const double with = seconds_with({});
  fmt::print("{} {}: {:.1f} s without bars, {:.1f} s with them, {:+.0f} %\n", example,
             fmt::join(options, " "), without, with, 100 * (with / without - 1));
  std::fflush(stdout);
}

void benchmark() {
  compare("claw-pole/case.toml", {"--set", "run.until=steady"});
  compare("pm-motor/case.toml", {});
  compare("transformer/inrush.toml", {});
  compare("srm/start-up.toml", {"--set", "run.stop_time=0.006", "--set", "machine.solver.order=1"});
  compare("model-d/case.toml", {});
  compare("pm-motor/case.toml", {"--set", "run.periods=4", "--set", "machine.mesh.refine=0.6"});
  compare("claw-pole/load-step.toml", {"--set", "machine.mesh.parameters.refine=0.6"});
}

}  // namespace
}  // namespace fluxlink::test

int main() {
  return fluxlink::bench::guarded(fluxlink::test::benchmark);
}
