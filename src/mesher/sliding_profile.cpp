#include "mesher/sliding_profile.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace fluxlink::mesher {
namespace {

/// So many would be a staircase through a conical gap.
constexpr std::size_t too_many_corners = 13;

/// The room between two sets of footprints; either end is infinite if nothing bounds it.
struct Room {
  double low = -INFINITY;
  double high = INFINITY;

  [[nodiscard]] Room within(const Room& other) const {
    return {std::max(low, other.low), std::min(high, other.high)};
  }
  [[nodiscard]] double width() const { return high - low; }
};

struct Slab {
  double from;
  double to;
  Room room;
};

/// Looks for a staircase u = f(v) with one set of footprints below it and the other above, where u
/// is the radius or z, and v is the other.
struct Staircase {
  int u;
  int v;
  Rectangle air;
  double gap;  ///< the least clearance between the sets
  double tolerance;
  bool starts_open;  ///< it goes on beyond the air's edge, as its own mirror image

  /// The stretches of v in which no footprint begins or ends.
  [[nodiscard]] std::vector<Slab> slabs(const Footprints& below, const Footprints& above) const {
    std::vector<double> ends = {air.min()[v], air.max()[v]};
    for (const Footprints* set : {&below, &above}) {
      for (const Footprint& footprint : *set) {
        for (const double end : {footprint.box.min()[v], footprint.box.max()[v]})
          ends.push_back(std::clamp(end, air.min()[v], air.max()[v]));
      }
    }
    std::ranges::sort(ends);
    std::vector<Slab> all;
    for (std::size_t k = 1; k < ends.size(); ++k) {
      if (ends[k] - ends[k - 1] < tolerance) continue;
      Slab& slab = all.emplace_back(Slab{ends[k - 1], ends[k], {}});
      const auto reaches = [&](const Footprint& footprint) {
        return footprint.box.min()[v] < slab.to - tolerance / 2 &&
               footprint.box.max()[v] > slab.from + tolerance / 2;
      };
      for (const Footprint& footprint : below) {
        if (reaches(footprint)) slab.room = slab.room.within({.low = footprint.box.max()[u]});
      }
      for (const Footprint& footprint : above) {
        if (reaches(footprint)) slab.room = slab.room.within({.high = footprint.box.min()[u]});
      }
    }
    return all;
  }

  /// A stair with nothing on one side ends the profile on the air's edge, if it `may_end` it.
  [[nodiscard]] std::optional<double> level_in(const Room& room, bool may_end) const {
    if (std::isfinite(room.width())) return std::midpoint(room.low, room.high);
    const bool open_above = std::isfinite(room.low);
    const double edge = open_above ? air.max()[u] : air.min()[u];
    const double part = open_above ? room.low : room.high;
    if (may_end) return edge;
    if (std::abs(edge - part) < gap) return std::nullopt;
    return std::lerp(part, edge, 1.0 / 3);
  }

  [[nodiscard]] bool fits(double level, const Room& room) const {
    return level - room.low > 0.45 * gap && room.high - level > 0.45 * gap;
  }

  [[nodiscard]] Vec2 point(double level, double along) const {
    return u == 0 ? Vec2(level, along) : Vec2(along, level);
  }

  /// In the order of rising v.
  [[nodiscard]] std::optional<Profile> find(const Footprints& below,
                                            const Footprints& above) const {
    const std::vector<Slab> all = slabs(below, above);
    Profile profile;
    for (std::size_t first = 0, before = 0; first < all.size();) {
      Room room;
      std::size_t end = first;
      while (end < all.size() && room.within(all[end].room).width() > 0.95 * gap)
        room = room.within(all[end++].room);
      if (end == first) return std::nullopt;
      const auto level = level_in(room, (first == 0 && !starts_open) || end == all.size());
      if (!level) return std::nullopt;
      double start = air.min()[v];
      if (first > 0) {
        // The step lies in the middle of those slabs before it that have room for both stairs.
        std::size_t back = first;
        while (back > before && fits(*level, all[back - 1].room)) --back;
        if (back == first) return std::nullopt;
        start = std::midpoint(all[back].from, all[first - 1].to);
        profile.push_back(point(profile.back()[u], start));
      }
      profile.push_back(point(*level, start));
      before = std::exchange(first, end);
    }
    profile.push_back(point(profile.back()[u], air.max()[v]));
    const auto on_edge = [&](const Vec2& at) {
      return at[u] == air.min()[u] || at[u] == air.max()[u];
    };
    if (on_edge(profile.front())) profile.erase(profile.begin());
    if (on_edge(profile.back())) profile.pop_back();
    return profile.size() < 2 ? std::nullopt : std::optional(profile);
  }
};

Footprints folded_upwards(Footprints footprints) {
  for (Footprint& footprint : footprints) {
    const double low = footprint.box.min().y();
    const double high = footprint.box.max().y();
    footprint.box.min().y() = std::max({0.0, low, -high});
    footprint.box.max().y() = std::max(high, -low);
  }
  return footprints;
}

/// The profile starts on z = 0, upwards.
Profile with_mirror_image(const Profile& upper) {
  Profile whole;
  for (std::size_t k = upper.size() - 1; k > 0; --k)
    whole.emplace_back(upper[k].x(), -upper[k].y());
  whole.insert(whole.end(), upper.begin() + 1, upper.end());
  return whole;
}

/// How far a point on the rectangle's edge is along it, anticlockwise, with each side counting 1.
double around(const Rectangle& air, const Vec2& point) {
  const Vec2 share = (point - air.min()).cwiseQuotient(air.sizes());
  return share.x() >= share.y() ? share.sum() : 4 - share.sum();
}

}  // namespace

std::optional<Profile> find_sliding_profile(const Footprints& rotor, const Footprints& stator,
                                            const Rectangle& air, bool mirrored, double tolerance) {
  const Footprints turning = mirrored ? folded_upwards(rotor) : rotor;
  const Footprints still = mirrored ? folded_upwards(stator) : stator;
  Rectangle searched = air;
  if (mirrored) searched.min().y() = 0;
  double gap = INFINITY;
  for (const Footprint& first : turning) {
    for (const Footprint& second : still) gap = std::min(gap, clearance(first.box, second.box));
  }
  if (gap < 4 * tolerance) return std::nullopt;

  std::optional<Profile> best;
  for (int u = 0; u < (mirrored ? 1 : 2); ++u) {
    const Staircase staircase{u, 1 - u, searched, gap, tolerance, mirrored};
    for (const bool rotor_below : {true, false}) {
      auto profile = rotor_below ? staircase.find(turning, still) : staircase.find(still, turning);
      if (!profile) continue;
      if (mirrored) profile = with_mirror_image(*profile);
      if (rotor_below != (u == 0)) std::ranges::reverse(*profile);
      if (profile->size() < (best ? best->size() : too_many_corners)) best = profile;
    }
  }
  return best;
}

std::vector<Vec2> outline_left_of(Profile profile, const Rectangle& air) {
  const double from = around(air, profile.back());
  double to = around(air, profile.front());
  if (to < from) to += 4;
  constexpr Rectangle::CornerType corners[] = {Rectangle::BottomLeft, Rectangle::BottomRight,
                                               Rectangle::TopRight, Rectangle::TopLeft};
  for (int corner = static_cast<int>(from) + 1; corner < to; ++corner)
    profile.push_back(air.corner(corners[corner % 4]));
  return profile;
}

}  // namespace fluxlink::mesher
