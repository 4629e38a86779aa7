#include "fe/material/loss_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/heading.hpp"
#include "core/table_cells.hpp"
#include "core/text.hpp"
#include "fe/material/bh_columns.hpp"

namespace fluxlink::fe {
namespace {

constexpr std::size_t most_loss_points = 5000;

/// A line such as "B (T) / f (Hz), 50, 100" would be taken for a damaged row, so each of its
/// numbers gets the unit.
std::string with_frequency_headings(std::string_view text) {
  std::vector<std::string> lines;
  for (const std::string_view line : split(text, '\n')) {
    lines.emplace_back(line);
    for (const char separator : {'\t', ';', ','}) {
      Cells cells = split_cells(line, separator, true);
      if (cells.size() < 3 || !std::all_of(cells.begin() + 1, cells.end(), is_number)) continue;
      const Words words = heading_words(cells[0]);
      if (!has_any(words, {"hz", "khz"})) continue;
      for (std::size_t k = 1; k < cells.size(); ++k)
        cells[k] += has_any(words, {"khz"}) ? " kHz" : " Hz";
      cells[0] = has_any(words, {"mt"}) ? "B (mT)" : "B";
      lines.back() = join(cells, std::string(1, separator));
      break;
    }
  }
  return join(lines, "\n");
}

/// The factor to W/kg of the unit that the words hold, if they hold one.
std::optional<double> loss_unit_in(const Words& words, double density) {
  constexpr std::pair<std::string_view, double> powers[] = {
      {"w", 1}, {"watt", 1}, {"watts", 1}, {"kw", 1e3}, {"mw", 1e-3}};
  const std::pair<std::string_view, double> kilograms[] = {{"kg", 1},
                                                           {"kilogram", 1},
                                                           {"g", 1e-3},
                                                           {"lb", 0.45359237},
                                                           {"lbs", 0.45359237},
                                                           {"pound", 0.45359237},
                                                           {"m 3", density},
                                                           {"dm 3", 1e-3 * density},
                                                           {"cm 3", 1e-6 * density},
                                                           {"cc", 1e-6 * density}};
  const std::string text = " " + join(words, " ") + " ";
  for (const auto& [power, watts] : powers) {
    for (const auto& [amount, mass] : kilograms) {
      if (text.find(fmt::format(" {} {} ", power, amount)) != std::string::npos)
        return watts / mass;
    }
  }
  return std::nullopt;
}

/// One of a sheet's tables.
class LossColumns {
 public:
  LossColumns(const NumberTable& table, double density, const Warn& warn)
      : table_(table), density_(density), warn_(warn), columns_(read_bh_headings(table)) {
    if (table.headings.empty() && columns_.size() == 3) {
      columns_[0].quantity = BhColumn::Quantity::frequency;
      columns_[1].quantity = BhColumn::Quantity::b;
    }
  }

  void add_points(std::vector<LossPoint>& points) const {
    for (std::size_t column = 0; column < columns_.size(); ++column) {
      if (holds_losses(column)) add_column(column, points);
    }
  }

 private:
  [[nodiscard]] Words words_above(std::size_t column) const {
    Words words;
    for (const NumberTable::Heading& heading : table_.headings) {
      if (heading.line + 3 <= table_.headings.back().line) continue;  // a title
      const Words more = heading_words(heading.cells[column]);
      words.insert(words.end(), more.begin(), more.end());
    }
    return words;
  }

  /// As in "1.5 T".
  [[nodiscard]] std::optional<double> tesla_above(std::size_t column) const {
    for (const NumberTable::Heading& heading : table_.headings) {
      std::string cell = heading.cells[column];
      std::ranges::replace(cell, ',', '.');
      const Words words = heading_words(cell);
      for (std::size_t k = 1; k < words.size(); ++k) {
        const std::optional<double> number = parse_number(words[k - 1]);
        if (number && has_any({words[k]}, {"t", "tesla", "mt"}))
          return *number * (words[k] == "mt" ? 1e-3 : 1);
      }
    }
    return std::nullopt;
  }

  [[nodiscard]] bool holds_losses(std::size_t column) const {
    const Words words = words_above(column);
    if (has_any(words, {"va", "apparent", "ss"})) return false;
    if (loss_unit_in(words, density_) || has_any(words, {"loss", "losses", "ps", "p", "pv"}))
      return !columns_[column].is_flux() || tesla_above(column).has_value();
    return tesla_above(column) || (columns_[column].quantity == BhColumn::Quantity::unknown &&
                                   (columns_[column].hertz || (words.empty() && column == 2)));
  }

  [[nodiscard]] double unit_of_losses(std::size_t column) const {
    Words words = words_above(column);
    take_frequency(words);
    std::optional<double> unit = loss_unit_in(words, density_);
    const bool strange = unit ? has_any(words, {"x", "thousand", "thousands"})
                              : has_any(words, {"w", "kw", "mw", "j", "mj", "kg", "lb", "db"});
    if (strange) {
      throw InputError({table_.file, table_.headings.back().line},
                       fmt::format("the unit of {} is not known; give the loss in W/kg, W/lb, W/m3 "
                                   "or mW/cm3, with no factor",
                                   quote(table_.headings.back().cells[column])));
    }
    for (const NumberTable::Title& title : table_.titles) {
      if (!unit) unit = loss_unit_in(heading_words(title.text), density_);
    }
    return unit.value_or(1);
  }

