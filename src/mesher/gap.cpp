#include "mesher/gap.hpp"

#include <algorithm>

namespace fluxlink::mesher {
namespace {

/// One straight piece of a profile, and what lies on its left.
struct Piece {
  Piece(const Profile& profile, std::size_t k)
      : box(Rectangle(profile[k]).extend(profile[k + 1])),
        along(box.sizes().x() > box.sizes().y() ? 0 : 1),
        across(1 - along) {
    const Vec2 direction = (profile[k + 1] - profile[k]).normalized();
    left = Vec2(-direction.y(), direction.x());
  }

  /// Infinite if it does not lie beside the piece, on its left.
  [[nodiscard]] double distance_to(const Rectangle& other, double tolerance) const {
    if (other.min()[along] > box.max()[along] - tolerance ||
        other.max()[along] < box.min()[along] + tolerance)
      return INFINITY;
    const double distance = left[across] > 0 ? other.min()[across] - box.max()[across]
                                             : box.min()[across] - other.max()[across];
    return distance > 0 ? distance : INFINITY;
  }

  [[nodiscard]] double distance_to(const Footprints& parts, double tolerance) const {
    double nearest = INFINITY;
    for (const Footprint& part : parts)
      nearest = std::min(nearest, distance_to(part.box, tolerance));
    return nearest;
  }

  /// The rectangle around the parts within this distance.
  [[nodiscard]] Rectangle within(double distance, const Footprints& parts, double tolerance) const {
    Rectangle near;
    for (const Footprint& part : parts) {
      if (distance_to(part.box, tolerance) <= distance) near.extend(part.box);
    }
    return near;
  }

  Rectangle box;
  int along;
  int across;
  Vec2 left;
};

/// How far from the piece its seat lies.
double thickness_at(const Piece& piece, const Footprints& parts, const Rectangle& air,
                    double thickest, bool touch, double tolerance) {
  const double to_edge = piece.left[piece.across] > 0
                             ? air.max()[piece.across] - piece.box.max()[piece.across]
                             : piece.box.min()[piece.across] - air.min()[piece.across];
  const double room = std::min(to_edge, piece.distance_to(parts, tolerance));
  for (const Footprint& part : parts) {
    const double distance = piece.distance_to(part.box, tolerance);
    const bool of_revolution = part.box.sizes()[piece.across] < tolerance && part.box.max().x() > 0;
    if (touch && of_revolution && distance < room + tolerance && distance <= thickest)
      return distance;
  }
  return std::min(room, thickest) / 5;
}

/// A coil by its path is air to the mesh.
Footprints without_wires(Footprints parts) {
  std::erase_if(parts, [](const Footprint& part) { return part.solid == nullptr; });
  return parts;
}

bool runs_alike(const Band& band, double tolerance) {
  for (std::size_t k = 0; k + 1 < band.seat.size(); ++k) {
    const Vec2 direction = (band.sliding[k + 1] - band.sliding[k]).normalized();
    if (direction.dot(band.seat[k + 1] - band.seat[k]) < 10 * tolerance) return false;
  }
  return true;
}

}  // namespace

Band lay_band(const Profile& sliding, const Footprints& parts, const Rectangle& air,
              double thickest, bool touch, double tolerance) {
  Band band{sliding, sliding};
  // Around a corner the seat may be the longer, so the second round looks along it too.
  for (int round = 0; round < 2; ++round) {
    Profile seat = sliding;
    for (std::size_t k = 0; k + 1 < sliding.size(); ++k) {
      Piece piece(sliding, k);
      for (Vec2 end : {band.seat[k], band.seat[k + 1]}) {
        end[piece.across] = sliding[k][piece.across];
        piece.box.extend(end);
      }
      const Vec2 shift =
          thickness_at(piece, without_wires(parts), air, thickest, touch, tolerance) * piece.left;
      seat[k] += shift;
      seat[k + 1] += shift;
    }
    band.seat = seat;
  }
  if (runs_alike(band, tolerance) || thickest < tolerance) return band;
  return lay_band(sliding, parts, air, thickest / 2, touch, tolerance);
}

std::vector<Gap> find_gaps(const Band& rotor_band, const Footprints& rotor, const Band& stator_band,
                           const Footprints& stator, double tolerance) {
  std::vector<Gap> gaps;
  const std::size_t pieces = rotor_band.sliding.size() - 1;
  for (std::size_t k = 0; k < pieces; ++k) {
    const std::size_t reversed = pieces - 1 - k;
    const Piece inner(rotor_band.sliding, k);
    const Piece outer(stator_band.sliding, reversed);
    const double to_rotor = inner.distance_to(rotor, tolerance);
    const double to_stator = outer.distance_to(stator, tolerance);
    Gap gap{inner.box, to_rotor + to_stator};
    if (!std::isfinite(gap.width)) continue;
    const Rectangle facing =
        inner.within(to_rotor + gap.width, rotor, tolerance)
            .intersection(outer.within(to_stator + gap.width, stator, tolerance));
    const int along = inner.along;
    const auto held = [&](double at) {
      return std::clamp(at, inner.box.min()[along], inner.box.max()[along]);
    };
    gap.where.min()[along] = held(std::min(facing.min()[along], facing.max()[along]));
    gap.where.max()[along] = held(std::max(facing.min()[along], facing.max()[along]));
    for (const double left :
         {inner.distance_to(without_wires(rotor), tolerance) -
              inner.left.dot(rotor_band.seat[k] - rotor_band.sliding[k]),
          outer.distance_to(without_wires(stator), tolerance) -
              outer.left.dot(stator_band.seat[reversed] - stator_band.sliding[reversed])}) {
      if (left > 2 * tolerance) gap.thinnest = std::min(gap.thinnest, left);
    }
    gaps.push_back(gap);
  }
  return gaps;
}

}  // namespace fluxlink::mesher
