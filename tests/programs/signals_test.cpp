// SIGTERM at seeded moments. A short run spends much of its time in METIS, which has handlers of
// its own.

#include <nlohmann/json.hpp>

#include <csignal>
#include <random>
#include <thread>

#include "support/servers.hpp"

namespace fluxlink::test {
namespace {

class Sigterm : public testing::Test {
 protected:
  static constexpr int moments = 30;

  void wait_up_to(double seconds) {
    std::this_thread::sleep_for(
        std::chrono::duration<double>(std::uniform_real_distribution(0.0, seconds)(random)));
  }

  const std::string alternator = source_file("tests/data/lock-step-alternator/case.toml");
  const std::string coarse = "mesh.parameters.refine=0.4";
  std::mt19937 random{14};
  Scratch folder;
};

TEST_F(Sigterm, EndsARunWithACheckpointThatItGoesOnFrom) {
  const Command command = {
      "fluxlink",        "run",      alternator, "--set", "machine." + coarse, "--set",
      "run.periods=100", "--resume", "--out"};
  for (int moment = 0; moment < moments; ++moment) {
    // Every third goes on from the one before.
    const std::string out = folder.file(std::to_string(moment - (moment % 3 == 2 ? 1 : 0)));
    const std::string waveforms = out + "/waveforms.csv";
    const auto before = moment % 3 == 2 ? std::filesystem::file_size(waveforms) : 0;
    Process process(command + Command{out});
    ASSERT_TRUE(eventually([&] {
      std::error_code missing;
      const auto bytes = std::filesystem::file_size(waveforms, missing);
      return !missing && (before == 0 || bytes > before);
    }));
    wait_up_to(0.25);
    process.signal(SIGTERM);
    const Outcome outcome = process.wait();
    ASSERT_EQ(outcome.status, 1) << outcome.err;
    EXPECT_THAT(outcome.err, HasSubstr("error: interrupted"));
    EXPECT_EQ(nlohmann::json::parse(read_text(out + "/checkpoint.json"))["format"], 1);
    EXPECT_GE(read_text(waveforms).size(), before);
    EXPECT_TRUE(read_text(waveforms).ends_with('\n'));
  }
}

TEST_F(Sigterm, EndsAServerThatIsSolving) {
  for (int moment = 0; moment < moments; ++moment) {
    const std::string ior = folder.file("field.ior");
    Server server({"fe-server", source_file("tests/data/lock-step-alternator/machine.toml"),
                   "--set", coarse, "--listen", "127.0.0.1:0", "--ior-file", ior});
    Process client({"circuit-client", alternator, "--server", server.address(), "--retry", "0",
                    "--out", folder.file(std::to_string(moment))});
    wait_up_to(0.3);
    server.process().signal(SIGTERM);
    const Outcome outcome = server.process().wait();
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_FALSE(std::filesystem::exists(ior));
    EXPECT_EQ(client.wait().status, 4);
  }
}

}  // namespace
}  // namespace fluxlink::test
