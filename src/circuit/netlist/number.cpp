#include "circuit/netlist/number.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace fluxlink::circuit {
namespace {

constexpr std::pair<std::string_view, double> suffixes[] = {
    {"meg", 1e6}, {"mil", 25.4e-6}, {"t", 1e12}, {"g", 1e9},       {"k", 1e3},
    {"m", 1e-3},  {"u", 1e-6},      {"n", 1e-9}, {"\u00B5", 1e-6}, {"\u03BC", 1e-6},
    {"p", 1e-12}, {"f", 1e-15},     {"r", 1}};

struct Number {
  double value;
  std::string_view mantissa;
  std::string_view letters;  ///< that follow it
  bool suffix_as_point = false;
};

std::optional<Number> read(std::string_view word) {
  if (word.starts_with('+')) word.remove_prefix(1);
  double value = 0;
  const auto [end, failure] = std::from_chars(word.begin(), word.end(), value);
  if (failure != std::errc()) return std::nullopt;
  Number reading{value, {word.begin(), end}, {end, word.end()}};
  const std::string rest = lower(reading.letters);
  const auto* suffix = std::ranges::find_if(
      suffixes, [&](const auto& entry) { return rest.starts_with(entry.first); });
  const char* unit = end;
  if (suffix != std::end(suffixes)) {
    const char* decimals = end + suffix->first.size();
    unit = std::find_if_not(decimals, word.end(), is_digit);
    reading.suffix_as_point = unit != decimals;
    if (reading.suffix_as_point) {
      const std::optional<double> whole =
          parse_number(std::string(reading.mantissa) + "." + std::string(decimals, unit));
      if (!whole) return std::nullopt;
      reading.value = *whole;
    }
    reading.value *= suffix->second;
  }
  if (!std::all_of(unit, word.end(), is_letter) || !std::isfinite(reading.value))
    return std::nullopt;
  return reading;
}

}  // namespace

std::optional<double> parse_spice_number(std::string_view word) {
  const std::optional<Number> reading = read(word);
  return reading ? std::optional(reading->value) : std::nullopt;
}

std::size_t number_length(std::string_view text) {
  double ignored = 0;
  const char* end = std::from_chars(text.begin(), text.end(), ignored).ptr;
  const auto goes_on = [](char byte) { return is_letter(byte) || is_digit(byte); };
  return std::max<std::size_t>(std::find_if_not(end, text.end(), goes_on) - text.begin(), 1);
}

std::optional<std::string> doubt_about_number(std::string_view word) {
  const std::optional<Number> reading = read(word);
  if (!reading) return std::nullopt;
  const std::string_view letters = reading->letters;
  std::string_view why;
  if (letters.starts_with('M') && !lower(letters).starts_with("meg") &&
      !lower(letters).starts_with("mil")) {
    why = "in SPICE, M is milli; write MEG for mega, or m if milli is meant";
  } else if (letters == "F") {
    why = "in SPICE, F is femto; leave it out for farads";
  } else if (reading->suffix_as_point) {
    why = "simulators differ, and this is LTspice's reading; ngspice drops the last digits";
  } else {
    return std::nullopt;
  }
  return fmt::format("{} is {:g}: {}", word, reading->value, why);
}

}  // namespace fluxlink::circuit
