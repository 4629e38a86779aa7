#pragma once

#include <functional>
#include <span>

#include "fe/domain/domain.hpp"
#include "fluxlink/field_model.hpp"

namespace fluxlink::fe {

/// Where the rotor stands in one solve. Angles at which the two sides meet alike have one station.
struct Station {
  double angle = 0;

  auto operator<=>(const Station&) const = default;  // NOLINT(modernize-use-nullptr): its own 0
};

/// A solve that serves some angle.
struct Stop {
  Station station;
  double angle;   ///< of the station, near the one that it serves
  double weight;  ///< of its field there; 0 if it gives only a difference
};

/// How the rotor joins the stator as it turns. Its pitch is the width of an element along the way.
class SlidingInterface {
 public:
  /// Of those that have a weight.
  static constexpr int most_stops = 2;
  virtual ~SlidingInterface() = default;

  /// Those that have a weight, in order.
  [[nodiscard]] virtual std::vector<Stop> stops(double angle) const = 0;
  /// The machine at an angle, from at most most_solves() with these currents, made in order.
  [[nodiscard]] virtual Linearization linearize(
      double angle, std::span<const double> currents,
      const std::function<Linearization(const Stop&)>& solve) const = 0;
  [[nodiscard]] virtual std::size_t most_solves() const = 0;
  virtual void describe(MachineInfo& info) const = 0;

  /// In pitches, going forwards.
  [[nodiscard]] virtual double way(Station from, Station to) const = 0;
  [[nodiscard]] virtual Station moved(Station from, double pitches) const = 0;

  /// The first station at which the faces are joined as at this one, so that its matrices serve.
  [[nodiscard]] virtual Station joined_at(Station station) const = 0;
  /// The rotor's faces that are joined node by node, each with the stator's face that it meets.
  [[nodiscard]] virtual std::vector<FaceImage> joined_faces(Station station) const = 0;
  /// Each of those faces with the next that it meets, and so in the end with all of them.
  [[nodiscard]] virtual const std::vector<FaceImage>& next_faces() const = 0;
};

}  // namespace fluxlink::fe
