#include "core/text.hpp"
#include "support/servers.hpp"

namespace fluxlink::test {
namespace {

namespace fs = std::filesystem;

std::string succeed(const Command& command) {
  const Outcome outcome = run(command);
  EXPECT_EQ(outcome.status, 0) << join(command, " ") << "\n" << outcome.out << outcome.err;
  return outcome.out;
}

TEST(Installation, MovesAsAWholeAndServesAnotherProject) {
  const Scratch folder;
  succeed({"cmake", "--install", program_path(".."), "--prefix", folder.file("first")});
  fs::rename(folder.file("first"), folder.file("prefix"));
  for (const std::string file : {"share/fluxlink/idl/fluxlink.idl", "include/fluxlink.h",
                                 "lib/libfluxlink.so.1", "bin/fluxlink-certificates"})
    EXPECT_TRUE(fs::exists(folder.file("prefix/" + file))) << file;
  succeed({folder.file("prefix/bin/fluxlink"), "new", "claw-pole", folder.file("mine")});
  const std::string coarse = "mesh.parameters.refine=0.4";
  const Server server({folder.file("prefix/bin/fe-server"), folder.file("mine/machine.toml"),
                       "--listen", "127.0.0.1:0", "--set", coarse});
  succeed({folder.file("prefix/bin/circuit-client"), folder.file("mine/case.toml"), "--server",
           server.address(), "--out", folder.file("out"), "--set", "run.periods=0.1"});

#if !defined(__SANITIZE_ADDRESS__) && \
    !defined(__SANITIZE_THREAD__)  // a plain program could not load those
  succeed({"cmake", "-G", "Ninja", "-S", folder.file("prefix/share/fluxlink/examples/embedding"),
           "-B", folder.file("build"), "-DCMAKE_PREFIX_PATH=" + folder.file("prefix")});
  succeed({"cmake", "--build", folder.file("build")});
  const Command program = {folder.file("build/open-circuit"), folder.file("mine/machine.toml"),
                           "5"};
  const Waveforms curve =
      read_waveforms(folder.write("curve.csv", succeed(program + Command{coarse})));
  // Bai et al. give 53 mH for the field winding.
  EXPECT_NEAR(curve.at("tangent_inductance", 5), 0.053, 0.015);
  EXPECT_EQ(run(program + Command{"mesh.unit=furlong"}).status, 2);
#endif
}

TEST(NewExample, ReplacesNoFileAndNamesTheExamples) {
  const Scratch folder;
  folder.write("machine.toml", "mine");
  const Outcome blocked = run({"fluxlink", "new", "srm", folder.path()});
  EXPECT_EQ(blocked.status, 2);
  EXPECT_THAT(blocked.err, HasSubstr("machine.toml: this file is in the way"));
  EXPECT_EQ(std::distance(fs::directory_iterator(folder.path()), {}), 1);
  EXPECT_THAT(run({"fluxlink", "new", "clawpole", folder.file("a")}).err,
              HasSubstr("did you mean \"claw-pole\"?"));
}

TEST(NewExample, TheAlternatorsDimensionsFollowTheMachineFile) {
  const auto field = [](const std::string& setting) {
    return run({"fluxlink", "field", source_file("examples/claw-pole/machine.toml"), "--json",
                "--set", "mesh.parameters.refine=0.4", "--set", "mesh.parameters." + setting});
  };
  const auto stator_volume = [&](const std::string& setting) {
    const std::string printed = field(setting).out;
    return std::stod(printed.substr(printed.find("\"volume\":", printed.find("\"Stator\"")) + 9));
  };
  EXPECT_NEAR(stator_volume("stack_length=24") / stator_volume("stack_length=27"), 24.0 / 27, 2e-3);
  EXPECT_THAT(field("rotor_radius=50").err, HasSubstr("the radii must rise"));
}

}  // namespace
}  // namespace fluxlink::test
