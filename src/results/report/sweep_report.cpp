#include "results/report/sweep_report.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cctype>

#include "core/files.hpp"
#include "core/number_table.hpp"
#include "core/text.hpp"
#include "results/figures.hpp"
#include "results/report/page.hpp"

namespace fluxlink::io {
namespace {

using Json = nlohmann::ordered_json;

std::string letters_of(std::string_view text) {
  std::string letters = lower(text);
  std::erase_if(letters,
                [](unsigned char letter) { return letter < 128 && std::isalnum(letter) == 0; });
  return letters;
}

/// "motion.speed_rpm" is also named by "speed_rpm" and "Speed (rpm)".
bool names_key(const std::string& heading, const std::string& key) {
  const std::string letters = letters_of(heading);
  return letters == letters_of(key) || letters == letters_of(split(key, '.').back());
}

bool is_numeric(const SweepPlan& plan, std::size_t key) {
  for (int point = 0; point < plan.size(); ++point) {
    if (!parse_number(plan.values_of(point)[key])) return false;
  }
  return true;
}

/// The lines with the columns' names and units. Above the line that names a key, or else the
/// last, there are only titles.
std::vector<NumberTable::Heading> header_lines(const NumberTable& table, const SweepPlan& plan) {
  std::vector<std::string> joined(table.rows[0].values.size());
  for (auto line = table.headings.end(); line != table.headings.begin();) {
    --line;
    for (std::size_t k = 0; k < joined.size(); ++k) {
      joined[k] = line->cells[k] + joined[k];
      for (const std::string& key : plan.keys()) {
        if (names_key(line->cells[k], key) || names_key(joined[k], key))
          return {line, table.headings.end()};
      }
    }
  }
  return {table.headings.end() - (table.headings.empty() ? 0 : 1), table.headings.end()};
}

}  // namespace

Measured read_measured(const std::string& file, const SweepPlan& plan) {
  const Place place{"--measured " + file};
  NumberTable table = parse_number_table(read_text(file, place), file);
  table.headings = header_lines(table, plan);
  std::vector<std::string> headings(table.rows[0].values.size());
  for (const NumberTable::Heading& line : table.headings) {
    for (std::size_t k = 0; k < headings.size(); ++k)
      headings[k] = trim(headings[k] + " " + line.cells[k]);
  }
  const auto column = [&](std::size_t k) {
    std::vector<double> values;
    values.reserve(table.rows.size());
    for (const NumberTable::Row& row : table.rows) values.push_back(row.values[k]);
    return values;
  };

  Measured measured{std::filesystem::path(file).filename().string(), plan.keys().size()};
  std::size_t x_column = 0;
  for (std::size_t key = plan.keys().size(); key-- > 0;) {
    if (is_numeric(plan, key)) measured.key = key;
  }
  if (measured.key == plan.keys().size())
    throw InputError(place, "no key is varied by numbers, so there is no curve; leave this out");
  for (std::size_t k = headings.size(); k-- > 0;) {
    for (std::size_t key = plan.keys().size(); key-- > 0;) {
      const auto names_it = [&](const NumberTable::Heading& line) {
        return names_key(line.cells[k], plan.keys()[key]);
      };
      if (!is_numeric(plan, key) || !(names_key(headings[k], plan.keys()[key]) ||
                                      std::ranges::any_of(table.headings, names_it)))
        continue;
      measured.key = key;
      x_column = k;
    }
  }
  measured.x = column(x_column);
  for (std::size_t k = 0; k < headings.size(); ++k) {
    if (k != x_column) measured.columns.push_back({headings[k], column(k)});
  }
  return measured;
}

std::string sweep_report(const std::string& title, const SweepPlan& plan,
                         const std::map<int, PointResult>& results,
                         const std::optional<Measured>& measured, bool running) {
  Json points = Json::array();
  for (int point = 0; point < plan.size(); ++point) {
    Json entry = {{"values", plan.values_of(point)}, {"folder", point_folder(point)}};
    if (const auto result = results.find(point); result != results.end()) {
      if (result->second.status == 0) {
        entry["summary"] = Json::parse(result->second.text);
        for (const NamedFigure& figure : figures_beside_signals(entry["summary"]))
          entry["figures"][figure.name] = {
              {"value", figure.value}, {"error", figure.error.value_or(0)}, {"unit", figure.unit}};
      } else {
        entry["failure"] = result->second.text;
      }
    }
    points.push_back(std::move(entry));
  }
  Json data = {{"kind", "sweep"},
               {"title", title},
               {"running", running},
               {"keys", plan.keys()},
               {"points", std::move(points)}};
  if (measured) {
    Json& shown =
        data["measured"] = {{"file", measured->file}, {"key", measured->key}, {"x", measured->x}};
    for (const Measured::Column& column : measured->columns)
      shown["columns"].push_back({{"heading", column.heading}, {"values", column.values}});
  }
  return report_page(data);
}

}  // namespace fluxlink::io
