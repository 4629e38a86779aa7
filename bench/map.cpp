// The alternator from its flux map against the field co-simulation, in whole processes: what the
// map costs, how close it comes, and how much faster it runs. It takes a quarter of an hour.
//
//   bench-map [lock-step] [FOLDER [KEY=VALUE]...]
//
// The map is kept in FOLDER, and not built again. The keys are those of the machine file.
// "lock-step" takes the first release's form of the machine.

#include <fmt/format.h>

#include "support/ngspice.hpp"
#include "support/servers.hpp"
#include "timing.hpp"

namespace fluxlink::test {
namespace {

constexpr double period_at_3000_rpm = 1.0 / 300;

std::string machine_folder = "examples/claw-pole/";

struct Cost {
  double seconds;
  double processor_seconds;
};

Cost cost_of(const Command& command) {
  const double before = bench::seconds_of_children();
  Outcome outcome;
  const double seconds = bench::seconds_of([&] { outcome = run(Command{"fluxlink"} + command); });
  if (outcome.status != 0) throw std::runtime_error(outcome.err);
  if (command[0] == "map") fmt::print("{}", outcome.out);
  return {seconds, bench::seconds_of_children() - before};
}

Command as_settings(const Command& keys, const std::string& prefix = "") {
  Command settings;
  for (const std::string& key : keys) settings = settings + Command{"--set", prefix + key};
  return settings;
}

class Benchmark {
 public:
  Benchmark(const std::filesystem::path& folder, Command keys)
      : map_(folder / "alternator.map"), keys_(std::move(keys)) {}

  void price() const {
    if (std::filesystem::exists(map_)) return;
    const std::string machine = source_file(machine_folder + "machine.toml");
    cost_of(Command{"check", machine} + as_settings(keys_));  // meshes it
    const Cost point = on_field("case", {"run.until=steady"});
    const Cost map =
        cost_of(Command{"map", machine, "--angle", "0:60:31", "--current", "a=-120:120:4",
                        "--current", "b=-120:120:4", "--current", "c=-120:120:4", "--current",
                        "field=0:6:3", "--add", "96", "--out", map_} +
                as_settings(keys_));
    fmt::print(
        "the map: {:.0f} s, {:.0f} s of processors; a steady state on the field: {:.1f} s, {:.1f} "
        "s\n",
        map.seconds, map.processor_seconds, point.seconds, point.processor_seconds);
    fmt::print("it pays after {:.0f} operating points\n\n",
               map.processor_seconds / point.processor_seconds);
  }

  /// Over the last period. The field winding has 5 A, unless `load` says otherwise.
  void compare(const std::string& name, int rpm, const Command& load = {}) const {
    const Command keys = Command{fmt::format("motion.speed_rpm={}", rpm)} + load;
    const std::string output = name == "load-step" ? "i(vload)" : "i(vbat)";
    on_field(name, keys);
    const Waveforms field = read_waveforms(results_.file("waveforms.csv"));
    const double from = field.rows.back()[0] - period_at_3000_rpm * 3000 / rpm;
    const double mean = field.summary(output, from).mean;
    fmt::print("{}, {}: {:.2f} A\n", name, fmt::join(keys, ", "), mean);
    for (const char* tolerance : tolerances) {
      on_map(name, keys + Command{tolerance});
      const Waveforms map = read_waveforms(results_.file("waveforms.csv"));
      fmt::print("  {:<24}: off by {:+.2f} %; waveform {:.2f} %, a phase's {:.2f} %\n", tolerance,
                 100 * (map.summary(output, from).mean / mean - 1),
                 100 * relative_rms(map, field, output, from),
                 100 * relative_rms(map, field, "i(a)", from));
    }
  }

  /// The field reuses its factors, so its periods grow cheaper once they repeat.
  void race() const {
    const double first = on_field("case", {"run.periods=4"}).seconds / 4;
    const double later = on_field("case", {"run.periods=8"}).seconds / 4 - first;
    fmt::print(
        "\nthe field at 3000 rpm: {:.2f} s for each of the first 4 periods, {:.2f} s for later "
        "ones\n",
        first, later);
    for (const char* tolerance : tolerances) {
      for (const char* rows : {"output.interval=0", "output.interval=0.01"}) {
        constexpr int periods = 3000;
        const double map =
            on_map("case", {fmt::format("run.periods={}", periods), tolerance, rows}).seconds /
            periods;
        fmt::print(
            "the map, {}, {}: {:.2f} ms a period; {:.0f} and {:.0f} times faster; {:.2f} times "
            "real time's speed\n",
            tolerance, rows, 1e3 * map, first / map, later / map, period_at_3000_rpm / map);
      }
    }
  }

 private:
  static constexpr std::array tolerances = {"coupling.tolerance=0.001", "coupling.tolerance=0.01"};

  [[nodiscard]] Command run_of(const std::string& name, const Command& keys) const {
    return Command{"run",   source_file(machine_folder + name + ".toml"),
                   "--out", results_.path(),
                   "--set", "run.error_bars=false"} +
           as_settings(keys);
  }
  // NOLINTBEGIN(modernize-use-nodiscard): they also leave their results
  Cost on_field(const std::string& name, const Command& keys) const {
    return cost_of(run_of(name, keys) + as_settings(keys_, "machine."));
  }
  Cost on_map(const std::string& name, const Command& keys) const {
    return cost_of(run_of(name, keys) + Command{"--model", map_});
  }
  // NOLINTEND(modernize-use-nodiscard)

  std::string map_;
  Command keys_;
  Scratch results_;
};

void benchmark(Command arguments) {
  if (std::erase(arguments, "lock-step") > 0) machine_folder = "tests/data/lock-step-alternator/";
  const Scratch unless_given;
  const Benchmark benchmark(arguments.empty() ? unless_given.path().string() : arguments[0],
                            {arguments.begin() + (arguments.empty() ? 0 : 1), arguments.end()});
  benchmark.price();
  for (const int rpm : {1600, 2300, 3000, 6000}) benchmark.compare("case", rpm);
  benchmark.compare("case", 2000, {"windings.field.current=3.8"});
  benchmark.compare("case", 4300, {"windings.field.current=2.2"});
  benchmark.compare("star", 1300);
  benchmark.compare("load-step", 1800);
  benchmark.race();
}

}  // namespace
}  // namespace fluxlink::test

int main(int argc, char** argv) {
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  return fluxlink::bench::guarded([&] { fluxlink::test::benchmark({argv + 1, argv + argc}); });
}
