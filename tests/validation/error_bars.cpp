// Error bars and --accuracy, against references that both formulations agree on.

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "core/text.hpp"
#include "support/servers.hpp"
#include "support/summary.hpp"

namespace fluxlink::test {
namespace {

using nlohmann::json;

json listed_points() {
  return json::parse(read_text(source_file("tests/data/error-bars/cases.json")));
}

std::vector<std::string> point_names() {
  std::vector<std::string> names;
  for (const json& point : listed_points()) names.push_back(point["name"]);
  return names;
}

json point_named(const std::string& name) {
  const json points = listed_points();
  return *std::ranges::find_if(points, [&](const json& point) { return point["name"] == name; });
}

/// It shows the passes of a refinement.
json summary_at(const json& point, const Command& settings, const Command& options = {}) {
  const Scratch folder;
  Command command = {"fluxlink", "run", source_file(point["case"]), "--memory", "16"};
  for (const std::string& setting : point["settings"].get<Command>() + settings)
    command = command + Command{"--set", setting};
  const Outcome outcome = run(command + options + Command{"--out", folder.path()});
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  for (const std::string_view line : split(outcome.err, '\n')) {
    if (line.starts_with("note: pass")) fmt::print("{}\n", line);
  }
  return summary_in(folder.path());
}

/// `figure` is a measure and a signal, as "mean torque".
double figure_in(const json& signals, const std::string& figure, const std::string& suffix = "") {
  const std::size_t blank = figure.find(' ');
  return signals.at(figure.substr(blank + 1)).at(figure.substr(0, blank) + suffix);
}

/// Each figure in the scalar formulation and in the vector one, on a mesh refined from the
/// coarsest.
json compute_references(const json& point) {
  const Scratch folder;
  const json donor =
      point_named(point.value("reference_mesh_of", point["name"].get<std::string>()));
  json summary = summary_at(donor,
                            donor["models"][0].get<Command>() +
                                Command{"run.accuracy=" + donor["reference_accuracy"].dump()},
                            {"--write-machine", folder.path()});
  if (donor != point) summary = summary_at(point, {"machine.file=" + folder.file("machine.toml")});
  json references;
  for (const auto& [figure, stored] : point["figures"].items()) {
    references[figure] = {figure_in(summary["signals"], figure),
                          figure_in(summary["error_bars"]["second_model"], figure)};
  }
  fmt::print("{}\n", references.dump());
  return references;
}

json references_of(const json& point) {
  return point["figures"].front().empty() ? compute_references(point) : point["figures"];
}

double middle_of(const json& reference) {
  return std::midpoint(reference.at(0).get<double>(), reference.at(1).get<double>());
}

struct Tally {
  void add(const std::vector<double>& bars_over_errors) {
    const auto covers = [](double ratio) { return ratio >= 1; };
    const auto is_close = [](double ratio) { return ratio <= 4; };
    figures += static_cast<double>(bars_over_errors.size());
    covered += static_cast<double>(std::ranges::count_if(bars_over_errors, covers));
    close += static_cast<double>(std::ranges::count_if(bars_over_errors, is_close));
    ++cases;
  }

  int cases = 0;
  double figures = 0;
  double covered = 0;
  double close = 0;
};

void judge_bars(bool unseen) {
  Tally tally;
  for (const json& point : listed_points()) {
    if (point["unseen"] != unseen) continue;
    const json references = references_of(point);
    for (const Command& model : point["models"].get<std::vector<Command>>()) {
      const json signals = summary_at(point, model)["signals"];
      std::vector<double> ratios;
      for (const auto& [figure, reference] : references.items()) {
        const double truth = middle_of(reference);
        const double error = figure_in(signals, figure) - truth;
        const double bar = figure_in(signals, figure, "_error");
        fmt::print("{}, {}: {} is off by {:+.2f} %, with a bar of {:.2f} %, {:.2f} times that\n",
                   point["name"].get<std::string>(), fmt::join(model, " "), figure,
                   100 * error / truth, 100 * bar / std::abs(truth),
                   ratios.emplace_back(bar / std::abs(error)));
        std::fflush(stdout);
      }
      tally.add(ratios);
    }
  }
  fmt::print("{} cases with {} figures: {} are covered, and {} have a bar within four times\n",
             tally.cases, tally.figures, tally.covered, tally.close);
  EXPECT_GE(tally.covered, 0.9 * tally.figures);
  EXPECT_GE(tally.close, 0.8 * tally.figures);
}

TEST(ErrorBars, HoldWhereTheyWereTuned) {
  judge_bars(false);
}

TEST(ErrorBars, HoldOnUnseenPoints) {
  judge_bars(true);
}

class AtPoint : public testing::TestWithParam<std::string> {
 protected:
  /// Of both references, so that it holds wherever the truth lies between them.
  void expect_accuracy(double accuracy) const {
    const json signals =
        summary_at(point, point["models"][0].get<Command>() +
                              Command{fmt::format("run.accuracy={}", accuracy)})["signals"];
    const json references = references_of(point);
    for (const auto& [figure, reference] : references.items()) {
      const double rms = signals.at(figure.substr(figure.find(' ') + 1))["rms"];
      for (const double value : reference) {
        const double error = (figure_in(signals, figure) - value) / rms;
        fmt::print("{} is off by {:+.3f} % of the RMS\n", figure, 100 * error);
        EXPECT_LT(std::abs(error), accuracy) << figure;
      }
    }
  }

  const json point = point_named(GetParam());
};

TEST_P(AtPoint, TheReferenceHoldsInBothFormulations) {
  const json found = compute_references(point);
  for (const auto& [figure, stored] : point["figures"].items()) {
    const json& reference = stored.empty() ? found[figure] : stored;
    const double gap = std::abs(reference[0].get<double>() - reference[1].get<double>());
    for (const double value : found[figure])
      EXPECT_NEAR(value, middle_of(reference), gap) << figure;
  }
}

TEST_P(AtPoint, OnePercentIsReached) {
  expect_accuracy(0.01);
}

TEST_P(AtPoint, ThreePerMilleIsReached) {
  expect_accuracy(0.003);
}

INSTANTIATE_TEST_SUITE_P(Accuracy, AtPoint, testing::ValuesIn(point_names()),
                         [](const auto& test) { return test.param; });

}  // namespace
}  // namespace fluxlink::test
