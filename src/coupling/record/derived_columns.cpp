#include "coupling/record/derived_columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "core/text.hpp"

namespace fluxlink::coupling {
namespace {

constexpr std::array dq_columns = {"i_d", "i_q", "flux_d", "flux_q", "voltage_d", "voltage_q"};

bool is_in_delta(const Case& settings, const Dq& dq) {
  std::set<std::string> nodes;
  for (const WindingFeed& feed : settings.windings) {
    if (std::ranges::count(dq.phases, feed.name) == 0) continue;
    if (!feed.nodes) return false;
    for (const std::string& node : *feed.nodes) nodes.insert(lower(node));
  }
  return nodes.size() == 3;
}

}  // namespace

DerivedColumns::DerivedColumns(const Case& settings, const MachineInfo& machine)
    : machine_(machine) {
  if (!settings.dq) return;
  frame_ = settings.dq->frame;
  has_lines_ = !is_in_delta(settings, *settings.dq);
}

std::vector<std::string> DerivedColumns::names() const {
  std::vector<std::string> all;
  for (const WindingInfo& winding : machine_.windings)
    all.push_back("voltage(" + lower(winding.name) + ")");
  if (!frame_) return all;
  const std::array<int, 3> phases = frame_->phases;
  for (int k = 0; k < 3 && has_lines_; ++k) {
    all.push_back(lower(fmt::format("line_voltage({}-{})", machine_.windings[phases[k]].name,
                                    machine_.windings[phases[(k + 1) % 3]].name)));
  }
  all.insert(all.end(), dq_columns.begin(), dq_columns.end());
  return all;
}

void DerivedColumns::append(const Sample& sample, std::vector<double>& row) const {
  row.insert(row.end(), sample.voltages.begin(), sample.voltages.end());
  if (!frame_) return;
  const DqFrame& frame = *frame_;
  for (int k = 0; k < 3 && has_lines_; ++k)
    row.push_back(sample.voltages[frame.phases[k]] - sample.voltages[frame.phases[(k + 1) % 3]]);
  for (const auto* values : {&sample.currents, &sample.flux, &sample.voltages}) {
    const DqValue value = frame.park(*values, sample.angle);
    row.insert(row.end(), {value.real(), value.imag()});
  }
}

bool is_derived_column(std::string_view name) {
  return name.starts_with("voltage(") || name.starts_with("line_voltage(") ||
         std::ranges::count(dq_columns, name) > 0;
}

}  // namespace fluxlink::coupling
