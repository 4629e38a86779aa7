#include "study/local/root_search.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "fluxlink/error.hpp"

namespace fluxlink::study {
namespace {

/// One run of the search.
struct Trial {
  double key;
  double miss;
  std::optional<double> error;
};

Trial trial_at(double key, const Target& target, const std::function<std::string(double)>& run) {
  std::vector<std::string> names;
  for (const io::NamedFigure& figure : io::all_figures(nlohmann::ordered_json::parse(run(key)))) {
    if (lower(figure.name) == lower(target.figure))
      return {key, figure.value - target.value, figure.error};
    if (!figure.name.starts_with("min ") && !figure.name.starts_with("max "))
      names.push_back(figure.name);
  }
  throw InputError({"--for"},
                   fmt::format("the run with {} has no figure {}{}", target.setting(key),
                               quote(target.figure), suggest(target.figure, names, "It has")));
}

/// Along the chord of the two best trials, unless that leaves the bracket or gains too slowly.
double next_key(std::vector<Trial> trials, const Trial& low, const Trial& high, bool halves) {
  const double middle = (low.key + high.key) / 2;
  std::ranges::sort(trials, {}, [](const Trial& trial) { return std::abs(trial.miss); });
  const double key = trials[0].key - trials[0].miss * (trials[1].key - trials[0].key) /
                                         (trials[1].miss - trials[0].miss);
  return !halves && (key - low.key) * (key - high.key) < 0 ? key : middle;
}

/// From the nearest trial that is far enough from the last to show a slope.
double slope_at_last(const std::vector<Trial>& trials, double least_way) {
  const Trial& last = trials.back();
  const Trial other = std::ranges::min(trials, {}, [&](const Trial& trial) {
    const double way = std::abs(trial.key - last.key);
    return way < least_way ? INFINITY : way;
  });
  return (other.miss - last.miss) / (other.key - last.key);
}

}  // namespace

Target::Target(const std::string& solve, const std::string& figure_and_value) {
  const std::size_t equals = solve.find('=');
  const std::vector<std::string_view> ends = split(std::string_view(solve).substr(equals + 1), ':');
  const std::optional<double> first = parse_number(trim(ends.front()));
  const std::optional<double> second = parse_number(trim(ends.back()));
  key = trim(std::string_view(solve).substr(0, equals));
  if (equals == std::string::npos || key.empty() || ends.size() != 2 || !first || !second ||
      *first == *second)
    throw InputError({"--solve"}, "write KEY=LOW:HIGH, such as motion.speed_rpm=800:2000");
  std::tie(low, high) = std::tie(*first, *second);
  const std::size_t last = figure_and_value.rfind('=');
  const std::optional<double> wanted =
      parse_number(trim(std::string_view(figure_and_value).substr(last + 1)));
  if (last == std::string::npos || !wanted)
    throw InputError({"--for"},
                     R"(write FIGURE=VALUE, such as "mean i(vbat)=1", with a column of sweep.csv)");
  figure = trim(std::string_view(figure_and_value).substr(0, last));
  value = *wanted;
}

std::string Target::setting(double of_key) const {
  return fmt::format("{}={:.10g}", key, of_key);
}

io::NamedFigure solve_for(const Target& target, const std::function<std::string(double)>& run) {
  constexpr int most_runs = 30;
  const double fine = 1e-4 * std::abs(target.high - target.low);
  std::vector<Trial> trials = {trial_at(target.high, target, run),
                               trial_at(target.low, target, run)};
  Trial high = trials[0];
  Trial low = trials[1];
  if (low.miss * high.miss > 0) {
    throw ConvergenceError(
        fmt::format("{} is {:.5g} with {} and {:.5g} with {}, so it does not pass {:g} between "
                    "them; give --solve another range",
                    target.figure, low.miss + target.value, target.setting(low.key),
                    high.miss + target.value, target.setting(high.key), target.value));
  }
  const double span = std::abs(high.miss - low.miss);
  const double near =
      target.value == 0 ? 1e-4 * span : 1e-3 * std::min(std::abs(target.value), span / 10);
  std::vector<double> widths;
  while (std::abs(trials.back().miss) > near && std::abs(high.key - low.key) > fine &&
         std::ssize(trials) < most_runs) {
    widths.push_back(std::abs(high.key - low.key));
    const bool slow = widths.size() > 3 && widths.back() > widths.end()[-4] / 2;
    trials.push_back(trial_at(next_key(trials, low, high, slow), target, run));
    (trials.back().miss * low.miss > 0 ? low : high) = trials.back();
  }
  const Trial& found = trials.back();
  io::NamedFigure result{target.key, found.key};
  if (found.error && span > 0) {
    const double error =
        (*found.error + std::abs(found.miss)) / std::abs(slope_at_last(trials, 20 * fine));
    result.error = std::min(error, std::abs(target.high - target.low));
  }
  return result;
}

}  // namespace fluxlink::study
