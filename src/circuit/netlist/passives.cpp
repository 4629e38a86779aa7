// R, L and C, with their models, their drift with temperature, and LTspice's parasitics.

#include <cmath>

#include "circuit/netlist/element_card.hpp"
#include "circuit/netlist/models.hpp"
#include "core/text.hpp"

namespace fluxlink::circuit {
namespace {

/// Holds a start value while the operating point is found, in ohms or siemens.
constexpr double holding = 1e6;

struct Passive {
  std::optional<Formula> value;
  bool is_stored_amount = false;  ///< the value is a charge or a flux
  double factor = 1;
  std::array<std::optional<double>, 2> drift;  ///< per kelvin, and per its square
  double percent_a_kelvin = 0;
  double temperature;
  double nominal_temperature;
  std::optional<double> initial;
  std::optional<double> series_resistance;
  double series_inductance = 0;
  double parallel_resistance = 0;
  double parallel_capacitance = 0;
};

/// PSpice's types give a factor, and ngspice's a value for an element that has none.
void read_passive_model(const Instance::Model& found, const ElementCard& card, Passive& passive) {
  const std::string letter(1, card.letter);
  const std::string word = card.letter == 'r' ? "res" : card.letter == 'c' ? "cap" : "ind";
  ModelSettings model(found, card.in.place(), {letter, word});
  const std::optional<double> given = model.find({letter.c_str(), word.c_str()});
  if (!passive.value && given) {
    passive.value = *given;
  } else if (given && model.type() == word && given != 1) {
    passive.factor *= *given;
    model.card().warn_of_difference(
        "a value in a model",
        "it is a factor, as in PSpice, where ngspice lets the element's count");
  }
  if (!passive.value) throw OnlyInNgspice{"an element whose value follows from its dimensions"};
  if (!passive.drift[0]) passive.drift[0] = model.find({"tc1", "tc1r"});
  if (!passive.drift[1]) passive.drift[1] = model.find({"tc2", "tc2r"});
  model.find({"tc1", "tc2"});
  passive.percent_a_kelvin = model.number({"tce"}, 0);
  passive.temperature = model.device_temperature();
  passive.nominal_temperature = model.nominal_temperature();
  if (model.number({"vc1", "il1"}, 0) != 0 || model.number({"vc2", "il2"}, 0) != 0) {
    throw model.card().unsupported("a coefficient of voltage or current",
                                   "give the element its Q= or Flux= as an expression");
  }
  model.warn_of_the_rest();
}

bool read_parasitic(CardReader& in, Passive& passive) {
  if (in.take("ic")) {
    passive.initial = in.number("the initial value");
  } else if (in.take("rser")) {
    passive.series_resistance = in.non_negative("Rser");
  } else if (in.take("lser")) {
    passive.series_inductance = in.non_negative("Lser");
  } else if (in.take("rpar")) {
    passive.parallel_resistance = in.non_negative("Rpar");
  } else if (in.take("cpar")) {
    passive.parallel_capacitance = in.non_negative("Cpar");
  } else {
    return false;
  }
  return true;
}

bool read_drift(CardReader& in, Passive& passive) {
  if (in.take("tc") || in.take("tc1")) {
    passive.drift[0] = in.number("tc1");
    if (in.at_number()) passive.drift[1] = in.number("tc2");
  } else if (in.take("tc2")) {
    passive.drift[1] = in.number("tc2");
  } else {
    return false;
  }
  return true;
}

/// Ratings, and what only another analysis uses.
bool skip_catalogue_field(CardReader& in) {
  static const std::set<std::string> fields = {"tol", "pwr", "v",    "irms",  "ipk",      "mfg",
                                               "pn",  "ac",  "type", "noisy", "noiseless"};
  if (!fields.contains(in.peek())) return false;
  in.setting();
  in.skip_value();
  return true;
}

void read_value(ElementCard& card, Passive& passive, std::string_view what) {
  CardReader& in = card.in;
  passive.is_stored_amount = card.letter != 'r' && in.take(card.letter == 'c' ? "q" : "flux");
  if (passive.is_stored_amount || (in.at_setting() && in.take(std::string(1, card.letter)))) {
    passive.value = in.expression([&](const std::string& name) -> std::optional<Formula> {
      if (name != "x" || !passive.is_stored_amount) return std::nullopt;
      return card.letter == 'c' ? card.own_voltage() : card.own_current() / card.copies;
    });
    return;
  }
  if (card.letter == 'r') in.take("r");
  passive.value = in.value(what);
}

Passive read_card(ElementCard& card) {
  CardReader& in = card.in;
  const std::string_view what = card.letter == 'r' ? "the resistance" : "the value";
  Passive passive{.temperature = in.scope().reading().conditions.temperature,
                  .nominal_temperature = in.scope().reading().nominal_temperature};
  std::optional<Instance::Model> model;
  OwnTemperature own;
  while (!in.done()) {
    const std::string next = in.peek();
    const bool may_be_model =
        !model && !in.at_setting() && (passive.value || !in.scope().has_parameter(next));
    if (may_be_model && (model = in.scope().find_model(next))) {
      in.word("the model");
    } else if (in.at_setting() && (next == "w" || (next == "l" && card.letter != 'l'))) {
      throw OnlyInNgspice{"an element whose value follows from its dimensions"};
    } else if (next == "hc" || next == "bs" || next == "br") {
      throw in.unsupported("a core with hysteresis", "give its Flux= as an expression in x");
    } else if (in.take("scale")) {
      passive.factor *= in.number("scale");
    } else if (!own.read(in) && !card.read_copies() && !read_drift(in, passive) &&
               !(card.letter != 'r' && read_parasitic(in, passive)) &&
               !(passive.value && skip_catalogue_field(in))) {
      if (passive.value) in.finish();
      if (in.words_left() > 1 && !in.at_setting() && !in.at_number() &&
          !in.scope().has_parameter(next) && next != "r") {
        in.scope().model(in.word("the model"), in.place());
      }
      read_value(card, passive, what);
    }
  }
  if (model) read_passive_model(*model, card, passive);
  if (!passive.value) in.word(what);
  const double rise = own.given(passive.temperature) - passive.nominal_temperature;
  passive.factor *=
      passive.percent_a_kelvin != 0
          ? std::pow(1.01, passive.percent_a_kelvin * rise)
          : 1 + rise * (passive.drift[0].value_or(0) + rise * passive.drift[1].value_or(0));
  return passive;
}

/// LTspice starts from ic= with an operating point too.
bool holds_initial_value(const ElementCard& card, const Passive& passive) {
  if (!passive.initial || (card.netlist.analysis && card.netlist.analysis->from_initial_values))
    return false;
  if (card.in.from_ltspice()) {
    card.in.warn_of_difference("ic= without uic", "it counts, as in LTspice, and not in ngspice");
    return true;
  }
  card.in.warn(
      "ic has no effect without uic on the .tran line, as in ngspice, though it has in PSpice; a "
      ".ic line sets node voltages and inductors' currents in any run");
  return false;
}

void add_storage(ElementCard& card, const Passive& passive, const Formula& value) {
  const bool capacitor = card.letter == 'c';
  const double copies = card.copies;
  if (passive.parallel_capacitance > 0)
    card.add_in_parallel("Cpar", part::Capacitor{passive.parallel_capacitance * copies});
  if (passive.parallel_resistance > 0)
    card.add_in_parallel("Rpar", part::Resistor{passive.parallel_resistance / copies});
  if (passive.series_inductance > 0)
    card.add_in_series("Lser", part::Inductor{passive.series_inductance / copies});
  const double resistance = passive.series_resistance.value_or(0) / copies;
  const bool plain = value.constant() && !passive.is_stored_amount;
  if (resistance > 0 && (capacitor || !plain))
    card.add_in_series("Rser", part::Resistor{resistance});
  if (holds_initial_value(card, passive)) {
    if (capacitor) {
      card.add_in_parallel("ic",
                           held_at_rest(Quantity::current, card.own_voltage(), *passive.initial));
    } else {
      card.add_in_series(
          "ic", held_at_rest(Quantity::voltage, card.own_current(), *passive.initial * copies));
    }
  }
  if (plain && capacitor)
    return card.add(part::Capacitor{*value.constant() * copies, passive.initial});
  if (plain) {
    const std::optional<double> initial =
        passive.initial ? std::optional(*passive.initial * copies) : std::nullopt;
    const bool by_default = !passive.series_resistance && card.in.from_ltspice();
    return card.add(part::Inductor{*value.constant() / copies, initial, resistance, by_default});
  }
  if (passive.initial && card.netlist.analysis && card.netlist.analysis->from_initial_values)
    throw card.in.unsupported("ic= with uic on a value that varies", "leave out uic");
  Reading& reading = card.in.scope().reading();
  const Formula state = capacitor ? card.own_voltage() : card.own_current() / copies;
  const Formula rate = passive.is_stored_amount ? reading.add_calculus(value, {})
                                                : value * reading.add_calculus(state, {});
  card.add(capacitor ? part::Behavioural{Quantity::current, copies * rate}
                     : part::Behavioural{Quantity::voltage, rate});
}

}  // namespace

part::Behavioural held_at_rest(Quantity gives, const Formula& state, double value) {
  return {gives, choice(exceeds(Formula::time(), 0), 0, holding * (state - value))};
}

void read_passive(ElementCard card) {
  const Passive passive = read_card(card);
  const Formula value = *passive.value * passive.factor;
  if (!std::isfinite(value.constant().value_or(0))) throw card.in.error("the value is not finite");
  if (card.letter != 'r') {
    if (value.constant().value_or(0) < 0)
      card.in.warn("the value is negative, so it gives out energy");
    return add_storage(card, passive, value);
  }
  if (value.constant()) return card.add(part::Resistor{*value.constant() / card.copies});
  // As a voltage, so that the resistance may pass through 0.
  card.add(part::Behavioural{Quantity::voltage, value * card.own_current() / card.copies, true});
}

}  // namespace fluxlink::circuit
