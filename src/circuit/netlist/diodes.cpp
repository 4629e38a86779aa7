// D: SPICE's junction, and LTspice's ideal diode of straight lines.

#include <algorithm>
#include <cmath>

#include "circuit/netlist/element_card.hpp"
#include "circuit/netlist/models.hpp"
#include "core/text.hpp"

namespace fluxlink::circuit {
namespace {

/// A factor of 1 + linear dT + square dT^2.
struct Drift {
  double linear = 0;
  double square = 0;

  [[nodiscard]] double at(double rise) const { return 1 + rise * (linear + rise * square); }
};

struct JunctionCard {
  DiodeModel nominal;
  double device_temperature;
  double area;
  double band_gap;
  double saturation_exponent;
  Drift resistance;
  Drift breakdown;
  Drift knee;
  Drift transit;
  Drift grading;
  double breakdown_fall;  ///< V/K
};

/// One direction of the ideal diode.
struct Conduction {
  double onset = INFINITY;
  double resistance;
  double rounding;  ///< of its corner, in volts
  double limit;     ///< of its current
};

struct IdealCard {
  double off_resistance;
  Conduction forward;
  Conduction reverse;
  double capacitance;
};

IdealCard read_ideal(ModelSettings& model) {
  const double on = model.positive({"ron"}, 1);
  const double leakage = model.card().scope().reading().conditions.leakage;
  return {model.positive({"roff"}, 1 / leakage),
          {model.number({"vfwd"}, 0), on, model.non_negative({"epsilon"}, 0),
           model.positive({"ilimit"}, INFINITY)},
          {std::abs(model.number({"vrev"}, INFINITY)), model.positive({"rrev"}, on),
           model.non_negative({"revepsilon"}, 0), model.positive({"revilimit"}, INFINITY)},
          model.non_negative({"cjo", "cj0"}, 0)};
}

/// What flows beside the current of the off resistance.
Formula current_past(const Conduction& way, const Formula& voltage, double off_resistance) {
  if (std::isinf(way.onset)) return 0;
  Formula excess = larger(voltage - (way.onset + way.rounding), 0);
  if (way.rounding > 0) {
    const Formula within = clamped(voltage - way.onset, 0, way.rounding);
    excess = excess + within * within / (2 * way.rounding);
  }
  const Formula current = (1 / way.resistance - 1 / off_resistance) * excess;
  return std::isinf(way.limit) ? current : way.limit * Formula::call("tanh", current / way.limit);
}

void refuse_other_physics(ModelSettings& model) {
  // Xyce calls PSpice's diode level 2.
  if (model.number({"level"}, 1) > 2) throw OnlyInNgspice{"a diode of level 3"};
  if (model.number({"pj"}, 0) != 0) throw OnlyInNgspice{"a diode with a sidewall"};
  if (model.number({"jtun"}, 0) != 0) throw OnlyInNgspice{"a diode with a tunnel current"};
  if (model.number({"tlevc"}, 0) != 0) throw OnlyInNgspice{"a diode with TLEVC"};
  // These act only with one of those, or with a thermal node.
  model.find({"jsw",    "isw", "cjsw", "cjp", "php", "mjsw", "ns",  "fcs",  "jtunsw", "ntun",
              "xtitun", "keg", "cta",  "ctc", "ctp", "tpb",  "tvj", "tphp", "rth0",   "cth0"});
}

DiodeModel read_nominal(ModelSettings& model) {
  const DiodeModel usual;
  DiodeModel diode{.saturation_current = model.non_negative({"is", "js"}, usual.saturation_current),
                   .emission_coefficient = model.positive({"n"}, usual.emission_coefficient),
                   .recombination_current = model.non_negative({"isr"}, 0),
                   .recombination_emission = model.non_negative({"nr"}, 0),
                   .forward_knee = model.non_negative({"ikf", "ik"}, 0),
                   .reverse_knee = model.non_negative({"ikr"}, 0),
                   .series_resistance = model.non_negative({"rs"}, 0),
                   .junction_capacitance = model.non_negative({"cjo", "cj0", "cj"}, 0),
                   .junction_potential = model.positive({"vj", "pb"}, usual.junction_potential),
                   .grading = model.non_negative({"m", "mj"}, usual.grading),
                   .depletion_limit = model.non_negative({"fc"}, usual.depletion_limit),
                   .transit_time = model.non_negative({"tt"}, 0),
                   .breakdown_voltage = model.non_negative({"bv"}, 0),
                   .breakdown_current = model.non_negative({"ibv", "ib"}, usual.breakdown_current),
                   .breakdown_emission = model.non_negative({"nbv"}, 0),
                   .soft_breakdown_current = model.non_negative({"ibvl"}, 0),
                   .soft_breakdown_emission = model.non_negative({"nbvl"}, 0),
                   .temperature = model.nominal_temperature()};
  const CardReader& card = model.card();
  if (diode.recombination_emission == 0) {
    diode.recombination_emission = usual.recombination_emission;
    if (diode.recombination_current > 0)
      card.warn_of_difference("ISR without NR", "NR is 2, as in PSpice, where ngspice 39 takes 1");
  }
  if (diode.soft_breakdown_emission == 0)
    diode.soft_breakdown_emission = usual.soft_breakdown_emission;
  if (diode.saturation_current < 1e-28)
    card.warn_of_difference("an IS below 1e-28", "it counts as given, where ngspice takes 1e-28");
  if (diode.forward_knee > 0 && diode.forward_knee < 1e-28) {
    card.warn("an IKF below 1e-28 is left out, as in ngspice");
    diode.forward_knee = 0;
  }
  if (diode.depletion_limit > 0.95) {
    card.warn("FC is cut to 0.95");
    diode.depletion_limit = 0.95;
  }
  if (diode.junction_capacitance > 0 && diode.depletion_limit * diode.junction_potential > 1)
    card.warn_of_difference("a VJ above 1 / FC", "it is cut to that, as in ngspice");
  return diode;
}

JunctionCard read_junction(ModelSettings& model) {
  refuse_other_physics(model);
  const auto drift = [&](std::initializer_list<const char*> linear, const char* square) {
    return Drift{model.number(linear, 0), model.number({square}, 0)};
  };
  JunctionCard card{.nominal = read_nominal(model),
                    .device_temperature = model.device_temperature(),
                    .area = model.positive({"area"}, 1),
                    .band_gap = model.number({"eg"}, 1.11),
                    .saturation_exponent = model.number({"xti"}, 3),
                    .resistance = drift({"trs", "trs1"}, "trs2"),
                    .breakdown = drift({"tbv1"}, "tbv2"),
                    .knee = {model.number({"tikf"}, 0)},
                    .transit = drift({"ttt1"}, "ttt2"),
                    .grading = drift({"tm1"}, "tm2"),
                    .breakdown_fall = model.number({"tcv"}, 0)};
  if (model.number({"tlev"}, 0) != 0) card.breakdown_fall *= card.nominal.breakdown_voltage;
  return card;
}

/// By SPICE's formulas for silicon.
void move_depletion_layer(DiodeModel& model, double temperature) {
  const double nominal = model.temperature;
  // The junction potential is this, plus a constant times the temperature.
  const auto intrinsic = [](double kelvin) {
    return 1.16 - 7.02e-4 * kelvin * kelvin / (kelvin + 1108) -
           3 * volts_per_kelvin * kelvin * std::log(kelvin / room_temperature);
  };
  const double given = model.junction_potential;
  const auto potential = [&](double kelvin) {
    return std::max(0.05 * given,
                    intrinsic(kelvin) + (given - intrinsic(nominal)) * kelvin / nominal);
  };
  const auto growth = [&](double kelvin) {
    return 1 + model.grading * (4e-4 * (kelvin - room_temperature) + 1 -
                                potential(kelvin) / potential(room_temperature));
  };
  model.junction_potential = std::min(potential(temperature), 1 / model.depletion_limit);
  model.junction_capacitance *= std::max(0.0, growth(temperature) / growth(nominal));
}

/// As in ngspice, IBV goes with the number of copies but not with the area.
DiodeModel junction_at(const JunctionCard& card, double temperature, double area, double copies) {
  DiodeModel model = card.nominal;
  const double rise = temperature - model.temperature;
  const double ratio = temperature / model.temperature;
  const double growth = (ratio - 1) * card.band_gap / (volts_per_kelvin * temperature) +
                        card.saturation_exponent * std::log(ratio);
  const double size = area * copies;
  const auto factor = [&](const Drift& drift) { return std::max(drift.at(rise), 1e-3); };
  model.saturation_current = std::max(
      size * model.saturation_current * std::exp(growth / model.emission_coefficient), 1e-200);
  model.recombination_current *= size * std::exp(growth / model.recombination_emission);
  model.forward_knee *= size * factor(card.knee);
  model.reverse_knee *= size;
  model.series_resistance *= factor(card.resistance) / size;
  model.transit_time *= factor(card.transit);
  model.grading = std::min(model.grading * factor(card.grading), 0.9);
  if (model.breakdown_voltage > 0) {
    model.breakdown_voltage = std::max(
        model.breakdown_voltage * factor(card.breakdown) - card.breakdown_fall * rise, 1e-3);
  }
  model.breakdown_current *= copies;
  model.soft_breakdown_current *= copies;
  model.junction_capacitance *= size;
  move_depletion_layer(model, temperature);
  model.temperature = temperature;
  return model;
}

using DiodeCard = std::variant<JunctionCard, IdealCard>;

DiodeCard read_model(const Instance::Model& found, const Place& user) {
  if (lower(found.card->words[2]) == "numd") throw OnlyInNgspice{"a numerical diode"};
  ModelSettings model(found, user, {"d"});
  const bool ideal = model.find({"ron", "roff", "vfwd", "vrev", "rrev"}).has_value();
  DiodeCard card = ideal ? DiodeCard(read_ideal(model)) : DiodeCard(read_junction(model));
  model.warn_of_the_rest();
  return card;
}

}  // namespace

struct DiodeReader::Models : std::map<const Instance*, std::map<const Card*, DiodeCard>> {};

DiodeReader::DiodeReader() : models_(std::make_unique<Models>()) {}

DiodeReader::~DiodeReader() = default;

void DiodeReader::forget_models_of(const Instance& scope) {
  models_->erase(&scope);
}

void DiodeReader::read(ElementCard card) {
  CardReader& in = card.in;
  const std::string name = in.word("the model");
  std::optional<Instance::Model> found = in.scope().find_model(name);
  if (!found && !in.done() && in.scope().find_model(in.peek()))
    throw OnlyInNgspice{"a diode with a thermal node"};
  if (!found) found = in.scope().model(name, in.place());
  auto& known = (*models_)[found->owner];
  if (!known.contains(found->card)) known.emplace(found->card, read_model(*found, in.place()));
  const DiodeCard& model = known.at(found->card);

  std::optional<double> area;
  std::optional<double> initial;
  OwnTemperature own;
  while (!in.done()) {
    if ((!area && in.at_number()) || in.take("area")) {
      area = area.value_or(1) * in.positive("the area");
    } else if (in.take("ic")) {
      initial = in.number("the initial value");
    } else if (in.peek() == "pj" || in.peek() == "w" || in.peek() == "l") {
      throw OnlyInNgspice{"a diode with a sidewall"};
    } else if (!own.read(in) && !card.read_copies() && !in.take("off")) {
      in.finish();
    }
  }
  if (const auto* junction = std::get_if<JunctionCard>(&model)) {
    const DiodeModel own_model = junction_at(*junction, own.given(junction->device_temperature),
                                             area.value_or(junction->area), card.copies);
    if (!std::isfinite(own_model.saturation_current + own_model.recombination_current))
      throw in.error("at this temperature its model gives no finite current");
    return card.add(part::Diode{own_model, initial});
  }
  const auto& ideal = std::get<IdealCard>(model);
  const double size = area.value_or(1) * card.copies;
  const Formula voltage = card.own_voltage();
  if (ideal.capacitance > 0) card.add_in_parallel("Cjo", part::Capacitor{size * ideal.capacitance});
  card.add(part::Behavioural{Quantity::current,
                             size * (voltage / ideal.off_resistance +
                                     current_past(ideal.forward, voltage, ideal.off_resistance) -
                                     current_past(ideal.reverse, -voltage, ideal.off_resistance))});
}

}  // namespace fluxlink::circuit
