#include "support/ngspice.hpp"

#include <fmt/core.h>

#include "circuit/transient.hpp"
#include "support/process.hpp"

namespace fluxlink::test {
namespace {

std::vector<std::string> netlist_names() {
  std::vector<std::string> names;
  for (const auto& entry :
       std::filesystem::directory_iterator(source_file("tests/data/netlists"))) {
    if (entry.path().extension() == ".cir") names.push_back(entry.path().stem());
  }
  std::ranges::sort(names);
  return names;
}

class Ngspice : public testing::TestWithParam<std::string> {};

TEST_P(Ngspice, AtTightTolerancesGivesEveryWaveformWithinHalfAPercent) {
  const std::filesystem::path netlist = source_file("tests/data/netlists/" + GetParam() + ".cir");
  const Scratch folder;
  const Waveforms reference = tight_ngspice(folder, netlist);
  ASSERT_FALSE(reference.rows.empty());

  Waveforms ours;
  circuit::run_transient(circuit::read_netlist(netlist, no_warning), ours, no_warning);
  const WorstColumn worst = worst_column(ours, reference, ours.columns);
  fmt::print("{}: {:.3f} % in {}, {} steps\n", GetParam(), 100 * worst.error, worst.name,
             ours.rows.size());
  EXPECT_LT(worst.error, 0.005);
}

INSTANTIATE_TEST_SUITE_P(Netlists, Ngspice, testing::ValuesIn(netlist_names()),
                         [](const auto& test) { return test.param; });

}  // namespace
}  // namespace fluxlink::test
