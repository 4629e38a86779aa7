#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <chrono>
#include <utility>

#include "core/text.hpp"
#include "results/report/page.hpp"
#include "results/report/sweep_report.hpp"
#include "study/local/root_search.hpp"
#include "study/local/runs.hpp"

namespace fluxlink::study {
namespace {

using nlohmann::json;
using Clock = std::chrono::steady_clock;
using Results = std::map<int, io::PointResult>;

constexpr const char* table_name = "sweep.csv";
/// More ranks on one period would wait for the circuit and for each other.
constexpr int most_ranks_on_a_point = 4;

std::optional<Target> target_of(const SweepOptions& arguments) {
  if (arguments.solved.empty() && arguments.target.empty()) return std::nullopt;
  return Target(arguments.solved, arguments.target);
}

void check_arguments(const SweepOptions& arguments, const io::SweepPlan& plan) {
  const std::optional<Target> target = target_of(arguments);
  if (!target && plan.keys().empty())
    throw InputError({}, "a sweep needs --vary KEY=V1,V2,..., such as motion.speed_rpm=1500,3000");
  if (target && arguments.resume)
    throw InputError({"--resume"}, "a sweep with --solve cannot go on; run it from the start");
  if (target && std::ranges::count(plan.keys(), target->key) > 0)
    throw InputError({"--solve"}, "this key is varied too; leave out one of the two");
}

/// With any key that is solved for at the start of its range.
CaseOptions options_of(const SweepOptions& arguments, const io::SweepPlan& plan, int point) {
  CaseOptions options = static_cast<const CaseOptions&>(arguments);
  std::ranges::copy(plan.settings_of(point), std::back_inserter(options.overrides));
  if (const std::optional<Target> target = target_of(arguments))
    options.overrides.push_back(target->setting(target->low));
  options.out = (std::filesystem::path(arguments.out) / io::point_folder(point)).string();
  return options;
}

/// Finds mistakes before any work. One that every point has is thrown; the others are told, and
/// fail their points later. Returns whether the points are steady states of a field, which
/// ranks can share.
bool check_points(const SweepOptions& arguments, const io::SweepPlan& plan, Console& console) {
  std::vector<InputError> mistakes;
  bool steady = arguments.simulator == "native";
  for (int point = 0; point < plan.size(); ++point) {
    if (system::stop_requested()) throw Interrupted();
    try {
      const io::CaseFile file = io::read_case(
          arguments.case_file, io::parse_overrides(options_of(arguments, plan, point).overrides));
      steady = check_machine_file(file) && steady && file.settings.length.steady &&
               file.settings.coupling.scheme == coupling::Scheme::look_ahead;
    } catch (const InputError& error) {
      mistakes.push_back(error);
    }
  }
  if (std::ssize(mistakes) == plan.size()) throw InputError(mistakes[0]);
  for (const InputError& mistake : mistakes) console.warn()(mistake.what());
  return steady;
}

/// The points that an earlier sweep has finished. Throws an InputError if any checkpoint is of
/// another run, so that a --resume with other files changes nothing.
Results finished_points(const SweepOptions& arguments, const io::SweepPlan& plan,
                        const cluster::Ranks& ranks) {
  Results results;
  Runner runner(ranks, {});
  for (const int point : plan.route()) {
    if (system::stop_requested()) throw Interrupted();
    const CaseOptions options = options_of(arguments, plan, point);
    if (!io::has_checkpoint(options.out)) continue;
    if (std::optional<std::string> summary = runner.finished(options))
      results[point].text = *std::move(summary);
  }
  return results;
}

Runner::Outcome run_to_its_accuracy(const CaseOptions& options, Runner& runner) {
  Runner::Outcome outcome = runner.run(options, true);
  if (outcome.shortfall) throw ConvergenceError(*outcome.shortfall);
  return outcome;
}

/// The point's folder is left with the run that meets the target.
Runner::Outcome solve_point(const Target& target, CaseOptions options, Runner& runner) {
  Runner::Outcome outcome;
  const io::NamedFigure found = solve_for(target, [&](double value) {
    options.overrides.back() = target.setting(value);
    *options.messages << "  with " << options.overrides.back() << "\n";
    outcome = run_to_its_accuracy(options, runner);
    options.follows_a_trial = true;
    return outcome.json;
  });
  auto summary = nlohmann::ordered_json::parse(outcome.json);
  summary["solved"] = {{"key", found.name}, {"value", found.value}};
  if (found.error) summary["solved"]["value_error"] = *found.error;
  outcome.json = summary.dump();
  return outcome;
}

/// One after another, each from what the last has found.
void run_points(const SweepOptions& arguments, const std::vector<int>& points, Runner& runner,
                const std::function<void(int, io::PointResult)>& finished) {
  const io::SweepPlan plan(arguments.varied);
  const std::optional<Target> target = target_of(arguments);
  for (const int point : points) {
    if (system::stop_requested()) throw Interrupted();
    *arguments.messages << fmt::format("point {} of {}: {}\n", point + 1, plan.size(),
                                       join(plan.settings_of(point)));
    io::PointResult result;
    try {
      const CaseOptions options = options_of(arguments, plan, point);
      const Runner::Outcome outcome =
          target ? solve_point(*target, options, runner) : run_to_its_accuracy(options, runner);
      result.text = outcome.json;
      if (outcome.summary && outcome.summary->cost.solves > 0 &&
          !outcome.summary->why_no_errors.empty())
        *arguments.messages << fmt::format("point {} has no error bars: {}\n", point + 1,
                                           outcome.summary->why_no_errors);
    } catch (const Interrupted&) {
      throw;
    } catch (const std::exception& error) {
      *arguments.messages << fmt::format("point {} has failed: {}\n", point + 1, error.what());
      result = {exit_status(error), error.what()};
    }
    finished(point, std::move(result));
  }
}

/// Ranks that work through a part of the route together. The first leads.
struct Team {
  std::vector<int> ranks;
  std::vector<int> points;

