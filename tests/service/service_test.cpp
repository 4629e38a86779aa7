#include <fluxlink.hh>

#include "service/field_server.hpp"
#include "service/orb.hpp"
#include "service/remote_model.hpp"
#include "support/formula_model.hpp"
#include "support/support.hpp"

namespace fluxlink::test {
namespace {

Fluxlink::OperatingPoint point(const std::vector<double>& currents) {
  Fluxlink::OperatingPoint wire{0, 0.5, {}};
  wire.currents.length(currents.size());
  std::ranges::copy(currents, wire.currents.get_buffer());
  return wire;
}

/// The service as another tool sees it, through the IDL alone.
Fluxlink::FieldService_ptr reach(const service::FieldServer& server) {
  const std::string locator = "corbaloc::" + server.address().text() + "/FieldService";
  const CORBA::Object_var object = (*service::Orb::acquire({}))->string_to_object(locator.c_str());
  return Fluxlink::FieldService::_narrow(object);
}

TEST(Service, TheProxyGivesTheModelsOwnNumbers) {
  const FormulaModel model = generator(1, 0.03, 0.1);
  const service::FieldServer server(model, {});
  EXPECT_GT(server.address().port, 0);
  const auto remote = service::connect(server.address());
  EXPECT_EQ(remote->info().windings[1].name, "f");
  EXPECT_EQ(remote->info().windings[1].resistance, 2);
  EXPECT_EQ(remote->info().period, 2 * pi);
  const OperatingPoint at{0, 0.7, {1.0 / 3, 5}};
  const Linearization here = model.open_session()->evaluate(0, at);
  const Linearization there = remote->open_session()->evaluate(0, at);
  EXPECT_EQ(there.flux, here.flux);
  EXPECT_EQ(there.tangent_inductance, here.tangent_inductance);
  EXPECT_EQ(there.flux_per_radian, here.flux_per_radian);
  EXPECT_EQ(there.torque, here.torque);
  EXPECT_EQ(there.energy, here.energy);
}

TEST(Service, MistakesRaiseTypedExceptionsAndHarmNoSession) {
  const FormulaModel model = generator(1, 0.03, 0.1);
  const service::FieldServer server(model, {.max_sessions = 2});
  const Fluxlink::FieldService_var field = reach(server);
  const Fluxlink::Session_var first = field->open_session();
  const Fluxlink::Session_var second = field->open_session();
  EXPECT_THROW(field->open_session(), Fluxlink::Busy);
  EXPECT_THROW(first->evaluate(0, point({1})), Fluxlink::BadArgument);
  EXPECT_THROW(first->evaluate(0, point({1, NAN})), Fluxlink::BadArgument);
  EXPECT_THROW(first->evaluate(3, point({1, 2})), Fluxlink::WrongStep);
  EXPECT_THROW(first->commit(0), Fluxlink::WrongStep);

  Fluxlink::Linearization_var result = first->evaluate(0, point({1, 2}));
  first->commit(0);
  first->close();
  EXPECT_THROW(first->commit(0), CORBA::OBJECT_NOT_EXIST);
  result = second->evaluate(0, point({1, 2}));
  EXPECT_DOUBLE_EQ(result->flux[0], 0.03 + 0.2 * std::cos(0.5));
  const Fluxlink::Session_var third = field->open_session();
  EXPECT_FALSE(CORBA::is_nil(third));
}

TEST(Service, AFailedSolveCrossesAsAFailedSolve) {
  const FormulaModel model({{{"a", 1}}}, [](const OperatingPoint&) -> Linearization {
    throw ConvergenceError("too stiff");
  });
  const service::FieldServer server(model, {});
  EXPECT_THROW(service::connect(server.address())->open_session()->evaluate(0, {0, 0, {1}}),
               ConvergenceError);
}

TEST(Address, IsParsedStrictly) {
  EXPECT_EQ(service::parse_address("[::1]:80", {}).host, "[::1]");
  EXPECT_TRUE(service::parse_address("127.0.0.1:0", {}).is_loopback());
  EXPECT_FALSE(service::parse_address("127.0.0.1.example:1", {}).is_loopback());
  EXPECT_FALSE(service::parse_address("0.0.0.0:1", {}).is_loopback());
  for (const char* text : {"host", ":80", "host:", "host:70000", "host:8o", "a/b:1", "a,:b:1"}) {
    EXPECT_THAT(refusal([&] { service::parse_address(text, {}); }), HasSubstr("write HOST:PORT"))
        << text;
  }
}

}  // namespace
}  // namespace fluxlink::test
