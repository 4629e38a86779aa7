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

/// A line such as "B (T) / f (Hz), 50, 100" would be taken for a damaged row, so each of its
/// numbers gets the units that the first cell or the line `above` names. Returns whether it is such
/// a line.
bool spell_out_frequencies(Cells& cells, std::string_view above) {
  const Words corner = heading_words(cells[0]);
  if (cells.size() < 3 || !has_any(corner, {"b", "j", "hz", "khz"}) ||
      !std::all_of(cells.begin() + 1, cells.end(), is_number))
    return false;
  std::string units =
      has_any(corner, {"khz"}) || has_any(heading_words(above), {"khz"}) ? " kHz" : " Hz";
  const auto power = std::ranges::find_if(corner, [](const std::string& word) {
    return has_any({word}, {"w", "kw", "mw"});
  });
  for (auto word = power; word != corner.end(); ++word) units.append(" ").append(*word);
  for (std::size_t k = 1; k < cells.size(); ++k) cells[k] += units;
  cells[0] = std::string(has_any(corner, {"pp", "bpp", "to"}) ? "B pp" : "B") +
             (has_any(corner, {"mt"}) ? " (mT)" : "");
  return true;
}

/// With such headings spelt out, and with no cell that only says that it has no value.
std::string as_plain_table(std::string_view text) {
  std::vector<std::string> lines;
  for (const std::string_view line : split(text, '\n')) {
    const std::string above = lines.empty() ? "" : lines.back();
    lines.emplace_back(line);
    for (const char separator : {'\t', ';', ','}) {
      Cells cells = split_cells(line, separator, true);
      if (cells.size() < 2) continue;
      const Cells written = cells;
      for (std::string& cell : cells) {
        if (has_any({lower(cell)}, {"-", "--", "\u2013", "\u2014", "n/a", "na", "n.a."}))
          cell.clear();
      }
      if (!spell_out_frequencies(cells, above) && cells == written) continue;
      for (std::string& cell : cells) {
        if (cell.find(separator) != std::string::npos) cell = fmt::format("\"{}\"", cell);
      }
      lines.back() = join(cells, std::string(1, separator));
      break;
    }
  }
  return join(lines, "\n");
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
    if (has_any(words, {"hysteresis", "hyst", "eddy", "classical", "excess", "anomalous", "ph",
                        "pe", "pcl", "pex"}))
      return false;  // a part of the loss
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
    for (const auto* lines : {&table_.titles, &table_.footnotes}) {
      for (const NumberTable::Title& title : *lines) {
        if (!unit) unit = loss_unit_in(heading_words(title.text), density_);
      }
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
    refuse_swings(tesla ? losses : *of_flux);
    const double unit = unit_of_losses(losses);
    const double flux_unit = tesla ? 1 : unit_of(columns_[*of_flux], table_, warn_);
    const auto earlier = std::ssize(points);
    LossPoint point{hertz.value_or(NAN), tesla.value_or(NAN)};
    for (const NumberTable::Row& row : table_.rows) {
      // A spreadsheet saves a merged cell as its first.
      if (!hertz && !std::isnan(row.values[*of_hertz]))
        point.hertz = row.values[*of_hertz] * columns_[*of_hertz].factor.value_or(1);
      if (!tesla) point.tesla = row.values[*of_flux] * flux_unit;
      point.loss = row.values[losses] * unit;
      if (std::isnan(point.loss)) continue;  // tables stop early at high frequencies
      if (!std::isfinite(point.hertz + point.tesla + point.loss))
        throw table_.damaged(row.line, row.text);
      check(point, row.line);
      refuse_second_loss(point, row.line,
                         std::span(points).first(std::min<std::size_t>(earlier, most_loss_points)));
      if (point.hertz > 0 && point.tesla > 0 && point.loss > 0) points.push_back(point);
    }
  }

  void refuse_swings(std::size_t column) const {
    const Words words = words_above(column);
    const std::string text = join(words, " ");
    if (!has_any(words, {"pp", "bpp", "jpp", "delta", "\u0394b", "swing"}) &&
        text.find("peak to peak") == std::string::npos && text.find("pk pk") == std::string::npos &&
        text.find(" p p") == std::string::npos)
      return;
    throw InputError(
        {table_.file, table_.headings.back().line},
        "this flux density is from peak to peak; give its peak, which is half of that");
  }

  /// The same loss may stand twice, in two units.
  void refuse_second_loss(const LossPoint& point, int line,
                          std::span<const LossPoint> earlier) const {
    for (const LossPoint& other : earlier) {
      if (other.hertz != point.hertz || other.tesla != point.tesla ||
          std::abs(other.loss - point.loss) < 0.02 * point.loss + 0.012)
        continue;
      throw InputError(
          {table_.file, line},
          fmt::format(
              "there are two losses at {:g} Hz and {:g} T, {:.4g} and {:.4g} W/kg; keep only "
              "the total loss of one grade",
              point.hertz, point.tesla, other.loss, point.loss));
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
  for (const NumberTable& table : parse_number_tables(as_plain_table(text), file))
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
    const double fitted = law.of_sine(point.hertz, point.tesla);
    return (std::abs(fitted - point.loss) - rounding) / std::min(fitted, point.loss);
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
