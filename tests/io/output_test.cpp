#include <sstream>

#include "io/progress.hpp"
#include "io/result_folder.hpp"
#include "support/support.hpp"

namespace fluxlink::test {
namespace {

TEST(ResultFolder, AnUnfinishedRunLeavesItsRowsAndNoOldSummary) {
  const Scratch folder;
  folder.write("summary.json", "{}");
  {
    io::ResultFolder results(folder.path());
    EXPECT_TRUE(std::filesystem::exists(folder.file("summary.json")));
    results.begin({"time", "i(a,\"b\")"});
    results.add(std::array{0.1, -0.0});
  }
  EXPECT_EQ(read_text(folder.file("waveforms.csv")), "time,\"i(a,\"\"b\"\")\"\n0.1,0\n");
  EXPECT_FALSE(std::filesystem::exists(folder.file("summary.json")));
}

TEST(ResultFolder, AFileInItsPlaceIsRefused) {
  const Scratch folder;
  io::ResultFolder results(folder.write("taken", "mine"));
  EXPECT_THAT(refusal([&] { results.begin({"time"}); }), HasSubstr("choose another folder"));
  EXPECT_EQ(read_text(folder.file("taken")), "mine");
}

TEST(Progress, TellsTheTimeLeftWithoutFloodingALog) {
  using namespace std::chrono_literals;
  std::ostringstream log;
  const auto start = io::Progress::Clock::now();
  io::Progress progress(log, false, start);
  progress.report(0.01, start + 100ms);
  progress.report(0.25, start + 30s);
  progress.report(0.26, start + 31s);
  EXPECT_EQ(log.str(), " 25 % done in 30 s, about 1 min 30 s left\n");
}

}  // namespace
}  // namespace fluxlink::test
