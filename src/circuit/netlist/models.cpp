#include "circuit/netlist/models.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "circuit/netlist/card_reader.hpp"
#include "core/text.hpp"

namespace fluxlink::circuit {
namespace {

/// Ratings, makers' names and noise, none of which change a transient.
const std::set<std::string> catalogue_fields = {"mfg", "type", "iave", "ipk", "irms",
                                                "vpk", "vp",   "diss", "pd",  "kf",
                                                "af",  "pn",   "part", "desc"};

/// Physics that other simulators model and this one does not.
const std::map<std::string, const char*> unmodelled = {
    {"ikf", "high injection"},        {"ik", "high injection"},
    {"ikr", "high injection"},        {"tikf", "high injection"},
    {"isr", "recombination"},         {"nr", "recombination"},
    {"ibvl", "soft breakdown"},       {"nbvl", "soft breakdown"},
    {"trs", "drift of RS"},           {"trs1", "drift of RS"},
    {"trs2", "drift of RS"},          {"tbv1", "drift of BV"},
    {"tbv2", "drift of BV"},          {"tcv", "drift of BV"},
    {"jsw", "sidewall current"},      {"isw", "sidewall current"},
    {"cjsw", "sidewall capacitance"}, {"cjp", "sidewall capacitance"},
    {"php", "sidewall capacitance"},  {"mjsw", "sidewall capacitance"},
    {"rth0", "self-heating"},         {"cth0", "self-heating"}};

struct Field {
  double DiodeModel::*member;
  bool may_be_zero;
};

const std::map<std::string, Field> diode_fields = {
    {"is", {&DiodeModel::saturation_current, false}},
    {"n", {&DiodeModel::emission_coefficient, false}},
    {"rs", {&DiodeModel::series_resistance, true}},
    {"cjo", {&DiodeModel::junction_capacitance, true}},
    {"cj0", {&DiodeModel::junction_capacitance, true}},
    {"cj", {&DiodeModel::junction_capacitance, true}},
    {"vj", {&DiodeModel::junction_potential, false}},
    {"pb", {&DiodeModel::junction_potential, false}},
    {"m", {&DiodeModel::grading, true}},
    {"mj", {&DiodeModel::grading, true}},
    {"fc", {&DiodeModel::depletion_limit, true}},
    {"tt", {&DiodeModel::transit_time, true}},
    {"bv", {&DiodeModel::breakdown_voltage, true}},
    {"ibv", {&DiodeModel::breakdown_current, false}},
    {"nbv", {&DiodeModel::breakdown_emission, false}},
    {"eg", {&DiodeModel::band_gap, true}}};

void expect_type(CardReader& in, const Card& card, const Place& user, std::string_view type) {
  in.word("the name");
  if (in.take(type)) return;
  throw InputError(user, fmt::format("model {} is of type {}; this element needs one of type {}",
                                     quote(card.words[1]), quote(card.words[2]), type));
}

}  // namespace

DiodeModel read_diode_model(const Card& card, Instance& scope, const Place& user,
                            double nominal_temperature) {
  CardReader in(card, scope, ".model NAME D(IS=1e-14 N=1 RS=0 ...)");
  expect_type(in, card, user, "d");
  DiodeModel model{.nominal_temperature = nominal_temperature};
  std::vector<std::string> left_out;
  while (!in.done()) {
    const std::string name = in.setting();
    if (const auto field = diode_fields.find(name); field != diode_fields.end()) {
      model.*field->second.member =
          field->second.may_be_zero ? in.non_negative(name) : in.positive(name);
    } else if (name == "xti") {
      model.saturation_exponent = in.number(name);
    } else if (name == "tnom") {
      model.nominal_temperature = read_temperature(in);
    } else if (name == "level") {
      if (in.number(name) != 1) throw in.error("only level 1 is modelled");
    } else if (catalogue_fields.contains(name)) {
      in.skip_value();
    } else if (const auto physics = unmodelled.find(name); physics != unmodelled.end()) {
      if (in.number(name) != 0) left_out.push_back(fmt::format("{} ({})", physics->second, name));
    } else {
      throw InputError(card.place,
                       fmt::format("a junction diode has no parameter {}{}", quote(name),
                                   suggest(name, keys_of(diode_fields), "It has")));
    }
  }
  if (model.depletion_limit >= 1) throw in.error("fc must be below 1");
  if (!left_out.empty()) in.warn(fmt::format("{} runs without {}", card.words[1], join(left_out)));
  return model;
}

SwitchModel read_switch_model(const Card& card, Instance& scope, const Place& user) {
  CardReader in(card, scope, ".model NAME SW(VT=0 VH=0 RON=1 ROFF=1e12)");
  expect_type(in, card, user, "sw");
  SwitchModel model;
  while (!in.done()) {
    if (in.take("vt")) {
      model.threshold = in.number("vt");
    } else if (in.take("vh")) {
      model.hysteresis = in.non_negative("vh");
    } else if (in.take("ron")) {
      model.on_resistance = in.positive("ron");
    } else if (in.take("roff")) {
      model.off_resistance = in.positive("roff");
    } else {
      in.finish();
    }
  }
  return model;
}

double read_temperature(CardReader& in) {
  const double kelvin = zero_celsius + in.number("the temperature");
  if (kelvin < 20 || kelvin > 1000)
    throw in.error("the temperature must be in Celsius, from -253 to 726");
  return kelvin;
}

}  // namespace fluxlink::circuit
