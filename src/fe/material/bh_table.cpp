#include "fe/material/bh_table.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/constants.hpp"
#include "core/number_table.hpp"
#include "core/text.hpp"

namespace fluxlink::fe {
namespace {

enum class Quantity { unknown, h, b, polarization };

struct Unit {
  std::string_view name;  ///< in lower case, its words joined by single spaces
  Quantity quantity;
  double factor;
};

constexpr double oersted = 1000 / (4 * pi);
constexpr Unit units[] = {{"ka m", Quantity::h, 1e3},
                          {"a cm", Quantity::h, 1e2},
                          {"a mm", Quantity::h, 1e3},
                          {"a m", Quantity::h, 1},
                          {"at m", Quantity::h, 1},
                          {"amp m", Quantity::h, 1},
                          {"a meter", Quantity::h, 1},
                          {"am 1", Quantity::h, 1},
                          {"oe", Quantity::h, oersted},
                          {"oersted", Quantity::h, oersted},
                          {"oersteds", Quantity::h, oersted},
                          {"koe", Quantity::h, 1e3 * oersted},
                          {"t", Quantity::b, 1},
                          {"tesla", Quantity::b, 1},
                          {"mt", Quantity::b, 1e-3},
                          {"millitesla", Quantity::b, 1e-3},
                          {"g", Quantity::b, 1e-4},
                          {"gs", Quantity::b, 1e-4},
                          {"gauss", Quantity::b, 1e-4},
                          {"kg", Quantity::b, 0.1},
                          {"kgs", Quantity::b, 0.1},
                          {"kgauss", Quantity::b, 0.1},
                          {"kilogauss", Quantity::b, 0.1},
                          {"wb m2", Quantity::b, 1}};

constexpr std::pair<std::string_view, Quantity> names[] = {{"h", Quantity::h},
                                                           {"strength", Quantity::h},
                                                           {"intensity", Quantity::h},
                                                           {"j", Quantity::polarization},
                                                           {"polarization", Quantity::polarization},
                                                           {"polarisation", Quantity::polarization},
                                                           {"b", Quantity::b},
                                                           {"density", Quantity::b},
                                                           {"induction", Quantity::b}};

struct Column {
  Quantity quantity = Quantity::unknown;
  double factor = 1;
};

/// " h ka m " from "H [kA/m]" or "H_kA_per_m".
std::string spaced_words(std::string_view cell) {
  std::string text = lower(cell);
  std::ranges::replace_if(
      text, [](char letter) { return letter >= 0 && std::isalnum(letter) == 0; }, ' ');
  std::string words = " ";
  for (const std::string_view word : split_words(text)) {
    if (word != "per") words += std::string(word) + " ";
  }
  return words;
}

void read_heading_cell(const std::string& cell, const Place& place, Column& column) {
  const std::string words = spaced_words(cell);
  const auto has = [&](std::string_view word) {
    return words.find(" " + std::string(word) + " ") != std::string::npos;
  };
  if (has("loss") || has("w kg") || has("va kg") || (has("b") && has("h"))) return;
  const auto* name = std::ranges::find_if(names, [&](auto entry) { return has(entry.first); });
  const auto* unit = std::ranges::find_if(units, [&](auto entry) { return has(entry.name); });
  if (name != std::end(names)) column.quantity = name->second;
  if (unit != std::end(units) && column.quantity == Quantity::unknown) {
    column.quantity = unit->quantity;
  }
  const bool fits = unit != std::end(units) &&
                    (unit->quantity == Quantity::h) == (column.quantity == Quantity::h);
  if (fits) column.factor = unit->factor;
  const bool states_unit =
      unit != std::end(units) || has("in") || cell.find_first_of("([/") != std::string::npos;
  const bool scaled = has("10") || has("1000") || has("x10") || has("1e3");
  if (column.quantity != Quantity::unknown && ((states_unit && !fits) || scaled)) {
    throw InputError(place, fmt::format("the unit of {} is not known; give H in A/m, kA/m, A/cm or "
                                        "Oe, and B in T, mT, G or kG",
                                        quote(cell)));
  }
}

/// The heading next to the numbers decides, with the one above it if that completes it.
std::vector<Column> identify_columns(const NumberTable& table) {
  std::vector<Column> columns(table.rows[0].values.size());
  for (std::size_t k = 0; k < table.headings.size(); ++k) {
    const NumberTable::Heading& heading = table.headings[k];
    const bool next_to_last =
        k + 2 == table.headings.size() && heading.line + 1 == table.headings[k + 1].line;
    if (k + 1 != table.headings.size() && !next_to_last) continue;
    for (std::size_t c = 0; c < columns.size(); ++c) {
      read_heading_cell(heading.cells[c], {table.file, heading.line}, columns[c]);
    }
  }
  if (columns.size() == 2) {
    const auto largest = [&](int c) {
      return std::ranges::max(table.rows, {}, [c](auto& row) { return row.values[c]; }).values[c];
    };
    for (const int c : {0, 1}) {
      if (columns[c].quantity != Quantity::unknown) continue;
      const Quantity other = columns[1 - c].quantity;
      const bool is_h =
          other == Quantity::unknown ? largest(c) > largest(1 - c) : other != Quantity::h;
      columns[c].quantity = is_h ? Quantity::h : Quantity::b;
    }
  }
  return columns;
}

struct TablePoint : BhPoint {
  int line;
};

std::vector<TablePoint> read_points(const NumberTable& table) {
  const std::vector<Column> columns = identify_columns(table);
  const auto count = [&](Quantity kind) {
    return std::ranges::count(columns, kind, &Column::quantity);
  };
  const Quantity flux = count(Quantity::b) > 0 ? Quantity::b : Quantity::polarization;
  if (count(Quantity::h) != 1 || count(flux) != 1) {
    throw InputError({table.file, table.rows[0].line},
                     fmt::format("cannot tell which of the {} columns are H and B; put a header "
                                 "such as \"H (A/m), B (T)\" above them, with one column of each",
                                 columns.size()));
  }
  const auto value = [&](const NumberTable::Row& row, Quantity kind) {
    const auto column = std::ranges::find(columns, kind, &Column::quantity);
    return row.values[column - columns.begin()] * column->factor;
  };
  std::vector<TablePoint> points;
  for (const NumberTable::Row& row : table.rows) {
    const double h = value(row, Quantity::h);
    points.push_back({{h, value(row, flux) + (flux == Quantity::b ? 0 : mu0 * h)}, row.line});
  }
  if (std::ranges::is_sorted(points, std::greater(), &TablePoint::h)) std::ranges::reverse(points);
  return points;
}

void check_magnitudes(const TablePoint& last, const std::string& file, const Warn& warn) {
  const Place place{file, last.line};
  const std::string reading =
      fmt::format("this row reads as B = {:.4g} T at H = {:.4g} A/m", last.b, last.h);
  const char* remedy = "check the columns, and name their units in a header: \"H (kA/m), B (mT)\"";
  if (last.b > 20 || last.b < 0.9 * mu0 * last.h) {
    throw InputError(place, fmt::format("{}, which no material has; {}", reading, remedy));
  }
  if (last.b > 1.6 && last.h < 500) {
    warn(place.prefix(
        fmt::format("{}, which is softer than electrical steel; {}", reading, remedy)));
  }
}

}  // namespace

std::vector<BhPoint> parse_bh_table(std::string_view text, const std::string& file,
                                    const Warn& warn) {
  const std::vector<TablePoint> listed = read_points(parse_number_table(text, file));
  std::vector<BhPoint> points = {{0, 0}};
  for (const TablePoint& point : listed) {
    const BhPoint before = points.back();
    if (point.h == before.h && point.b == before.b) continue;
    if (point.h <= before.h || point.b <= before.b) {
      throw InputError(
          {file, point.line},
          fmt::format("the curve must rise in both H and B, but goes from {:.6g} T at {:.6g} A/m "
                      "to {:.6g} T at {:.6g} A/m; mend or remove the row, and give the initial "
                      "magnetization curve, not a loop",
                      before.b, before.h, point.b, point.h));
    }
    points.push_back({point.h, point.b});
  }
  if (points.size() < 3) {
    throw InputError({file, listed.back().line},
                     "a B-H table needs two points or more besides the origin; for a linear "
                     "material set mu_r instead");
  }
  check_magnitudes(listed.back(), file, warn);
  return points;
}

}  // namespace fluxlink::fe