  [[nodiscard]] std::vector<int> helpers() const { return {ranks.begin() + 1, ranks.end()}; }
};

std::vector<Team> form_teams(int ranks, const std::vector<int>& route, bool steady) {
  const int size = steady ? most_ranks_on_a_point : 1;
  std::vector<Team> teams(std::min<std::size_t>((ranks + size - 1) / size, route.size()));
  for (int rank = 0; rank < ranks; ++rank) teams[rank * teams.size() / ranks].ranks.push_back(rank);
  for (std::size_t k = 0; k < route.size(); ++k)
    teams[k * teams.size() / route.size()].points.push_back(route[k]);
  return teams;
}

/// What a rank other than the first does.
void follow_orders(const SweepOptions& arguments, const cluster::Ranks& ranks) {
  const json orders = ranks.receive(0);
  if (orders.is_null()) return;
  const Team team{orders["ranks"], orders["points"]};
  if (team.ranks[0] != ranks.rank()) return help(ranks, team.ranks[0]);
  json results = json::array();
  try {
    Runner runner(ranks, team.helpers());
    run_points(arguments, team.points, runner, [&](int point, const io::PointResult& result) {
      results.push_back(json::array({point, result.status, result.text}));
    });
  } catch (const Interrupted&) {  // the first rank is told to stop too, and says so
  }
  ranks.send(0, results);
}

class Sweep {
 public:
  Sweep(const SweepOptions& arguments, const cluster::Ranks& ranks)
      : arguments_(arguments), plan_(arguments.varied), console_(*arguments.messages) {
    check_arguments(arguments, plan_);
    steady_ = check_points(arguments, plan_, console_);
    if (!arguments.measured.empty()) measured_ = io::read_measured(arguments.measured, plan_);
    const std::filesystem::path folder = arguments.out;
    lock_ = io::lock_folder(folder);
    files_.emplace(folder, console_.notice());
    if (arguments.resume) results_ = finished_points(arguments, plan_, ranks);
    std::error_code ignored;
    holds_earlier_table_ = std::filesystem::exists(folder / table_name, ignored);
    if (!arguments.resume && !holds_earlier_table_) files_->clear({table_name, io::report_name});
    write_table();
  }

