#include "fe/material/knee_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/constants.hpp"
#include "core/heading.hpp"
#include "core/text.hpp"
#include "fe/material/bh_columns.hpp"

namespace fluxlink::fe {
namespace {

struct OpposedPoint {
  double h;  ///< against the remanence
  double j;
};

/// By rising field.
std::vector<OpposedPoint> second_quadrant(const NumberTable& table, const Warn& warn) {
  using Kind = BhColumn::Quantity;
  std::vector<BhColumn> columns = read_bh_headings(table);
  for (std::size_t k = 0; k < columns.size() && !table.headings.empty(); ++k) {
    const std::string words = join(heading_words(table.headings.back().cells[k]), " ");
    if (words == "mu 0 h t" || words == "u 0 h t") columns[k] = {Kind::h, 1 / mu0};
  }
  const auto count = [&](Kind kind) {
    return std::ranges::count(columns, kind, &BhColumn::quantity);
  };
  const Kind flux_kind = count(Kind::polarization) > 0 ? Kind::polarization : Kind::b;
  if (count(Kind::h) != 1 || count(flux_kind) != 1) {
    throw InputError({table.file, table.rows[0].line},
                     "cannot tell which columns are H and B; keep the curve of one temperature, "
                     "under a header such as \"H (kA/m), B (T)\", or with J for the polarization");
  }
  const auto h = std::ranges::find(columns, Kind::h, &BhColumn::quantity) - columns.begin();
  const auto flux = std::ranges::find(columns, flux_kind, &BhColumn::quantity) - columns.begin();
  const double h_unit = unit_of(columns[h], table, warn);
  const double flux_unit = unit_of(columns[flux], table, warn);
  const bool negative = std::ranges::any_of(
      table.rows, [&](const NumberTable::Row& row) { return row.values[h] < 0; });
  std::vector<OpposedPoint> points;
  for (const NumberTable::Row& row : table.rows) {
    const double opposing = (negative ? -h_unit : h_unit) * row.values[h];
    if (opposing >= 0)
      points.push_back(
          {opposing, row.values[flux] * flux_unit + (flux_kind == Kind::b ? mu0 * opposing : 0)});
  }
  std::ranges::sort(points, {},
                    [](const OpposedPoint& point) { return std::pair(point.h, -point.j); });
  return points;
}

}  // namespace

MagnetCurve parse_magnet_curve(std::string_view text, const std::string& file, const Warn& warn) {
  constexpr double drop = 0.02;
  const std::vector<OpposedPoint> points = second_quadrant(parse_number_table(text, file), warn);
  const auto no_knee = [&] {
    return InputError({file},
                      "this curve shows no knee; give it from H = 0 to where it bends down, with H "
                      "in the unit of its heading, or set the material's knee in place of it");
  };
  if (points.size() < 3) throw no_knee();
  // The straight part is the first half of the way to where J has lost a fifth.
  const OpposedPoint first = points[0];
  const auto fallen =
      std::find_if(points.begin() + 1, points.end() - 1,
                   [&](const OpposedPoint& point) { return point.j < 0.8 * first.j; });
  auto last = points.begin() + 1;
  while (last + 1 < fallen && last[1].h <= fallen->h / 2) ++last;
  const double slope = (last->j - first.j) / (last->h - first.h);
  const double remanence = first.j - slope * first.h;
  if (!(remanence > 0 && remanence < 3)) throw no_knee();
  const auto past = [&](const OpposedPoint& point) {
    return (1 - drop) * remanence + slope * point.h - point.j;
  };
  const auto after = std::find_if(last + 1, points.end(),
                                  [&](const OpposedPoint& point) { return past(point) > 0; });
  if (after == points.end()) throw no_knee();
  const double share = past(after[-1]) / (past(after[-1]) - past(*after));
  const double knee = std::lerp(after[-1].h, after->h, share);
  constexpr double least_known = 1e4;  // AlNiCo has several times this
  if (!(knee > least_known && knee < 1e7)) {
    throw InputError({file}, fmt::format("the knee reads as {:.4g} A/m, which no magnet has; name "
                                         "the unit of H in the header, such as \"H (kA/m)\"",
                                         knee));
  }
  return {remanence, knee};
}

}  // namespace fluxlink::fe
