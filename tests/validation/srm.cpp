#include "support/benchmarks.hpp"

namespace fluxlink::test {
namespace {

TEST(Srm, EndEffectsAreAsGrabnerFound) {
  for (const int angle : {0, 45}) {
    const auto from_1_to_5_amps = [&](int length) {
      std::vector<SrmInductance> all;
      for (int amps = 1; amps <= 5; ++amps)
        all.push_back(srm_inductance(2, 1, length, angle, amps));
      return std::array{all.front(), all.back()};
    };
    const auto short_one = from_1_to_5_amps(31);
    expect_end_effects(short_one, from_1_to_5_amps(63), angle == 0);
  }
}

}  // namespace
}  // namespace fluxlink::test