  void run(const cluster::Ranks& ranks, std::ostream& table) {
    const std::vector<Team> teams = form_teams(ranks.size(), plan_.route(), steady_);
    for (const Team& team : teams) {
      for (const int rank : team.ranks) {
        if (rank > 0) ranks.send(rank, {{"ranks", team.ranks}, {"points", team.points}});
      }
    }
    std::exception_ptr failure;
    try {
      Runner runner(ranks, teams[0].helpers());
      run_points(arguments_, teams[0].points, runner, [&](int point, io::PointResult result) {
        take(point, std::move(result));
        if (Clock::now() >= next_table_) write_table();
      });
    } catch (const std::exception&) {
      failure = std::current_exception();
    }
    for (const Team& team : std::span(teams).subspan(1)) {
      for (const json& result : ranks.receive(team.ranks[0]))
        take(result[0], {result[1], result[2]});
    }
    write_table(false);
    if (failure) std::rethrow_exception(failure);
    if (std::ssize(results_) < plan_.size()) throw Interrupted();
    if (holds_earlier_table_) throw InputError({}, results_.begin()->second.text);
    table << io::sweep_text(plan_, results_);
    throw_of_failed_points();
  }

 private:
  /// An earlier sweep's table stays until a point shows that the input is sound.
  void take(int point, io::PointResult result) {
    if (result.status != 2 && std::exchange(holds_earlier_table_, false) && !arguments_.resume)
      files_->clear({table_name, io::report_name});
    results_[point] = std::move(result);
  }

  void write_table(bool running = true) {
    if (holds_earlier_table_) return;
    const Clock::time_point start = Clock::now();
    files_->write(table_name, io::sweep_csv(plan_, results_));
    files_->write(io::report_name,
                  io::sweep_report(title_of(arguments_.case_file, arguments_.overrides), plan_,
                                   results_, measured_, running));
    // Both grow with the points, so they get a twentieth of the time at most.
    next_table_ = Clock::now() + 20 * (Clock::now() - start);
  }

  /// With the exit status of the first.
  void throw_of_failed_points() const {
    const auto failed = [](const auto& entry) { return entry.second.status != 0; };
    const auto first = std::ranges::find_if(results_, failed);
    if (first == results_.end()) return;
    const std::string message =
        fmt::format("{} of {} points have failed; {} says why{}",
                    std::ranges::count_if(results_, failed), plan_.size(), table_name,
                    arguments_.solved.empty() ? ", and --resume tries them again" : "");
    if (first->second.status == 2) throw InputError({}, message);
    if (first->second.status == 3) throw ConvergenceError(message);
    throw std::runtime_error(message);
  }

  const SweepOptions& arguments_;
  io::SweepPlan plan_;
  Console console_;
  bool steady_;
  std::optional<io::Measured> measured_;
  std::unique_ptr<system::PathLock> lock_;
  std::optional<io::OwnedFiles> files_;
  Results results_;
  bool holds_earlier_table_ = false;
  Clock::time_point next_table_;
};

}  // namespace

void run_sweep(const SweepOptions& arguments, const cluster::Ranks& ranks, std::ostream& table) {
  system::catch_stop_signals();
  if (ranks.rank() > 0) return follow_orders(arguments, ranks);
  std::optional<Sweep> sweep;
  try {
    sweep.emplace(arguments, ranks);
  } catch (const std::exception&) {
    for (int rank = 1; rank < ranks.size(); ++rank) ranks.send(rank, nullptr);
    throw;
  }
  sweep->run(ranks, table);
}

}  // namespace fluxlink::study
