#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "support/process.hpp"
#include "support/support.hpp"

namespace fluxlink::test {
namespace {

TEST(PathCoil, GivesTheFluxAndForceOfTeam20sMeshedCoil) {
  const Scratch folder;
  const std::string example = source_file("examples/team20/");
  folder.write("steel.csv", read_text(example + "steel.csv"));
  std::string geo = read_text(example + "team20.geo");
  const std::size_t coil = geo.find("Rectangle(101)");
  geo.erase(coil, geo.find("Box(11)") - coil);
  folder.write("team20.geo",
               replaced(replaced(geo, "{10, 14", "{14"), "Physical Volume(\"Coil\") = {10};", ""));
  const std::string by_path = folder.write(
      "machine.toml",
      replaced(replaced(read_text(example + "machine.toml"), "regions = [\"Coil\"]", R"(
path = [[28.5, -28.5, 75], [28.5, 28.5, 75], [-28.5, 28.5, 75], [-28.5, -28.5, 75], [28.5, -28.5, 75]]
bend_radius = 14
section = [18, 96.6])"),
               "at = [28.5, 7, 75]\nalong = [0, 1, 0]", ""));

  const auto field = [](const std::string& machine) {
    const Outcome outcome = run({"fluxlink", "field", machine, "--json", "--current", "coil=3"});
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return nlohmann::json::parse(outcome.out);
  };
  const nlohmann::json meshed = field(example + "machine.toml");
  const nlohmann::json path = field(by_path);
  for (const char* name : {"/flux/0", "/tangent_inductance/0/0", "/forces/pole/force/2"}) {
    const nlohmann::json::json_pointer value(name);
    const double excess = path.at(value).get<double>() / meshed.at(value).get<double>() - 1;
    fmt::print("{}: {:+.2f} %\n", name, 100 * excess);
    EXPECT_NEAR(excess, 0, 0.01);
  }
}

}  // namespace
}  // namespace fluxlink::test
