#pragma once

#include "config/table.hpp"

namespace fluxlink::io {

/// How much warmer a part is than its data are given for.
class Warming {
 public:
  /// From the table's `temperature`, or else from `usual`, and its `reference_temperature`.
  Warming(Table& table, std::optional<double> usual);

  /// What a property is multiplied by, whose coefficient in 1/K is at `key`. That is required
  /// unless there is a `fallback`, which is for 20 degrees. The error for a missing one ends with
  /// `hint`.
  [[nodiscard]] double factor(const std::string& key, const std::string& hint,
                              std::optional<double> fallback = {}) const;
  /// Of a copper winding's resistance, unless the table says otherwise.
  [[nodiscard]] double of_resistance() const;

 private:
  Table& table_;
  double kelvin_ = 0;
  double reference_ = 20;
};

/// The [temperature] table, in degrees Celsius: of all parts of a kind that have none of their own.
struct Temperatures {
  std::optional<double> windings;
  std::optional<double> magnets;
  std::optional<double> conductors;
};
Temperatures read_temperatures(Table& root);

}  // namespace fluxlink::io
