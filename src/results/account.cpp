#include "results/account.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>

#include "core/iron_loss.hpp"
#include "core/motion_terms.hpp"
#include "coupling/record/doubts.hpp"
#include "results/summary.hpp"

namespace fluxlink::io {
namespace {

using coupling::PowerAccount;

/// By PowerAccount::Kind.
constexpr std::array account_keys = {
    "shaft",  "inertia", "sources",       "resistors", "diodes",  "switches", "other_parts",
    "copper", "iron",    "eddy_currents", "friction",  "windage", "stored",   "impacts"};

std::vector<PowerAccount::Entry> entries_by_kind(const PowerAccount& account) {
  std::vector<PowerAccount::Entry> entries = account.entries;
  std::ranges::stable_sort(entries, {}, &PowerAccount::Entry::kind);
  return entries;
}

void add_figure(const std::string& key, const std::optional<coupling::Figure>& figure,
                nlohmann::ordered_json& json) {
  if (!figure) return;
  json[key] = figure->value;
  if (figure->error) json[key + "_error"] = *figure->error;
}

void add_power(const coupling::RunSummary& summary, const PowerAccount& account,
               nlohmann::ordered_json& json) {
  nlohmann::ordered_json power;
  for (const auto& [kind, name, watts] : entries_by_kind(account)) {
    nlohmann::ordered_json& of_kind = power[account_keys.at(static_cast<std::size_t>(kind))];
    (name.empty() ? of_kind : of_kind[name]) = watts;
  }
  power["left_over"] = account.left_over();
  const std::optional<double> efficiency = account.efficiency();
  if (efficiency) power["losses"] = account.losses();
  json["power"] = std::move(power);
  json["power_balance_error"] = account.error();
  if (efficiency) add_figure("efficiency", {{*efficiency, summary.efficiency_error}}, json);
  if (const auto of_machine = account.machine_efficiency())
    json["machine_efficiency"] = *of_machine;
}

void add_iron(const coupling::IronLosses& iron, nlohmann::ordered_json& json) {
  nlohmann::ordered_json details = {{"step_error", iron.step_error}, {"solves", iron.solves}};
  double total = 0;
  for (const IronLoss& loss : iron.regions) {
    total += loss.total();
    json["iron_loss"][loss.region] = loss.total();
    details["regions"][loss.region] = {
        {"hysteresis", loss.hysteresis}, {"eddy", loss.eddy}, {"excess", loss.excess}};
  }
  add_figure("total", {{total, iron.error}}, details);
  json["iron_loss_details"] = std::move(details);
}

void add_dq(const coupling::DqSummary& dq, nlohmann::ordered_json& json) {
  json["d_axis"] = dq.frame.axis / motion_terms(dq.frame.of_mover).position_unit;
  if (dq.frame.idle_flux) json["idle_flux"] = *dq.frame.idle_flux;
  add_figure("Ld", dq.ld, json);
  add_figure("Lq", dq.lq, json);
  if (dq.tangent_inductances) {
    json["Ld_tangent"] = dq.tangent_inductances->real();
    json["Lq_tangent"] = dq.tangent_inductances->imag();
  }
  if (dq.power_factor) json["power_factor"] = *dq.power_factor;
}

std::string power_text(const coupling::RunSummary& summary, const PowerAccount& account) {
  using enum PowerAccount::Kind;
  if (!account.converts && account.sum({iron, friction, windage}) == 0) return "";
  std::string text = "Mean power in W, negative where it is given:\n";
  constexpr std::size_t most_named = 6;
  const std::vector<PowerAccount::Entry> entries = entries_by_kind(account);
  for (auto first = entries.begin(); first != entries.end();) {
    const PowerAccount::Kind kind = first->kind;
    std::vector<std::string> parts;
    for (; first != entries.end() && first->kind == kind; ++first)
      parts.push_back(fmt::format("{} {:.4g}", first->name, first->watts));
    const bool named = !first[-1].name.empty() && parts.size() <= most_named;
    text += fmt::format("  {:<14}{:12.5g}{}\n", account_keys.at(static_cast<std::size_t>(kind)),
                        account.sum({kind}),
                        named ? fmt::format("  ({})", fmt::join(parts, ", ")) : "");
  }
  text += fmt::format("  {:<14}{:12.5g}  ({})\n", "left_over", account.left_over(),
                      coupling::percent(account.error()));
  if (account.efficiency() == 0)
    return text + "Neither the shaft nor the circuit gains power, so the efficiency is 0\n";
  if (const auto efficiency = account.efficiency()) {
    text += fmt::format("Efficiency as a {}: {} %{}\n", account.is_motor() ? "motor" : "generator",
                        with_error(*efficiency, summary.efficiency_error, 0.01),
                        !account.knows_iron ? ", with no iron loss"
                        : summary.efficiency_error && summary.iron && !summary.iron->error
                            ? ", whose bar lacks that of the iron loss"
                            : "");
  }
  return text;
}

std::string dq_text(const coupling::DqSummary& dq) {
  std::string text =
      dq.frame.of_mover
          ? fmt::format("d lies on the first phase at {:.4g} m", dq.frame.axis)
          : fmt::format("d lies on the first phase at {:.2f} degrees", dq.frame.axis / degree);
  for (const auto& [name, figure] : {std::pair{"Ld", dq.ld}, {"Lq", dq.lq}}) {
    if (figure)
      text += fmt::format("; {} {} mH", name, with_error(figure->value, figure->error, 1e-3));
  }
  if (dq.tangent_inductances) {
    text += fmt::format("; tangent Ld {:.4g} and Lq {:.4g} mH",
                        1e3 * dq.tangent_inductances->real(), 1e3 * dq.tangent_inductances->imag());
  }
  if (dq.power_factor) text += fmt::format("; power factor {:.3f}", *dq.power_factor);
  return text + "\n";
}

}  // namespace

std::string with_error(double value, std::optional<double> error, double unit) {
  return fmt::format("{:.4g}", value / unit) + (error ? " +- " + two_digits(*error / unit) : "");
}

void add_account(const coupling::RunSummary& summary, nlohmann::ordered_json& json) {
  if (summary.power) add_power(summary, *summary.power, json);
  if (summary.iron) add_iron(*summary.iron, json);
  if (summary.dq) add_dq(*summary.dq, json["dq"]);
  const MotionTerms& terms = motion_terms(summary.of_mover);
  for (const Demagnetization& magnet : summary.magnets) {
    json["demagnetization"][magnet.region] = {
        {"field", magnet.field}, {"knee", magnet.knee},
        {"time", magnet.time},   {terms.position, magnet.angle / terms.position_unit},
        {"at", magnet.at},       {"share_past_knee", magnet.share_past_knee}};
  }
}

std::string account_text(const coupling::RunSummary& summary) {
  std::string text = summary.power ? power_text(summary, *summary.power) : "";
  if (const auto& iron = summary.iron) {
    const IronLoss sum = sum_of(iron->regions);
    text += fmt::format(
        "Iron loss: {} W, of which {:.3g} hysteresis, {:.3g} eddy and {:.3g} excess{}\n",
        with_error(sum.total(), iron->error, 1), sum.hysteresis, sum.eddy, sum.excess,
        iron->error ? "" : "; it has no error bar, so check it on a finer mesh");
  }
  if (summary.dq) text += dq_text(*summary.dq);
  for (const Demagnetization& magnet : summary.magnets) {
    text += fmt::format(
        "{}: the strongest opposing field is {:.0f} kA/m, at {:.4g} s and ({:.3g}, {:.3g}, {:.3g}) "
        "mm; "
        "the knee is at {:.0f} kA/m\n",
        magnet.region, magnet.field / 1e3, magnet.time, 1e3 * magnet.at[0], 1e3 * magnet.at[1],
        1e3 * magnet.at[2], magnet.knee / 1e3);
  }
  return text;
}

}  // namespace fluxlink::io
