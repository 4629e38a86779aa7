#include "models/temperature.hpp"

#include <cmath>

namespace fluxlink::io {
namespace {

std::optional<double> read_celsius(Table& table, std::string_view key) {
  if (!table.has(key)) return std::nullopt;
  const double celsius = table.number(key);
  if (celsius < -273.15 || celsius > 1000)
    throw table.error(key, "must be from -273.15 to 1000; it is in degrees Celsius");
  return celsius;
}

}  // namespace

Warming::Warming(Table& table, std::optional<double> usual)
    : table_(table), reference_(read_celsius(table, "reference_temperature").value_or(20)) {
  const std::optional<double> own = read_celsius(table, "temperature");
  if (const std::optional<double> celsius = own ? own : usual) kelvin_ = *celsius - reference_;
}

double Warming::factor(const std::string& key, const std::string& hint,
                       std::optional<double> fallback) const {
  if (!table_.has(key) && kelvin_ == 0) return 1;
  if (!table_.has(key) && !fallback)
    throw table_.error(key, "is needed for a temperature; give it in 1/K, such as " + hint);
  // The fallback is not written back, as it follows the reference.
  const double coefficient =
      table_.has(key) ? table_.number(key) : *fallback / (1 + *fallback * (reference_ - 20));
  if (std::abs(coefficient) > 0.015) {
    throw table_.error(
        key, "is more than any material has; give it in 1/K and not in %/K, such as " + hint);
  }
  const double factor = 1 + coefficient * kelvin_;
  if (factor < 0.05) {
    throw table_.error(key,
                       "leaves next to nothing at this temperature; give the value there, and "
                       "that temperature as reference_temperature");
  }
  return factor;
}

double Warming::of_resistance() const {
  constexpr double copper = 0.00393;
  return factor("resistance_coefficient", "0.00403 for aluminium", copper);
}

Temperatures read_temperatures(Table& root) {
  if (!root.has("temperature")) return {};
  Table table = root.table("temperature").allow({"windings", "magnets", "conductors"});
  return {read_celsius(table, "windings"), read_celsius(table, "magnets"),
          read_celsius(table, "conductors")};
}

}  // namespace fluxlink::io
