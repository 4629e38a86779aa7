#include "core/hermite.hpp"
#include "core/signed_sets.hpp"
#include "support/formula_model.hpp"
#include "support/support.hpp"

namespace fluxlink::test {
namespace {

TEST(Statistics, AreWeightedByTimeFromInsideAStep) {
  SignalStatistics statistics(1);
  statistics.begin({"time", "x"});
  for (const double time : {0.0, 2.0, 2.001, 2.002, 4.0}) statistics.add(std::array{time, time});
  const SignalSummary ramp = statistics.summaries().at(0);
  EXPECT_NEAR(ramp.mean, 2.5, 1e-12);
  EXPECT_NEAR(ramp.rms, std::sqrt((64 - 1) / 9.0), 1e-12);
  EXPECT_EQ(ramp.min, 1);
  EXPECT_EQ(ramp.max, 4);
}

TEST(Hermite, ReproducesACubic) {
  const HermiteCubic cubic(1, 2, 4, 5);  // 1 + 2 s + s^3
  EXPECT_DOUBLE_EQ(cubic.value(0.5), 2.125);
  EXPECT_DOUBLE_EQ(cubic.slope(0.5), 2.75);
  EXPECT_DOUBLE_EQ(cubic.integral(1), 2.25);
}

TEST(SignedSets, AValueThatEqualsItsOppositeIsZero) {
  SignedSets sets(4);
  EXPECT_TRUE(sets.tie(0, 1, -1));
  EXPECT_TRUE(sets.tie(1, 2, -1));
  EXPECT_FALSE(sets.tie(0, 2, 1));
  EXPECT_EQ(sets.find(0).sign, -sets.find(1).sign);
  EXPECT_TRUE(sets.tie(0, 2, -1));
  EXPECT_EQ(sets.find(1).sign, 0);
  EXPECT_EQ(sets.find(3).sign, 1);
}

TEST(FieldSession, HoldsItsCallOrder) {
  const FormulaModel model = choke(1, 0.1);
  const auto session = model.open_session();
  const OperatingPoint point{0, 0, {1}};
  EXPECT_THROW(session->commit(0), StepOrderError);
  EXPECT_THROW(session->evaluate(1, point), StepOrderError);
  EXPECT_THROW(session->evaluate(0, {0, 0, {1, 2}}), std::invalid_argument);
  EXPECT_THROW(session->evaluate(0, {0, NAN, {1}}), std::invalid_argument);
  session->evaluate(0, point);
  session->evaluate(0, point);
  session->commit(0);
  session->commit(0);
  EXPECT_THROW(session->evaluate(0, point), StepOrderError);
  EXPECT_DOUBLE_EQ(session->evaluate(1, point).flux[0], std::tanh(1) + 0.1);
}

}  // namespace
}  // namespace fluxlink::test