  /// The nearest of its kind to the left of the losses, or else to their right.
  template <class Fits>
  [[nodiscard]] std::optional<std::size_t> column_for(std::size_t losses, const Fits& fits) const {
    std::optional<std::size_t> found;
    for (std::size_t column = 0; column < columns_.size(); ++column) {
      if (fits(columns_[column]) && !holds_losses(column) && (column < losses || !found))
        found = column;
    }
    return found;
  }

  void add_column(std::size_t losses, std::vector<LossPoint>& points) const {
    const auto of_flux = column_for(losses, std::mem_fn(&BhColumn::is_flux));
    const auto of_hertz = column_for(losses, [](const BhColumn& column) {
      return column.quantity == BhColumn::Quantity::frequency;
    });
    const std::optional<double> tesla = tesla_above(losses);
    std::optional<double> hertz = columns_[losses].hertz;
    if (!hertz && !of_hertz) hertz = frequency_of(table_);
    if ((!tesla && !of_flux) || (!hertz && !of_hertz)) {
      throw InputError({table_.file, table_.rows[0].line},
                       fmt::format("these losses have no {}; put a header such as \"f (Hz), B (T), "
                                   "loss (W/kg)\" above three columns, or \"B (T), 50 Hz, 400 Hz\"",
                                   hertz || of_hertz ? "flux density" : "frequency"));
    }
    const double unit = unit_of_losses(losses);
    const double flux_unit = tesla ? 1 : unit_of(columns_[*of_flux], table_, warn_);
    for (const NumberTable::Row& row : table_.rows) {
      if (std::isnan(row.values[losses])) continue;  // tables stop early at high frequencies
      const LossPoint point{
          hertz ? *hertz : row.values[*of_hertz] * columns_[*of_hertz].factor.value_or(1),
          tesla ? *tesla : row.values[*of_flux] * flux_unit, row.values[losses] * unit};
      if (!std::isfinite(point.hertz + point.tesla + point.loss))
        throw table_.damaged(row.line, row.text);
      check(point, row.line);
      if (point.hertz > 0 && point.tesla > 0 && point.loss > 0) points.push_back(point);
    }
  }

  void check(const LossPoint& point, int line) const {
    const auto is_within = [](double value, double least, double most) {
      return value == 0 || (value >= least && value <= most);
    };
    if (is_within(point.hertz, 1e-3, 1e8) && is_within(point.tesla, 1e-6, 3) &&
        is_within(point.loss, 1e-12, 1e7))
      return;
    throw InputError(
        {table_.file, line},
        fmt::format("this row reads as {:.4g} W/kg at {:.4g} Hz and {:.4g} T, which no "
                    "steel has; name the columns and their units in a header, such as "
                    "\"f (Hz), B (mT), loss (W/kg)\"",
                    point.loss, point.hertz, point.tesla));
  }

  const NumberTable& table_;
  double density_;
  const Warn& warn_;
  std::vector<BhColumn> columns_;
};

}  // namespace

std::vector<LossPoint> parse_loss_table(std::string_view text, const std::string& file,
                                        double density, const Warn& warn) {
  std::vector<LossPoint> points;
  for (const NumberTable& table : parse_number_tables(with_frequency_headings(text), file))
    LossColumns(table, density, warn).add_points(points);
  if (points.size() < 3 || points.size() > most_loss_points) {
    throw InputError(
        {file},
        fmt::format("{} losses were found, and it takes 3 to {}; put a header such as \"f "
                    "(Hz), B (T), loss (W/kg)\" above three columns, or \"B (T), 50 Hz, 400 Hz\"",
                    points.size(), most_loss_points));
  }
  std::ranges::sort(points, {}, [](const LossPoint& point) {
    return std::tuple(point.hertz, point.tesla, point.loss);
  });
  return points;
}

LossLaw fit_loss_table(std::span<const LossPoint> table, std::optional<double> eddy,
                       const std::string& file, const Warn& warn) {
  LossLaw law(table, eddy);
  const Place place{file};
  // Makers round their smallest losses to one digit.
  constexpr double rounding = 0.005;
  constexpr double odd = 0.2;
  const auto miss = [&](const LossPoint& point) {
    return (std::abs(law.of_sine(point.hertz, point.tesla) - point.loss) - rounding) / point.loss;
  };
  if (const LossPoint worst = std::ranges::max(table, {}, miss); miss(worst) > odd) {
    warn(place.prefix(fmt::format(
        "the loss of {:.4g} W/kg at {:g} Hz and {:g} T does not fit the others, which give {:.3g}; "
        "check that row and the headings",
        worst.loss, worst.hertz, worst.tesla, law.of_sine(worst.hertz, worst.tesla))));
  }
  // From amorphous ribbon to solid cast iron.
  if (const double usual = law.of_sine(50, 1); usual < 0.005 || usual > 50) {
    warn(place.prefix(fmt::format(
        "this makes {:.3g} W/kg at 50 Hz and 1 T, where steels have 0.5 to 5; check the units",
        usual)));
  }
  return law;
}

}  // namespace fluxlink::fe
