#include "circuit/netlist/waveforms.hpp"

#include <fmt/core.h>

#include "core/constants.hpp"

namespace fluxlink::circuit {
namespace {

double optional_number(CardReader& card, std::string_view what) {
  return card.at_number() ? card.number(what) : 0;
}

double optional_duration(CardReader& card, std::string_view what) {
  return card.at_number() ? card.non_negative(what) : 0;
}

Sine read_sine(CardReader& card) {
  return {.offset = card.number("the offset"),
          .amplitude = card.number("the amplitude"),
          .frequency = card.positive("the frequency"),
          .delay = optional_number(card, "the delay"),
          .damping = optional_number(card, "the damping"),
          .phase = optional_number(card, "the phase") * degree};
}

Polyline read_pulse(CardReader& card, double default_edge) {
  const double low = card.number("the first level");
  const double high = card.number("the second level");
  const double delay = optional_number(card, "the delay");
  const auto edge = [&](std::string_view what) {
    const double given = optional_duration(card, what);
    return given > 0 ? given : default_edge;
  };
  const double rise = edge("the rise time");
  const double fall = edge("the fall time");
  const double width = optional_duration(card, "the width");
  const double period = optional_duration(card, "the period");
  // As in SPICE, a width of 0 is one that was left out: the pulse never falls.
  if (width == 0) {
    if (period > 0) {
      throw card.error(
          "a width of 0 means that the pulse never falls; for a triangle give a tiny one");
    }
    return {{delay, delay + rise}, {low, high}};
  }
  if (period > 0 && rise + width + fall > 1.001 * period) {
    card.warn("the pulse is longer than its period, so its end is cut off");
  }
  return {{delay, delay + rise, delay + rise + width, delay + rise + width + fall},
          {low, high, high, low},
          period};
}

Polyline read_points(CardReader& card) {
  Polyline line;
  do {
    const double time = card.number("a time");
    if (!line.times.empty() && time <= line.times.back()) {
      throw card.error(
          fmt::format("the times must rise, but {:g} follows {:g}", time, line.times.back()));
    }
    line.times.push_back(time);
    line.values.push_back(card.number("the value after the last time"));
  } while (card.at_number());
  return line;
}

}  // namespace

Waveform read_waveform(CardReader& card, double default_edge) {
  // A transient's first point comes from the function of time, if there is one, not the DC value.
  std::optional<Waveform> function;
  std::optional<double> level;
  if (card.at_number()) level = card.number("the value");
  while (!card.done()) {
    if (!level && card.take("dc")) {
      level = card.number("the value");
    } else if (card.take("ac")) {
      optional_number(card, "the magnitude");
      optional_number(card, "the phase");
    } else if (!function && (card.take("sin") || card.take("sine"))) {
      function = read_sine(card);
    } else if (!function && card.take("pulse")) {
      function = read_pulse(card, default_edge);
    } else if (!function && card.take("pwl")) {
      function = read_points(card);
    } else {
      card.finish();
    }
  }
  if (!function && !level) card.warn("it has no value, so it is 0");
  return function.value_or(level.value_or(0));
}

}  // namespace fluxlink::circuit
