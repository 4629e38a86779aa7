// What iron loss adds to a run, and what an efficiency map costs, in whole processes on one thread.
//
//   bench-signoff

#include <fmt/format.h>

#include "support/servers.hpp"
#include "timing.hpp"

namespace fluxlink::test {
namespace {

/// Of the processor, the least of so many runs.
double seconds_of(const Command& command, int runs = 1) {
  const Scratch folder;
  double least = INFINITY;
  for (int count = 0; count < runs; ++count) {
    const double before = bench::seconds_of_children();
    const Outcome outcome =
        run(Command{"fluxlink"} + command + Command{"--out", folder.path(), "--threads", "1"});
    if (outcome.status != 0) throw std::runtime_error(outcome.err);
    least = std::min(least, bench::seconds_of_children() - before);
  }
  return least;
}

/// Returns the seconds with it.
double compare(const std::string& name, const Command& without, const Command& with, int runs) {
  run({"fluxlink", "check", with[1]});  // meshes it
  const double bare = seconds_of(without, runs);
  const double whole = seconds_of(with, runs);
  fmt::print("{}: {:.2f} s without iron loss, {:.2f} s with it, {:+.0f} %\n", name, bare, whole,
             100 * (whole / bare - 1));
  std::fflush(stdout);
  return whole;
}

void benchmark() {
  const std::string motor = source_file("examples/model-d/case.toml");
  const double point =
      compare("model D",
              with_settings({"run", motor}, {"machine.materials.steel.loss_hysteresis=0",
                                             "machine.materials.steel.loss_eddy=0"}),
              {"run", motor}, 3);
  const Command loss = {"machine.materials.stator_steel.density=7650",
                        "machine.materials.stator_steel.loss=" +
                            source_file("examples/claw-pole/stator-loss.csv").string()};
  for (const char* length : {"run.periods=2", "run.until=steady"}) {
    const Command alternator = {"run", source_file("examples/claw-pole/case.toml"), "--set",
                                length};
    compare(fmt::format("the alternator, {}", length), alternator, with_settings(alternator, loss),
            1);
  }
  const double map =
      seconds_of({"envelope", motor, "--voltage", "100", "--current", "8", "--speed", "6000"});
  fmt::print("model D's efficiency map: {:.0f} s, as much as {:.0f} operating points\n", map,
             map / point);
}

}  // namespace
}  // namespace fluxlink::test

int main() {
  return fluxlink::bench::guarded(fluxlink::test::benchmark);
}
