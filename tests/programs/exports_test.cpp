#include <cstring>

#include "core/constants.hpp"
#include "support/generator_case.hpp"

namespace fluxlink::test {
namespace {

TEST(SpiceRaw, LoadsInNgspice) {
  const GeneratorCase files;
  const Server server = generator_server();
  ASSERT_EQ(run(files.client(server.address(), {"--raw"})).status, 0);
  const Outcome outcome =
      run({"ngspice", "-b", "-n",
           files.write("load.sp", "load\n.control\nload " + files.file("out/waveforms.raw") +
                                      "\nprint length(time) vecmax(i(a)) vecmax(v(u)) "
                                      "vecmax(flux_a) vecmax(torque)\nquit\n.endc\n")});
  const auto printed = [&](const std::string& name) {
    const std::size_t at = outcome.out.find(name + ") = ");
    return at == std::string::npos ? NAN : std::stod(outcome.out.substr(at + name.size() + 4));
  };
  const Waveforms csv = read_waveforms(files.waveforms());
  EXPECT_EQ(printed("time"), csv.rows.size()) << outcome.out << outcome.err;
  for (const std::string name : {"i(a)", "v(u)", "torque"})
    EXPECT_NEAR(printed(name), csv.summary(name).max, 1e-4) << name;
  EXPECT_NEAR(printed("flux_a"), csv.summary("flux(a)").max, 1e-6);
}

template <class Number>
std::vector<Number> appended_array(const std::string& vtu, const std::string& name) {
  const std::size_t offset =
      std::stoul(vtu.substr(vtu.find("offset=\"", vtu.find("Name=\"" + name + "\"")) + 8, 20));
  const char* first = &vtu.at(vtu.find("\n_") + 2 + offset);
  std::uint64_t bytes = 0;
  std::memcpy(&bytes, first, sizeof(bytes));
  std::vector<Number> values(bytes / sizeof(Number));
  std::memcpy(values.data(), first + sizeof(bytes), bytes);
  return values;
}

TEST(TimeSeries, ShowsTheWholeMachineWithItsRotorTurning) {
  const Scratch folder;
  const Outcome outcome =
      run({"fluxlink", "run", source_file("tests/data/lock-step-alternator/case.toml"), "--out",
           folder.path(), "--set", "machine.mesh.parameters.refine=0.4", "--set",
           "run.periods=0.25", "--set", "output.frames=3", "--set", "run.error_bars=false"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(read_text(folder.file("frames.pvd")),
              testing::ContainsRegex("timestep=\"0.000555[0-9]*\" file=\"frame-3.vtu\""));
  const std::string first = read_bytes(folder.file("frame-1.vtu"), 1 << 30);
  const auto start = appended_array<float>(first, "points");
  const auto later =
      appended_array<float>(read_bytes(folder.file("frame-3.vtu"), 1 << 30), "points");
  const auto corners = appended_array<std::int32_t>(first, "connectivity");
  const auto parts = appended_array<std::uint8_t>(first, "part");
  const auto b = appended_array<float>(first, "B");
  const auto j = appended_array<float>(first, "J");
  ASSERT_EQ(later.size(), start.size());

  double coil_volume = 0;
  double ampere_turns = 0;
  for (std::size_t cell = 0; cell < parts.size(); ++cell) {
    const auto at = [&](int corner, int axis) {
      return 1.0 * start[3 * corners[4 * cell + corner] + axis];
    };
    const auto edge = [&](int corner, int axis) { return at(corner, axis % 3) - at(0, axis % 3); };
    double volume = 0;
    std::complex<double> middle;
    for (int k = 0; k < 3; ++k)
      volume +=
          edge(1, k) * (edge(2, k + 1) * edge(3, k + 2) - edge(2, k + 2) * edge(3, k + 1)) / 6;
    for (int k = 0; k < 4; ++k) middle += std::complex(at(k, 0), at(k, 1)) / 4.0;
    ASSERT_GT(volume, 0);
    const std::size_t point = 3 * corners[4 * cell];
    ASSERT_LT(std::abs(std::complex<double>(later[point], later[point + 1]) -
                       std::complex(at(0, 0), at(0, 1)) *
                           std::polar(1.0, parts[cell] > 2 ? 10 * degree : 0)),
              1e-6);
    if (std::abs(middle) < 0.02 && std::abs(at(0, 2)) < 0.01) {
      ASSERT_GT(b[3 * cell + 2], 0)
          << "every copy of the core carries the field coil's flux upwards";
    }
    if (parts[cell] != 4) continue;
    coil_volume += volume;
    ampere_turns +=
        volume * (std::complex<double>(j[3 * cell], j[3 * cell + 1]) / middle).imag() / (2 * pi);
  }
  EXPECT_NEAR(coil_volume / (pi * (38.5 * 38.5 - 27.5 * 27.5) * 26e-9), 1, 0.03);
  EXPECT_NEAR(ampere_turns, 300 * 5, 45);
}

}  // namespace
}  // namespace fluxlink::test
